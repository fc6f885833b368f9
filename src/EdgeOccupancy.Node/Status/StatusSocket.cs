using System.IO.Hashing;
using System.Net.Sockets;
using System.Text;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Status;

/// <summary>
/// How the status command reaches a running node. The socket is in Linux's abstract namespace, so it wears no card,
/// works when the card does not, and vanishes with the process. It only ever tells the status.
/// </summary>
internal sealed class StatusSocket(StoreDirectory directory, Func<byte[]> status) : HostedJob
{
    /// <summary>Null when no node runs on the directory.</summary>
    public static byte[]? Ask(StoreDirectory directory)
    {
        using Socket socket = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified)
        {
            ReceiveTimeout = 5000,
        };
        try
        {
            socket.Connect(Address(directory));
        }
        catch (SocketException)
        {
            return null;
        }
        using NetworkStream stream = new(socket);
        using MemoryStream answer = new();
        stream.CopyTo(answer);
        return answer.Length > 0 ? answer.ToArray() : null;
    }

    protected override async Task RunAsync(CancellationToken stopping)
    {
        // Whatever goes wrong here, the node measures on.
        await ServeAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task ServeAsync(CancellationToken stopping)
    {
        using Socket listener = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        listener.Bind(Address(directory));
        listener.Listen();
        while (true)
        {
            using Socket caller = await listener.AcceptAsync(stopping);
            caller.Send(status(), SocketFlags.None, out _);
        }
    }

    private static UnixDomainSocketEndPoint Address(StoreDirectory directory) =>
        new($"\0edgeocc/{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(directory.RealPath)):x16}");
}
