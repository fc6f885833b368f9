using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Settings;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.Node.Configuration;

/// <summary>
/// The one file that sets up the card image: a node's configuration in which [node] is optional, with [wifi], [ssh]
/// and [update].
/// </summary>
internal static partial class CardFile
{
    private const string DataDirectory = "/var/lib/edgeocc";

    private static readonly TableSchema[] Own =
    [
        new("wifi", ["ssid", "password", "country"]),
        new("ssh", ["key"]),
        new("update", ["allow_older"]),
    ];

    /// <returns>What the system needs, by file name, with copies of the files that the card's file names.</returns>
    public static Dictionary<string, byte[]> Read(string path, string usualId, Action<string> warn)
    {
        var card = SettingsFile.Load(path, [.. NodeConfig.Schema, .. Own], warn);
        SettingsTable node = card.Table("node");
        if ((node.Text("data_dir") ?? DataDirectory) != DataDirectory)
        {
            throw node.Error("data_dir", $"On the card, records are always in {DataDirectory}. Remove this line.");
        }
        string id = node.Get("id", Topics.ParseNodeId) ?? Topics.ParseNodeId(usualId);
        string config =
            $"{card.Without("node", "wifi", "ssh", "update")}\n[node]\nid = \"{id}\"\ndata_dir = \"{DataDirectory}\"\n"
            + $"accept_plans = {(node.Flag("accept_plans") == false ? "false" : "true")}\n";
        SettingsFile forNode = new(path, config, NodeConfig.Schema);
        _ = NodeConfig.Read(forNode);
        Dictionary<string, string?> texts = new()
        {
            [NodeConfig.UsualName] = config,
            ["allow-older"] = card.Table("update").Flag("allow_older") == true ? "" : null,
            ["hostname"] = HostName(id),
            ["wpa_supplicant.conf"] = card.Table("wifi") is { IsEmpty: false } wifi ? Supplicant(wifi) : null,
            ["authorized_keys"] = card.Table("ssh").List("key", ParseSshKey) is [_, ..] keys
                ? string.Concat(keys.Select(key => $"{key}\n"))
                : null,
        };
        var files = texts
            .Where(text => text.Value is not null)
            .ToDictionary(text => text.Key, text => Encoding.UTF8.GetBytes(text.Value!));
        foreach (string named in forNode.NamedPaths.Except([DataDirectory]).ToList())
        {
            string name = Path.GetRelativePath(forNode.Resolve("."), forNode.Resolve(named));
            if (Path.IsPathRooted(named) || name.Contains('/') || texts.ContainsKey(name))
            {
                throw card.Error(
                    null,
                    $"\"{named}\" cannot be used. Put the file beside this one, under a name of its own, "
                        + "and write only that name."
                );
            }

            string namedPath = forNode.Resolve(named);
            if (Directory.Exists(namedPath))
            {
                throw card.Error(null, $"\"{named}\" is a folder. Put it in a zip archive, and name that.");
            }
            SizeLimit.OnCard.Require(namedPath, new FileInfo(namedPath).Length);
            files[name] = File.ReadAllBytes(namedPath);
        }
        return files;
    }

    /// <summary>Name and key are written in hexadecimal, which needs no quoting.</summary>
    private static string Supplicant(SettingsTable wifi)
    {
        byte[] ssid = wifi.Require("ssid", ParseSsid, "\"Office\"");
        string country = wifi.Require("country", ParseCountry, "\"DE\"");
        string key = wifi.Get("password", password => KeyLine(password, ssid)) ?? "key_mgmt=NONE";
        return $"country={country}\nnetwork={{\n  ssid={Convert.ToHexStringLower(ssid)}\n  scan_ssid=1\n  {key}\n}}\n";
    }

    private static byte[] ParseSsid(string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        if (bytes.Length is < 1 or > 32)
        {
            throw new InputException("A network's name has 1 to 32 characters.");
        }
        return bytes;
    }

    private static string ParseCountry(string text)
    {
        if (text.Length != 2 || !text.All(char.IsAsciiLetter))
        {
            throw new InputException("Write the country's two letters, like \"DE\".");
        }
        return text.ToUpperInvariant();
    }

    private static string KeyLine(string password, byte[] ssid)
    {
        if (password.Length is < 8 or > 63)
        {
            throw new InputException("A Wi-Fi password has 8 to 63 characters. For an open network, remove this line.");
        }
        byte[] key = Rfc2898DeriveBytes.Pbkdf2(
            Encoding.UTF8.GetBytes(password),
            salt: ssid,
            iterations: 4096,
            HashAlgorithmName.SHA1,
            outputLength: 32
        );
        return $"psk={Convert.ToHexStringLower(key)}";
    }

    private static string HostName(string id)
    {
        string shortened = id[..Math.Min(id.Length, 63)];
        return shortened.ToLowerInvariant().Replace('_', '-').Replace('.', '-').TrimEnd('-');
    }

    private static string ParseSshKey(string text)
    {
        Match key = PublicKey().Match(text.Trim());
        if (!key.Success || !System.Buffers.Text.Base64.IsValid(key.Groups[1].ValueSpan))
        {
            throw new InputException(
                "This is not a whole public key. Paste the one line of your .pub file, "
                    + "which begins like ssh-ed25519 AAAA."
            );
        }

        return key.Value;
    }

    [GeneratedRegex(@"\A(?:ssh|ecdsa|sk)-[a-z0-9@.-]+ (AAAA[A-Za-z0-9+/=]{64,})(?: [^\r\n]*)?\z")]
    private static partial Regex PublicKey();
}
