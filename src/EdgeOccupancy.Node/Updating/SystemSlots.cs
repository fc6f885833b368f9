using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Node.Updating;

internal enum InstallState
{
    /// <summary>The other slot is written.</summary>
    Pending,

    /// <summary>The installer cannot begin now, and is to be asked again.</summary>
    Busy,
    Refused,
}

/// <param name="StateWord">As the installer gave it. Unless it is busy, that becomes the update's state.</param>
internal sealed record InstallAnswer(string StateWord, string? Reason)
{
    public InstallState? State => EnumWords.Parse<InstallState>(StateWord);
}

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
    public UpdateStatePayload? ReadState()
    {
        string path = Path.Combine(directory, "state.json");
        try
        {
            // File.Exists is true of a link that leads nowhere.
            return File.ResolveLinkTarget(path, returnFinalTarget: true) is { Exists: false }
                ? null
                : JsonSerializer.Deserialize(File.ReadAllBytes(path), PayloadJson.Default.UpdateStatePayload);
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
