using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Input;

/// <summary>
/// Counts what one file unpacks to, with all that is packed inside it, and refuses a small file that would keep the
/// program busy for long.
/// </summary>
/// <param name="packedBytes">How much of the file has been read.</param>
internal sealed class Unpacking(string name, Func<long> packedBytes)
{
    /// <summary>A stretch of silence packs without limit, and is quick to read.</summary>
    public const long FreeBytesOfRecording = 256 << 20;

    /// <summary>These two are about what can be parsed in a few seconds.</summary>
    public const long FreeBytesOfLog = 16 << 20;
    public const long FreeBytesOfList = 2 << 20;

    /// <summary>Real logs and registers inflate by less than 20 times.</summary>
    private const long MostRatio = 200;
    private const long MostBytes = 256L << 30;

    private double _unpackedBytes;

    /// <summary>Up to this size, any ratio passes.</summary>
    public required long FreeBytes { get; set; }

    public void Count(double bytes)
    {
        _unpackedBytes += bytes;
        if (_unpackedBytes > Math.Clamp(MostRatio * packedBytes(), FreeBytes, MostBytes))
        {
            throw new InputException(
                $"{name}: it inflates to more than the limit of {MostRatio} times its size, "
                    + $"or of {MostBytes >> 30} GB. If it is the right file, unpack it first; save a workbook as CSV."
            );
        }
    }
}
