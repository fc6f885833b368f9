using System.Net.Sockets;

namespace EdgeOccupancy.Receivers.Network;

/// <summary>A source like rtl_tcp://host:1234.</summary>
internal sealed class TcpAddress(string source)
{
    private const int AnswerWithinMs = 3000;

    public static bool IsValid(string source) => Parse(source) is not null;

    /// <summary>Every read and write on it has a deadline.</summary>
    public NetworkStream Connect(int usualPort)
    {
        Uri url = Parse(source)!;
        Socket socket = new(SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
            ReceiveTimeout = AnswerWithinMs,
            SendTimeout = AnswerWithinMs,
        };
        try
        {
            // On Linux the send timeout also limits a blocking connect.
            socket.Connect(url.IdnHost, url.Port > 0 ? url.Port : usualPort);
            return new(socket, ownsSocket: true);
        }
        catch (SocketException error)
        {
            socket.Dispose();
            throw new ReceiverException(
                $"Nothing answers at {source} ({error.SocketErrorCode}). "
                    + "Check that the server runs, and its address and port."
            );
        }
    }

    public ReceiverException Silent() =>
        new($"{source} has stopped answering. Check the server, its receiver, and that no other client holds it.");

    public override string ToString() => source;

    // A scheme cannot hold an underscore.
    private static Uri? Parse(string source) =>
        Uri.TryCreate($"tcp:{source.Split(':', 2)[1]}", UriKind.Absolute, out Uri? url)
        && url is { Host: not "", PathAndQuery: "/", UserInfo: "" }
            ? url
            : null;
}
