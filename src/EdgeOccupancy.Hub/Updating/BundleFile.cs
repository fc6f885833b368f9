using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Hub.Updating;

/// <summary>What the hub reads of a RAUC bundle. It holds no certificate, so only the nodes can check a signature.</summary>
internal sealed partial record BundleFile(string Hash, long Bytes, string Version)
{
    private const int MostSignatureBytes = 64 << 10;

    /// <summary>Reads the stream to its end, and leaves it at its start.</summary>
    public static BundleFile Describe(Stream file, string name)
    {
        byte[] magic = new byte[4];
        file.Position = 0;
        file.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        if (!magic.AsSpan().SequenceEqual("hsqs"u8) || file.Length is < 4096 or > UpdateOffer.MostBytes)
        {
            throw new InputException($"{name} is not an update bundle. `make bundle` builds one, as a .raucb file.");
        }
        string version = VersionIn(file)
            ?? throw new InputException(
                $"{name} was cut short, or has no signature, so every node would refuse it. "
                    + "Copy it again, or build it with `make bundle`."
            );
        file.Position = 0;
        string hash = Convert.ToHexStringLower(SHA256.HashData(file));
        file.Position = 0;
        return new(hash, file.Length, version);
    }

    /// <summary>The file ends with its signature and that one's length. The manifest is plain text within it.</summary>
    private static string? VersionIn(Stream file)
    {
        byte[] end = new byte[Math.Min(file.Length, MostSignatureBytes + sizeof(long))];
        file.Position = file.Length - end.Length;
        file.ReadExactly(end);
        long signatureBytes = BinaryPrimitives.ReadInt64BigEndian(end.AsSpan(^sizeof(long)));
        if (signatureBytes <= 0 || signatureBytes > end.Length - sizeof(long))
        {
            return null;
        }
        Match version = VersionLine()
            .Match(Encoding.Latin1.GetString(end.AsSpan(^(int)(signatureBytes + sizeof(long)))));
        return version.Success ? version.Groups[1].Value : null;
    }

    [GeneratedRegex(@"\nversion=([0-9A-Za-z.+-]{1,64})\n")]
    private static partial Regex VersionLine();
}
