using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Iq;
using static EdgeOccupancy.UnitTests.SampleRecordings;

namespace EdgeOccupancy.UnitTests;

/// <summary>Every recording began at 13:14:15 UTC, which was 22:14:15 where it was made.</summary>
public sealed class RecorderTests : IDisposable
{
    private static readonly DateTime StartUtc = new(2026, 3, 4, 13, 14, 15, DateTimeKind.Utc);

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("baseband_156800000Hz_22-14-15_04-03-2026.wav", "ci16")]
    [InlineData("SDRSharp_20260304_131415Z_156800000Hz_IQ.wav", "cu8")]
    [InlineData("SDRuno_20260304_131415Z_156800kHz.wav", "cf32")]
    [InlineData("SDRconnect_IQ_20260304_221415_156800000HZ.wav", "ci32")]
    [InlineData("HDSDR_20260304_131415Z_156800kHz_RF.wav", "ci24")]
    [InlineData("04-Mar-2026 131415.000 156.800MHz.wav", "ci16")]
    [InlineData("gqrx_20260304_131415_156800000_250000_fc.raw", "cf32")]
    [InlineData("2026-03-04_13-14-15_250000SPS_156800000Hz.s8", "ci8")]
    [InlineData("2026-03-04_13-14-15-000_250000SPS_156800000Hz.f32", "cf32")]
    [InlineData("HackRF-20260304_221415-156_800MHz-250KSps-1_750MHz.complex32u", "cu16")]
    public void A_name_gives_the_centre_and_the_start_in_its_recorders_zone(string name, string type) =>
        RequireTheRecording(Import(name.EndsWith(".wav", StringComparison.Ordinal) ? Wav(type) : Encode(type), name));

    [Fact]
    public void A_header_gives_them_when_the_file_was_renamed()
    {
        byte[][] files =
        [
            Wav(auxi: Auxi(hour: 13)),
            Wav(auxi: Auxi(hour: 22, hasStop: false)),
            Wav(auxi: ConsoleAuxi(), isRf64: true),
            Wav("ci24", Auxi(hour: 13), isExtensible: true),
            Sdriq(bits: 16, stamp: 1_772_630_055),
            Sdriq(bits: 24, stamp: 1_772_630_055_000),
        ];

        Assert.All(files, bytes => RequireTheRecording(Import(bytes, "renamed")));
    }

    [Fact]
    public void SDRangels_name_in_UTC_holds_over_its_header_in_local_time() =>
        RequireTheRecording(Import(Wav(auxi: Auxi(hour: 22)), "rec_2026-03-04T13_14_15_000.wav"));

    [Theory]
    [InlineData(0, 0)]
    [InlineData(40_000, 1)]
    [InlineData(100_000, 1)]
    public void A_WAV_file_is_read_to_its_end_whatever_size_it_states(uint statedBytes, int warnings) =>
        RequireTheRecording(Import(Wav(auxi: Auxi(hour: 13), statedBytes: statedBytes), "x.wav"), warnings);

    [Fact]
    [Trait("Speed", "Slow")]
    public void Beyond_4_GiB_the_size_has_wrapped_round_and_a_later_chunk_is_still_no_sample()
    {
        const long LengthBytes = (1L << 32) + 4000;
        using FileStream sparse = File.Create(_files["long.wav"]);
        sparse.Position = LengthBytes;
        sparse.Write(Chunk("LIST", new byte[100]));
        sparse.Position = 0;
        using InputFile file = new("long.wav", Stream.Null, Assert.Fail);
        using WavSamples samples = new(file, sparse, statedBytes: 4000);

        samples.CopyTo(Stream.Null);

        Assert.Equal(LengthBytes, samples.Position);
    }

    [Fact]
    public void Audio_is_refused_and_what_may_be_audio_gets_a_warning()
    {
        byte[] Audio(double apart) =>
            Values
                .Select(value => new System.Numerics.Complex(value.Real, value.Real + (apart * value.Imaginary)))
                .ToArray()
                .Encode("cs16");

        Assert.Contains(
            "demodulated audio",
            Assert.Throws<InputException>(() => Import(Wav(samples: Audio(apart: 0)), "x_156800kHz.wav")).Message
        );
        Assert.Contains(Import(Wav(samples: Audio(apart: 0.3)), "x_156800kHz.wav").Warnings, warning =>
            warning.Contains("nearly alike")
        );
    }

    [Theory]
    [InlineData("cu8")]
    [InlineData("ci8")]
    [InlineData("cu16_le")]
    [InlineData("cu16_be")]
    [InlineData("ci16_be")]
    [InlineData("cu32_le")]
    [InlineData("ci32_le")]
    [InlineData("ci32_be")]
    [InlineData("cf32_be")]
    [InlineData("cf64_le")]
    [InlineData("cf64_be")]
    public void Every_complex_type_of_SigMF_is_read(string type)
    {
        _files.Write("x.sigmf-data", Encode(type));

        RequireTheRecording(ImportMeta($"\"core:datatype\": \"{type}\"", "\"core:sample_start\": 0"));
    }

    [Fact]
    public void A_SigMF_dataset_may_have_its_own_name_bytes_that_are_no_samples_and_an_offset()
    {
        _files.Write("take.bin", [.. new byte[4002], .. Encode("ci16"), .. new byte[8000]]);

        RequireTheRecording(
            ImportMeta(
                "\"core:datatype\": \"ci16_le\", \"core:dataset\": \"take.bin\", \"core:trailing_bytes\": 8000, "
                    + "\"core:offset\": 900000",
                "\"core:sample_start\": 900000, \"core:header_bytes\": 4002"
            )
        );
    }

    private static Recorded Import(byte[] bytes, string name) =>
        Recorded.Import(
            bytes,
            Recorded.Options(-20, intervalS: 1) with
            {
                Log = new(TimeZoneInfo.FindSystemTimeZoneById("Asia/Tokyo")),
            },
            name
        );

    private static void RequireTheRecording(Recorded recorded, int warnings = 0)
    {
        var busy = Assert.Single(recorded.Channels, each => each.Total.Busy > 0);
        Assert.Equal((156_850_000, 20, 5), (busy.Channel.FrequencyHz, busy.Total.Observations, busy.Total.Busy));
        Assert.Equal(-12, busy.Total.LevelMaxDb, 0.5);
        Assert.Equal((StartUtc, ClockSource.Stated), (recorded.Records[0].StartUtc, recorded.Records[0].Clock.Source));
        Assert.True(recorded.Warnings.Count == warnings, string.Join('\n', recorded.Warnings));
    }

    private Recorded ImportMeta(string global, string capture)
    {
        string json = $$"""
            {"global": { {{global}}, "core:sample_rate": 250000},
             "captures": [{ {{capture}}, "core:frequency": 156.8e6, "core:datetime": "2026-03-04 13:14:15.000123456"}]}
            """;
        return Import(System.Text.Encoding.UTF8.GetBytes(json), _files["x.sigmf-meta"]);
    }
}
