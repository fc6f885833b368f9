using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Input;

/// <summary>The most bytes that one kind of input may have, unpacked. docs/files.md lists them all.</summary>
internal sealed record SizeLimit(long MostBytes, string Kind, string Remedy)
{
    /// <summary>The parser takes up to 200 bytes of memory for each byte, and the smallest board has 512 MB.</summary>
    public static SizeLimit Settings { get; } =
        new(512 << 10, "a configuration", "Put many channels in a list, and name that with channels = \"FILE\".");

    /// <summary>Debian's bundle of all public authorities has about 200 kB.</summary>
    public static SizeLimit SmallText { get; } =
        new(4 << 20, "a plan, password, key or certificate", "Check that it is the right file.");

    public static SizeLimit Calibration { get; } =
        new(4 << 20, "a calibration table", "Keep only the frequencies that you measure.");

    public static SizeLimit Bookmarks { get; } = new(16 << 20, "bookmarks", "Save the list as CSV.");

    public static SizeLimit SigmfDescription { get; } =
        new(64 << 20, "a SigMF description", "Remove its annotations, which edgeocc does not use.");

    public static SizeLimit ArchiveInMemory { get; } =
        new(64 << 20, "a zip archive or workbook that is packed or piped", "Unpack it, and name the file itself.");

    /// <summary>It is copied through memory, at every boot.</summary>
    public static SizeLimit OnCard { get; } =
        new(64 << 20, "a file that the card's file names", "Keep only the rows that this node needs.");

    /// <summary>A list is read row by row, so this bounds the time, and not the memory.</summary>
    public static SizeLimit List { get; } = new(4L << 30, "a list", "Keep only the rows of your bands or your region.");

    private string Size =>
        MostBytes switch
        {
            >= 1 << 30 => $"{MostBytes >> 30} GB",
            >= 1 << 20 => $"{MostBytes >> 20} MB",
            _ => $"{MostBytes >> 10} kB",
        };

    /// <param name="bytes">Null when it is not known.</param>
    public void Require(string name, long? bytes)
    {
        if (bytes > MostBytes)
        {
            throw new InputException($"{name} is larger than {Size}, the limit for {Kind}. {Remedy}");
        }
    }
}
