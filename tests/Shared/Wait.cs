using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace EdgeOccupancy.Testing;

internal static class Wait
{
    // Below the range that the kernel hands to outgoing connections, so none of those takes a port between its choice
    // and its use.
    private static int s_port = 20_000 + (Environment.ProcessId % 50 * 200);

    // Holding the UDP port of the same number keeps other runs of tests from choosing a TCP port that is not yet in use.
    private static readonly ConcurrentBag<UdpClient> Claims = [];

    /// <summary>The deadline is generous: it ends a failure, and measures nothing.</summary>
    public static void Until(Func<bool> condition, Func<string> what)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(100))
        {
            if (waited.Elapsed > TimeSpan.FromSeconds(75))
            {
                Assert.Fail($"Waited in vain for {what()}");
            }
        }
    }

    public static int FreePort()
    {
        while (true)
        {
            int port = Interlocked.Increment(ref s_port);
            try
            {
                Claims.Add(new(new IPEndPoint(IPAddress.Loopback, port)));
                using TcpListener probe = new(IPAddress.Loopback, port);
                probe.Start();
                return port;
            }
            catch (SocketException) { }
        }
    }

    /// <summary>Without connecting, since some servers take only one client.</summary>
    public static void ForListener(int port) =>
        Until(
            () =>
                IPGlobalProperties
                    .GetIPGlobalProperties()
                    .GetActiveTcpListeners()
                    .Any(listener => listener.Port == port),
            () => $"a listener on port {port}"
        );
}
