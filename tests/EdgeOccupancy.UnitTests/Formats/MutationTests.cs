using System.Text;
using CsCheck;
using EdgeOccupancy.Formats.Lists;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Node.Commands;
using EdgeOccupancy.Node.Configuration;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// Whatever is done to a file, it is read or refused with a message: no other exception, and no hang.
/// </summary>
[Trait("Speed", "Slow")]
public sealed class MutationTests : IDisposable
{
    private const int Rounds = 600;
    private static readonly string[] Splinters =
    [
        ",",
        ";",
        "\"",
        "\n",
        "\r",
        " ",
        ".",
        "-",
        "0",
        "9",
        "99999999999",
        "1e308",
        "1e-300",
        "nan",
        ":",
        "/",
        "=",
        "[",
        "]",
        "\0",
        "\u00FF",
        "#",
    ];
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Theory(Timeout = 300_000)]
    [InlineData("rtl_power")]
    [InlineData("gzip")]
    [InlineData("hackrf_sweep")]
    [InlineData("rtl_power_fftw")]
    [InlineData("SM.1809")]
    [InlineData("WAV")]
    [InlineData("SigMF")]
    [InlineData("RF Explorer")]
    [InlineData("trace")]
    [InlineData("QtTinySA")]
    [InlineData("RF64")]
    [InlineData("auxi")]
    [InlineData("sdriq")]
    [Trait("Suite", "Release")]
    public Task Of_a_measurement(string kind)
    {
        byte[] log = Encoding.UTF8.GetBytes(Logs.RtlPower(Logs.Every(10, 3), (_, step) => -step, hops: 2, steps: 4));
        return Survives(
            kind switch
            {
                "rtl_power" => log,
                "gzip" => SweepLogTests.Gzip(log),
                "hackrf_sweep" =>
                    "2026-03-16, 12:00:00.1, 0, 5000000, 1000000.00, 20, -1, -2, -3, -4, -5\n2026-03-16, 12:00:00.2, 10000000, 15000000, 1000000.00, 20, -1, -2, -3, -4, -5\n"u8.ToArray(),
                "rtl_power_fftw" => Encoding.UTF8.GetBytes(ContainerTests.Fftw),
                "SM.1809" => Encoding.UTF8.GetBytes(Sm1809Tests.Clean),
                "WAV" => ContainerTests.Wav("cu8", statesCenter: true),
                "RF Explorer" => Encoding.UTF8.GetBytes(AnalyserTests.RfExplorer),
                "trace" => Encoding.UTF8.GetBytes(AnalyserTests.Trace),
                "QtTinySA" => Encoding.UTF8.GetBytes(AnalyserTests.QtTinySa),
                "RF64" => SampleRecordings.Wav(
                    "ci24",
                    SampleRecordings.ConsoleAuxi(),
                    isExtensible: true,
                    isRf64: true
                )[..9000],
                "auxi" => SampleRecordings.Wav("cu8", SampleRecordings.Auxi(hour: 13))[..4000],
                "sdriq" => SampleRecordings.Sdriq(bits: 24, stamp: 1_772_630_055)[..9000],
                _ => ContainerTests.Sigmf(),
            },
            kind switch
            {
                "WAV" or "auxi" or "sdriq" => 100,
                "RF64" => 350,
                _ => 900,
            },
            bytes => AnalysisTests.Table(Recorded.Import(bytes, name: "-"), ResultRows.Channel)
        );
    }

    [Fact(Timeout = 300_000)]
    public Task Of_a_channel_list() =>
        Survives(
            "Title\nfrequency_khz,name,bandwidth,mode\n156800,\"A, B\",25,FM\n\"118,005\",C,,AM\n"u8.ToArray(),
            900,
            bytes => ChannelList.Read(_files.Write("list.csv", bytes), new(), _ => { })
        );

    [Theory(Timeout = 300_000)]
    [MemberData(nameof(ListKindTests.Kinds), MemberType = typeof(ListKindTests))]
    [Trait("Suite", "Release")]
    public Task Of_a_register_bookmarks_or_a_workbook(string kind) =>
        Survives(SampleLists.Of(kind), 3000, bytes =>
            ChannelList.Read(
                _files.Write("list", bytes),
                new() { Near = kind is "Ofcom" or "ISED" or "FCC" ? new(51.5, 0, 100) : null },
                _ => { }
            )
        );

    [Fact(Timeout = 300_000)]
    public Task Of_a_configuration() =>
        Survives(
            Encoding.UTF8.GetBytes(
                string.Join(
                    '\n',
                    InitCommand
                        .Example()
                        .Replace("\n# ", "\n")
                        .Split('\n')
                        .Where(line => line.StartsWith('[') || line.Contains(" = "))
                        .Select(line => line.Split('#')[0].Trim())
                        .Where(line => !line.StartsWith("threshold", StringComparison.Ordinal))
                )
            ),
            2000,
            bytes => NodeConfig.Load(_files.Write("node.toml", bytes), _ => { })
        );

    [Fact]
    public void Limits_are_stated_when_they_are_passed()
    {
        Assert.Contains(
            "limit of 4 MB",
            Assert
                .Throws<InputException>(() =>
                    Recorded.Import(Logs.RtlPower(Logs.Every(1, 1), (_, _) => 0) + new string('7', 9 << 20))
                )
                .Message
        );
        Assert.Contains(
            "200,000",
            Assert
                .Throws<InputException>(() =>
                    Recorded.Import(Logs.RtlPower(Logs.Every(1, 1), (_, _) => 0, hops: 3, steps: 70_000))
                )
                .Message
        );
        byte[] bomb = SweepLogTests.Gzip(new byte[20 << 20], System.IO.Compression.CompressionLevel.Optimal);
        Assert.Contains(
            "inflates",
            Assert
                .Throws<InputException>(() =>
                    Recorded.Import(
                        [.. Enumerable.Repeat(bomb, 20).SelectMany(part => part)],
                        name: "x_100M_2400k.cf32"
                    )
                )
                .Message
        );
    }

    /// <param name="reach">Mutations fall within this many bytes of the start, where the structure is.</param>
    private static Task Survives(byte[] sample, int reach, Action<byte[]> read) =>
        Task.Run(() =>
        {
            var edits = Gen.Select(
                Gen.Int[0, Math.Min(reach, sample.Length)],
                Gen.Int[0, 4],
                Gen.OneOf(
                    Gen.Int[0, Splinters.Length - 1].Select(k => Encoding.Latin1.GetBytes(Splinters[k])),
                    Gen.Byte.Array[0, 2]
                ),
                Gen.Int[0, 19]
            ).Array[1, 3];
            PCG seeded = new(1, 1793);
            read(sample);
            for (int round = 0; round < Rounds; round++)
            {
                byte[] bytes = sample;
                foreach (var (place, removed, inserted, how) in edits.Generate(seeded, null, out _))
                {
                    int at = Math.Min(place, bytes.Length);
                    bytes =
                        how == 0
                            ? bytes[..at]
                            :
                            [
                                .. bytes[..at],
                                .. inserted,
                                .. bytes[Math.Min(bytes.Length, at + (how % 2 == 0 ? removed : inserted.Length))..],
                            ];
                }
                if (Record.Exception(() => read(bytes)) is { } error and not InputException)
                {
                    Assert.Fail(
                        $"Round {round}: {error}\n"
                            + $"{Encoding.Latin1.GetString(bytes.AsSpan(0, Math.Min(reach, bytes.Length)))}"
                    );
                }
            }
        });
}
