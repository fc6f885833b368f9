using System.IO.Compression;
using System.Text;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.UnitTests;

public class SweepLogTests
{
    private static readonly string Clean = Logs.RtlPower(
        Logs.Every(10, 8),
        (sweep, step) => (sweep + step) % 4 == 0 ? -30.25 : -50.5,
        hops: 2
    );

    public static TheoryData<string> Resavings => [.. Resaved.Keys];

    private static Dictionary<string, byte[]> Resaved =>
        new()
        {
            ["byte-order mark"] = Utf8("\uFEFF" + Clean),
            ["UTF-16"] = Encoding.Unicode.GetBytes("\uFEFF" + Clean),
            ["UTF-16 big-endian"] = Encoding.BigEndianUnicode.GetBytes("\uFEFF" + Clean),
            ["title in a code page"] = Encoding.Latin1.GetBytes(
                "Messung S\u00FCd\n\ndate,time,low,high,step,samples,dB\n" + Clean
            ),
            ["CRLF"] = Utf8(Clean.Replace("\n", "\r\n")),
            ["CR"] = Utf8(Clean.Replace("\n", "\r")),
            ["semicolons and decimal commas"] = Utf8(
                Clean.Replace(", ", ";").Replace('.', ',').Replace("2026-03-16", "16.03.2026")
            ),
            ["tabs"] = Utf8(Clean.Replace(", ", "\t")),
            ["quotes"] = Utf8(
                string.Concat(Clean.Split('\n')[..^1].Select(line => $"\"{line.Replace(", ", "\",\"")}\"\n"))
            ),
            ["padding and empty rows"] = Utf8(Clean.Replace("\n", ",,\n,,,\n\n")),
            ["American dates"] = Utf8(
                Clean
                    .Replace("2026-03-16, 00:", "3/16/26, 12:")
                    .Replace("0, 100000000", "0 AM, 100000000")
                    .Replace("0, 100400000, 1008", "0 AM, 100400000, 1008")
            ),
            ["no final newline"] = Utf8(Clean.TrimEnd()),
            ["cut-off last line"] = Utf8(
                Clean + "2026-03-16, 00:01:20, 100000000, 100400000, 12500.00, 400, -50.50, -3"
            ),
            ["gzip"] = Gzip(Utf8(Clean)),
        };

    [Fact]
    public void Rtl_power_steps_start_at_the_low_edge_and_the_repeated_bin_is_dropped()
    {
        var channels = Recorded.Import(Clean).Channels;
        Assert.Equal(
            Enumerable.Range(0, 64).Select(k => 100_000_000L + (12_500 * k)),
            channels.Select(each => each.Channel.FrequencyHz)
        );
        Assert.All(channels, each =>
            Assert.Equal((8, 2, 10), (each.Total.Observations, each.Total.Busy, each.Total.RevisitS))
        );
    }

    [Theory]
    [MemberData(nameof(Resavings))]
    public void A_resaved_log_reads_like_the_clean_one(string how) =>
        Assert.Equal(Recorded.Import(Clean).Counts(), Recorded.Import(Resaved[how]).Counts());

    [Theory]
    [InlineData(
        "2026-03-16, 12:00:00, 1000000, 1350000, 100000.00, 9, -1, -2, -3, -4, -4",
        "rtl_power",
        975_000,
        4,
        11
    )]
    [InlineData(
        "2026-03-16, 12:00:00, 24000000, 25000000, 1000000.00, 1, -17.42, -17.42",
        "rtl_power",
        24_500_000,
        1,
        11
    )]
    [InlineData("1773662400, roof, 1000000, 1400000, 100000.00, 9, -1, -2, -3, -4", "rtl_power", 1_000_000, 4, 12)]
    [InlineData(
        "2026-03-16, 12:00:00, 1000000.0, 1400000.0, 100000.0, 9, -1.25, -2.5, -3.125, -4.0625",
        "soapy_power",
        1_000_000,
        4,
        11
    )]
    [InlineData(
        "2026-03-16, 12:00:00.800193, 5000000, 10000000, 1000000.00, 20, -1, -2, -3, -4, -5",
        "hackrf_sweep",
        5_500_000,
        5,
        11
    )]
    public void Each_tool_has_its_own_bin_positions(string row, string tool, long firstHz, int steps, int hourUtc)
    {
        Recorded log = Recorded.Import(row + "\n", In("Europe/Berlin"));
        Assert.Equal(
            (tool, firstHz, steps, hourUtc),
            (
                log.Records[0].Source.Receiver,
                log.Channels[0].Channel.FrequencyHz,
                log.Channels.Count,
                log.Records[0].StartUtc.Hour
            )
        );
    }

    [Fact]
    public void A_level_equal_to_the_threshold_is_idle()
    {
        var channels = Recorded
            .Import(Logs.RtlPower(Logs.Every(1, 1), (_, step) => -20.31 + (step / 100.0)), Recorded.Options(-20.3))
            .Channels;
        Assert.Equal([0, 0, 1], channels.Take(3).Select(each => each.Total.Busy));
    }

    [Fact]
    public void Unreadable_values_and_rows_are_not_observed_and_are_reported_by_line()
    {
        string[] lines = Clean.Split('\n');
        lines[2] = lines[2].Replace("400, -50.50, -50.50, -50.50", "400, nan, -inf, -1.#J");
        lines[5] = lines[5][..80];

        Recorded log = Recorded.Import(string.Join('\n', lines));

        Assert.Equal((8 * 64) - 3 - 32, log.Channels.Sum(each => each.Total.Observations));
        Assert.Collection(
            log.Warnings,
            skipped => Assert.Matches(@"1 row .*\(line 6\)", skipped),
            unreadable => Assert.Matches(@"3 of 480 .*\(line 3\)", unreadable)
        );
    }

    [Fact]
    public void A_last_value_that_is_cut_short_is_not_taken_for_a_strong_signal()
    {
        const string Row =
            "2026-03-16, 12:00:00, 5000000, 10000000, 1000000.00, 20, -61.10, -62.20, -63.30, -64.40, -65.50";
        Assert.Equal(0, Recorded.Import($"{Row}\n{Row[..^4]}").Channels.Sum(each => each.Total.Busy));
    }

    [Fact]
    public void An_ambiguous_date_is_refused_until_the_flag_settles_it()
    {
        string log = Clean.Replace("2026-03-16", "03/04/2026");
        Assert.Contains("--date-order", Assert.Throws<InputException>(() => Recorded.Import(log)).Message);
        Assert.Equal(
            4,
            Recorded
                .Import(log, Recorded.Options() with { Log = new(TimeZoneInfo.Utc, DateOrder.Dmy) })
                .Records[0]
                .StartUtc.Month
        );
    }

    [Theory]
    [InlineData(3, 28)]
    [InlineData(10, 24)]
    public void A_change_of_the_clocks_neither_doubles_nor_invents_an_hour(int month, int day)
    {
        DateTime start = new(2026, month, day, 23, 0, 0, DateTimeKind.Utc);
        var local = Logs.Every(60, 240, start)
            .Select(utc => TimeZoneInfo.ConvertTimeBySystemTimeZoneId(utc, "Europe/Berlin"));
        Assert.Equal(
            Logs.Every(900, 16, start),
            Recorded
                .Import(Logs.RtlPower(local, (_, _) => -50), In("Europe/Berlin"))
                .Records.Select(record => record.StartUtc)
        );
    }

    [Fact]
    public void Steps_add_up_as_power_in_a_channel_and_channels_outside_the_log_are_gaps()
    {
        Band band = Band.Parse("100.00625M:100.43125M:25k", ThresholdRule.Fixed(-48));

        var channels = Recorded
            .Import(Logs.RtlPower(Logs.Every(10, 2), (_, _) => -50), Recorded.Options() with { Bands = [band] })
            .Channels;

        Assert.All(channels.Take(16), each =>
            Assert.Equal((-46.99, 2), (Math.Round(each.Total.LevelMaxDb, 2), each.Total.Busy))
        );
        Assert.Equal([double.NaN, double.NaN], channels.Skip(16).Select(each => each.Total.Occupancy.Percent));
    }

    [Fact]
    public void A_channel_that_is_mostly_unreadable_is_mostly_uncovered() =>
        Assert.Equal(
            100.0 * 8 / 720,
            Recorded
                .Import(
                    Logs.RtlPower(Logs.Every(10, 720), (sweep, step) =>
                        step == 3 && sweep % 90 != 0 ? double.NaN : -50
                    ),
                    Recorded.Options() with
                    {
                        Bands = [Band.Parse("100.0375M:100.0375M:25k", ThresholdRule.Fixed(-40))],
                    }
                )
                .Channels[0]
                .CoveredPct,
            0.01
        );

    [Fact]
    public void A_cut_off_gzip_file_gives_its_beginning_with_a_warning()
    {
        Random random = new(1);
        byte[] packed = Gzip(Utf8(Logs.RtlPower(Logs.Every(10, 2000), (_, _) => -50 * random.NextDouble())));

        Recorded log = Recorded.Import(packed[..(packed.Length / 2)]);

        Assert.InRange(log.Channels[0].Total.Observations, 800, 1100);
        Assert.Contains(log.Warnings, warning => warning.Contains("gzip file is cut off"));
    }

    internal static byte[] Gzip(byte[] bytes, CompressionLevel level = CompressionLevel.Fastest)
    {
        using MemoryStream packed = new();
        using (GZipStream gzip = new(packed, level))
        {
            gzip.Write(bytes);
        }
        return packed.ToArray();
    }

    private static Formats.Importing.ImportOptions In(string zone) =>
        Recorded.Options() with
        {
            Log = new(TimeZoneInfo.FindSystemTimeZoneById(zone)),
        };

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);
}
