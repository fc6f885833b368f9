using System.Net;
using System.Net.Sockets;
using EdgeOccupancy.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Node.Updating;

/// <summary>RAUC reads parts of a bundle only over HTTP. This serves them on loopback, for the length of an install.</summary>
internal sealed class BundleServer(RemoteBundle bundle, Action<string> warn)
{
    /// <summary>The kernel reads far less at once.</summary>
    private const int MostRangeBytes = 8 << 20;

    public async Task<InstallAnswer> ServeForAsync(Func<int, Task<InstallAnswer>> install, CancellationToken cancel)
    {
        int port = FreePort();
        Dictionary<string, Route> routes = new() { ["/update.raucb"] = context => SendRange(context, cancel) };
        // RAUC opens a connection for each read that the kernel has waiting.
        WebServer server = new(new(IPAddress.Loopback, port), admit: _ => { }, routes, warn) { MostConnections = 256 };
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        TaskCompletionSource listening = new(TaskCreationOptions.RunContinuationsAsynchronously);
        Task serving = server.RunAsync(listening.SetResult, ending.Token);
        try
        {
            await listening.Task.WaitAsync(cancel);
            return await install(port);
        }
        finally
        {
            await ending.CancelAsync();
            await serving;
        }
    }

    private static int FreePort()
    {
        using Socket probe = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        probe.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)probe.LocalEndPoint!).Port;
    }

    private void SendRange(HttpContext context, CancellationToken cancel)
    {
        var range = context.Request.GetTypedHeaders().Range?.Ranges.FirstOrDefault();
        long totalBytes = bundle.Offer.Bytes;
        if (range is not { From: long first, To: long last } || last >= totalBytes || last - first >= MostRangeBytes)
        {
            throw new RefusalException(StatusCodes.Status416RangeNotSatisfiable, "Ask for one range of the bundle.");
        }
        byte[] bytes = bundle.Read(first, (int)(last - first + 1), cancel);
        context.Response.StatusCode = StatusCodes.Status206PartialContent;
        context.Response.Headers.ContentRange = $"bytes {first}-{last}/{totalBytes}";
        context.Response.ContentLength = bytes.Length;
        context.Response.Body.Write(bytes);
    }
}
