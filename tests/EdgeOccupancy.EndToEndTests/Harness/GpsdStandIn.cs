using System.Net;
using System.Net.Sockets;
using System.Text;

namespace EdgeOccupancy.EndToEndTests.Harness;

/// <summary>Reports a fix five times a second, with this machine's time and an error that the test chooses.</summary>
internal sealed class GpsdStandIn : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stop = new();

    public GpsdStandIn()
    {
        _listener.Start();
        _ = ServeAsync(_stop.Token);
    }

    public TimeSpan Error { get; set; }

    public string Table => $"[board]\ngpsd = \"{_listener.LocalEndpoint}\"\n";

    public void Dispose()
    {
        _stop.Cancel();
        _listener.Dispose();
        _stop.Dispose();
    }

    private async Task ServeAsync(CancellationToken stop)
    {
        while (true)
        {
            _ = ReportAsync(await _listener.AcceptTcpClientAsync(stop), stop);
        }
    }

    /// <summary>It ends with an exception, when the client goes.</summary>
    private async Task ReportAsync(TcpClient client, CancellationToken stop)
    {
        using (client)
        {
            while (true)
            {
                string report =
                    $$"""{"class":"TPV","mode":3,"lat":52.5,"lon":5,"time":"{{DateTime.UtcNow + Error:O}}"}""";
                await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes($"{report}\n"), stop);
                await Task.Delay(200, stop);
            }
        }
    }
}
