using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace EdgeOccupancy.EndToEndTests.Harness;

/// <summary>The link between node and broker, on loopback, which a test can cut or silence.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener _listener;
    private readonly ConcurrentBag<Socket> _sockets = [];
    private volatile int _generation;

    public Relay(int port, int toPort)
    {
        _listener = new(IPAddress.Loopback, port);
        _listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                Socket near = await _listener.AcceptSocketAsync();
                Socket far = new(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
                _sockets.Add(near);
                _sockets.Add(far);
                await far.ConnectAsync(IPAddress.Loopback, toPort);
                _ = Task.WhenAll(Pump(near, far, _generation), Pump(far, near, _generation));
            }
        });
    }

    /// <summary>Open connections stay open, and carry nothing any more.</summary>
    public void Silence() => Interlocked.Increment(ref _generation);

    public void Cut()
    {
        while (_sockets.TryTake(out Socket? socket))
        {
            socket.Dispose();
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        Cut();
    }

    private async Task Pump(Socket from, Socket to, int generation)
    {
        try
        {
            byte[] buffer = new byte[1 << 16];
            while (await from.ReceiveAsync(buffer) is > 0 and var count)
            {
                await to.SendAsync(buffer.AsMemory(0, generation == _generation ? count : 0));
            }
        }
        finally
        {
            // Disposing would reset the connection, and drop a last packet that is still on its way, such as a refusal.
            to.Shutdown(SocketShutdown.Send);
        }
    }
}
