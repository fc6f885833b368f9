using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Node.Updating;

/// <param name="State">"pending", "busy" or "refused".</param>
internal sealed record InstallAnswer(string State, string? Reason);

/// <summary>
/// What the node's service sees of the card image's two systems. Root installs, switches and judges them; the service
/// can read how that stands, and ask for an install.
/// </summary>
internal sealed class SystemSlots(string directory, string version)
{
    public string Version => version;

    /// <summary>Null unless the service runs on a card with slots.</summary>
    public static SystemSlots? Find()
    {
        string? directory = Environment.GetEnvironmentVariable("EDGEOCC_UPDATES");
        string versionPath = Path.Combine(directory ?? "", "system-version");
        if (directory is null || !File.Exists(versionPath))
        {
            return null;
        }
        return new(directory, File.ReadAllText(versionPath).Trim());
    }

    /// <summary>Of the last update that was written to a slot. Null when there was none.</summary>
    public UpdateState? ReadState()
    {
        string path = Path.Combine(directory, "state.json");
        try
        {
            // File.Exists is true of a link that leads nowhere.
            return File.ResolveLinkTarget(path, returnFinalTarget: true) is { Exists: false }
                ? null
                : JsonSerializer.Deserialize(File.ReadAllBytes(path), PayloadJson.Default.UpdateState);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException)
        {
            return null;
        }
    }

    /// <summary>Returns when RAUC has read what it needs from the port, and has written the other slot.</summary>
    public async Task<InstallAnswer> InstallAsync(string id, int port, CancellationToken cancel)
    {
        using Socket socket = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        await socket.ConnectAsync(new UnixDomainSocketEndPoint(Path.Combine(directory, "socket")), cancel);
        using StreamReader answer = new(new NetworkStream(socket));
        await socket.SendAsync(Encoding.ASCII.GetBytes($"install {id} {port}\n"), cancel);
        socket.Shutdown(SocketShutdown.Send);
        string line = await answer.ReadLineAsync(cancel)
            ?? "refused The installer stopped with no answer. Check the card.";
        string[] words = line.Split(' ', 2);
        return new(words[0], words.ElementAtOrDefault(1));
    }
}
