using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace EdgeOccupancy.EndToEndTests.Harness;

/// <summary>
/// A relay on loopback that reads MQTT packets. It announces what Mosquitto cannot, and loses a client's messages.
/// </summary>
internal sealed class PacketRelay : IDisposable
{
    private const int ConnAck = 2;
    private const int Publish = 3;
    private const int PubAck = 4;

    private readonly TcpListener _listener;
    private readonly ConcurrentBag<TcpClient> _clients = [];
    private readonly int _port = Wait.FreePort();
    private readonly Lock _gate = new();
    private int _inFlight;
    private int _published;

    public PacketRelay(int brokerPort)
    {
        _listener = new(IPAddress.Loopback, _port);
        _listener.Start();
        _ = Task.Run(() => AcceptAsync(brokerPort));
    }

    public string Table => $"[mqtt]\nurl = \"mqtt://127.0.0.1:{_port}\"\n";

    /// <summary>Encoded properties, which are added to the broker's CONNACK.</summary>
    public byte[] Announces { get; init; } = [];

    /// <summary>The client's later messages never reach the broker, so they get no acknowledgement.</summary>
    public int LosesAfter { get; set; } = int.MaxValue;

    /// <summary>A larger message ends the connection, as at a broker that neither announces nor refuses.</summary>
    public int ClosesOverBytes { get; init; } = int.MaxValue;

    /// <summary>The most messages of the client that ever waited for their acknowledgement.</summary>
    public int MostInFlight { get; private set; }

    public int Lost { get; private set; }

    public void Cut()
    {
        while (_clients.TryTake(out TcpClient? client))
        {
            client.Dispose();
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        Cut();
    }

    private static async Task PumpAsync(NetworkStream from, NetworkStream to, Func<byte[], byte[]> change)
    {
        try
        {
            while (true)
            {
                byte[] packet = await ReadPacketAsync(from);
                await to.WriteAsync(change(packet));
            }
        }
        finally
        {
            to.Socket.Shutdown(SocketShutdown.Send);
        }
    }

    private static async Task<byte[]> ReadPacketAsync(NetworkStream from)
    {
        byte[] header = new byte[5];
        await from.ReadExactlyAsync(header.AsMemory(0, 2));
        int headerBytes = 2;
        int bodyBytes = header[1] & 0x7F;
        // The length has seven bits in each byte. The eighth says that another byte follows.
        while (header[headerBytes - 1] >= 0x80)
        {
            await from.ReadExactlyAsync(header.AsMemory(headerBytes, 1));
            bodyBytes |= (header[headerBytes] & 0x7F) << (7 * (headerBytes - 1));
            headerBytes++;
        }
        byte[] body = new byte[bodyBytes];
        await from.ReadExactlyAsync(body);
        return [.. header[..headerBytes], .. body];
    }

    private async Task AcceptAsync(int brokerPort)
    {
        while (true)
        {
            TcpClient near = await _listener.AcceptTcpClientAsync();
            TcpClient far = new() { NoDelay = true };
            near.NoDelay = true;
            _clients.Add(near);
            _clients.Add(far);
            await far.ConnectAsync(IPAddress.Loopback, brokerPort);
            _ = PumpAsync(near.GetStream(), far.GetStream(), FromClient);
            _ = PumpAsync(far.GetStream(), near.GetStream(), FromBroker);
        }
    }

    private byte[] FromClient(byte[] packet)
    {
        if (packet[0] >> 4 != Publish)
        {
            return packet;
        }
        if (packet.Length > ClosesOverBytes)
        {
            throw new IOException("The message is too large.");
        }
        lock (_gate)
        {
            _published++;
            _inFlight++;
            MostInFlight = Math.Max(MostInFlight, _inFlight);
            if (_published <= LosesAfter)
            {
                return packet;
            }
            Lost++;
            return [];
        }
    }

    private byte[] FromBroker(byte[] packet)
    {
        int type = packet[0] >> 4;
        lock (_gate)
        {
            if (type == PubAck)
            {
                _inFlight--;
            }
            if (type != ConnAck)
            {
                return packet;
            }
            _inFlight = 0;
        }
        // Mosquitto's is so short that the lengths of the packet and of its properties take one byte each.
        byte[] longer = [.. packet, .. Announces];
        longer[1] += (byte)Announces.Length;
        longer[4] += (byte)Announces.Length;
        return longer;
    }
}
