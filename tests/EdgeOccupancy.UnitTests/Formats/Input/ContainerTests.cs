using System.Formats.Tar;
using System.Text;

namespace EdgeOccupancy.UnitTests;

public class ContainerTests
{
    internal const string Fftw = """
        # rtl-power-fftw output
        # Acquisition start: 2026-03-16 10:48:42 UTC
        # Acquisition end: 2026-03-16 10:49:03 UTC
        #
        # frequency [Hz] power spectral density [dB/Hz]
        1.42e+09 -50
        1.420002e+09 -30
        1.420004e+09 -50

        # rtl-power-fftw output
        # Acquisition start: 2026-03-16 10:49:03 UTC
        1.42e+09 -50
        1.420002e+09 -50
        1.420004e+09 -50

        """;

    private static readonly System.Numerics.Complex[] Samples = Signals
        .Noise(20_000, -30, seed: 1)
        .WithTone(0.2, -12, n => n < 5000);

    [Theory]
    [InlineData("cu8", "x_433920000Hz_IQ.wav", false)]
    [InlineData("cs16", "x_433920000_250000_y.WAV", false)]
    [InlineData("cf32", "recording.bin", true)]
    public void A_WAV_file_is_known_by_its_content(string format, string name, bool statesCenter)
    {
        var busy = Recorded
            .Import(Wav(format, statesCenter), Recorded.Options(-20), name)
            .Channels.Single(each => each.Total.Busy > 0);
        Assert.Equal((433_970_000, 20, 5), (busy.Channel.FrequencyHz, busy.Total.Observations, busy.Total.Busy));
    }

    [Fact]
    public void Each_capture_of_a_SigMF_archive_has_its_own_frequency_and_time()
    {
        Recorded recorded = Recorded.Import(Sigmf(), Recorded.Options(-20), "-");

        Assert.Equal(
            [(100_050_000, 5), (200_050_000, 5)],
            recorded
                .Channels.Where(each => each.Total.Busy > 0)
                .Select(each => (each.Channel.FrequencyHz, each.Total.Busy))
        );
        Assert.Equal([Logs.Start, Logs.Start.AddHours(2)], recorded.Records.Select(record => record.StartUtc));
    }

    [Fact]
    public void Rtl_power_fftw_is_in_UTC_and_linear_values_are_converted()
    {
        foreach (string text in (string[])[Fftw, Fftw.Replace(" -50", " 1e-05").Replace(" -30", " 0.001")])
        {
            Recorded log = Recorded.Import(
                text,
                Recorded.Options() with
                {
                    Log = new(TimeZoneInfo.FindSystemTimeZoneById("Asia/Tokyo")),
                }
            );
            Assert.Equal(
                [
                    "2026-03-16T10:45:00 1420000000 2 0 -50",
                    "2026-03-16T10:45:00 1420002000 2 1 -30",
                    "2026-03-16T10:45:00 1420004000 2 0 -50",
                ],
                log.Counts()
            );
        }
    }

    internal static byte[] Wav(string format, bool statesCenter)
    {
        static byte[] Chunk(string name, byte[] body) =>
            [.. Encoding.ASCII.GetBytes(name), .. BitConverter.GetBytes(body.Length), .. body];
        byte bytes = format switch
        {
            "cu8" => 1,
            "cs16" => 2,
            _ => 4,
        };
        byte[] fmt =
        [
            (byte)(bytes == 4 ? 3 : 1),
            0,
            2,
            0,
            .. BitConverter.GetBytes(250_000),
            .. BitConverter.GetBytes(500_000 * bytes),
            (byte)(2 * bytes),
            0,
            (byte)(8 * bytes),
            0,
        ];
        byte[] auxi = statesCenter ? Chunk("auxi", [.. new byte[32], .. BitConverter.GetBytes(433_920_000)]) : [];
        return Chunk(
            "RIFF",
            [
                .. "WAVE"u8,
                .. Chunk("fmt ", fmt),
                .. auxi,
                .. Chunk("data", Samples.Encode(format)),
                .. Chunk("LIST", new byte[9000]),
            ]
        );
    }

    internal static byte[] Sigmf()
    {
        const string Meta = """
            {"global": {"core:datatype": "ci8", "core:sample_rate": 250000}, "captures": [
            {"core:sample_start": 0, "core:frequency": 1e8, "core:datetime": "2026-03-16T00:00:00Z"},
            {"core:sample_start": 20000, "core:frequency": 2e8, "core:datetime": "2026-03-16T02:00:00.5Z"}]}
            """;
        using MemoryStream archive = new();
        using (TarWriter tar = new(archive, TarEntryFormat.Ustar))
        {
            foreach (
                var (name, bytes) in new[]
                {
                    ("x/x.sigmf-meta", Encoding.UTF8.GetBytes(Meta)),
                    ("x/x.sigmf-data", [.. Samples.Encode("cs8"), .. Samples.Encode("cs8")]),
                }
            )
            {
                tar.WriteEntry(
                    new UstarTarEntry(TarEntryType.RegularFile, name)
                    {
                        DataStream = new MemoryStream(bytes),
                        ModificationTime = Logs.Start,
                    }
                );
            }
        }
        return archive.ToArray();
    }
}
