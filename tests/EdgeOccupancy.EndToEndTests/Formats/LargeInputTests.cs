using System.IO.Compression;

namespace EdgeOccupancy.EndToEndTests;

public sealed class LargeInputTests : IDisposable
{
    /// <summary>
    /// Each stretch begins with a tenth of a second of signal. The rest is zeros, which read as not observed.
    /// </summary>
    private const int StretchBytes = 80_000_000;
    private const int Stretches = 55;
    private const int RateHz = 1_000_000;

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("raw")]
    [InlineData("gzip")]
    [InlineData("pipe")]
    [Trait("Suite", "Release")]
    public void A_recording_past_4_GiB_is_read_to_its_end(string how)
    {
        string path = how == "gzip" ? Gzipped() : Sparse();
        string options =
            $"--iq-format cf32 --center 100M --rate {RateHz} --band 100.1M:100.1M:25k --start "
            + "2026-03-01T00:00Z --interval 10s --per interval --format csv";
        string command =
            how == "pipe"
                ? $"cat {path} | {Edgeocc.Binary} analyze - {options}"
                : $"{Edgeocc.Binary} analyze {path} {options}";

        List<Row> rows = new Child("sh", ["-c", command]).Csv();

        // A stretch is 10 s, and holds 25 observations of 4 ms.
        Assert.Equal(Enumerable.Repeat((25.0, 100.0), Stretches), rows.Select(row => (row["observations"], row.Pct)));
        Assert.Equal("2026-03-01T00:09:00Z", rows[^1].Text["start_utc"]);
    }

    [Theory]
    [InlineData("[", "]")]
    [InlineData("{a=", "}")]
    public void A_deeply_nested_configuration_is_refused(string opening, string closing)
    {
        string nested =
            $"{string.Concat(Enumerable.Repeat(opening, 20_000))}1{string.Concat(Enumerable.Repeat(closing, 20_000))}";
        string path = _files.Write("deep.toml", $"[node]\nid = {nested}\n");

        Assert.Contains("nested too deeply", Edgeocc.Run("plan", "--config", path).Refuses());
        Assert.Contains(
            "nested too deeply",
            new Child(Repository.Published("edgeocc-hub"), ["run", "--config", path]).Refuses()
        );
    }

    private static byte[] Signal() => Signals.Noise(RateHz / 10, -50, seed: 1).WithTone(0.1, -20).Encode("cf32");

    private string Sparse()
    {
        byte[] signal = Signal();
        using FileStream file = File.Create(_files["long.iq"]);
        for (long stretch = 0; stretch < Stretches; stretch++)
        {
            file.Position = stretch * StretchBytes;
            file.Write(signal);
        }
        file.SetLength((long)Stretches * StretchBytes);
        return file.Name;
    }

    /// <summary>Gzip files may be joined, so one stretch is packed and repeated.</summary>
    private string Gzipped()
    {
        byte[] signal = Signal();
        using MemoryStream stretch = new();
        using (GZipStream gzip = new(stretch, CompressionLevel.Fastest, leaveOpen: true))
        {
            gzip.Write(signal);
            gzip.Write(new byte[StretchBytes - signal.Length]);
        }
        using FileStream file = File.Create(_files["long.iq.gz"]);
        for (int k = 0; k < Stretches; k++)
        {
            stretch.WriteTo(file);
        }
        return file.Name;
    }
}
