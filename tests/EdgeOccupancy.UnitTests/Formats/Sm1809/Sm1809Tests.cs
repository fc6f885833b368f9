using System.Text;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Formats.Importing;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Sm1809;

namespace EdgeOccupancy.UnitTests;

public class Sm1809Tests
{
    internal const string Clean = """
        FileType Standard Data exchange Format 2.0
        LocationName Brücke
        Latitude 52.30.00N
        Longitude 005.15.36W
        FreqStart 100000
        FreqStop 100075
        AntennaType Whip
        FilterBandwidth 25
        LevelUnits dBuV/m
        Date 2026-03-06
        DataPoints 4
        ScanTime 99
        Detector RMS

        23:59:50,10,50,10,10
        23:59:55,10,50,10,45
        00:00:00,10,10,10,45
        00:00:05,10,10,10,45

        """;

    public static TheoryData<string> Dialects => [.. Written.Keys];

    private static Dictionary<string, string> Written =>
        new()
        {
            ["standard"] = Clean,
            ["SDF"] = Clean
                .Replace("Standard Data exchange Format 2.0", "SDF 3.0")
                .Replace("Detector RMS\n", "Note a\nNote b\nInstrument x\nLevelUnits dBm\n"),
            ["colons and decimal coordinates"] = Clean
                .Replace("FreqStart ", "FreqStart: ")
                .Replace("Date 2026-03-06", "date: 2026-3-6")
                .Replace("52.30.00N", "52.5")
                .Replace("005.15.36W", "-5.26"),
            ["micro sign"] = Clean.Replace("dBuV/m", "dBµV/m"),
            ["full timestamps"] = Clean
                .Replace("\n23:", "\n2026-03-06 23:")
                .Replace("\n00:", "\n2026-03-07T00:")
                .Replace(":50,", ":50.000,"),
            ["mobile"] = Clean
                .Replace("Standard Data exchange Format 2.0", "MobileData")
                .Replace("0,10,50,10,10", "0,52.5,5.2,10,50,10,10")
                .Replace(":55,", ":55,52.5,5.2,")
                .Replace(":00,", ":00,52.5,5.2,")
                .Replace(":05,", ":05,52.5,5.2,"),
            ["multiscan"] = Multiscan("; ,"),
            ["multiscan with no space"] = Multiscan(";,"),
            ["through a spreadsheet"] = Clean
                .Replace(',', ';')
                .Replace(";50", ";50,0")
                .Replace("2026-03-06", "06.03.2026")
                .Replace("\n", ";;\r\n"),
            ["joined with cat"] =
                Clean[..Clean.IndexOf("00:00:00", StringComparison.Ordinal)]
                + Clean.Replace("03-06", "03-07").Replace("23:59:50,10,50,10,10\n23:59:55,10,50,10,45\n", ""),
            ["cut off"] = Clean + "00:00:10,10,10,10,4",
        };

    [Theory]
    [MemberData(nameof(Dialects))]
    public void Every_dialect_reads_alike_across_midnight(string dialect)
    {
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Latin1, Encoding.Unicode])
        {
            Recorded log = Recorded.Import(encoding.GetBytes(Written[dialect]), Recorded.Options(30));

            Assert.Equal(
                [(100_000_000, 0), (100_025_000, 2), (100_050_000, 0), (100_075_000, 3)],
                log.Channels.Select(each => (each.Channel.FrequencyHz, each.Total.Busy))
            );
            Assert.Equal(
                ["2026-03-06T23:45:00", "2026-03-07T00:00:00"],
                log.Records.Select(record => $"{record.StartUtc:s}")
            );
            Assert.Equal(
                (4, 5, "dBuV/m"),
                (log.Channels[0].Total.Observations, log.Channels[0].Total.RevisitS, log.Channels[0].Channel.LevelUnit)
            );
            Assert.Equal(
                ("Brücke", 52.5, -5.26),
                (
                    log.Records[0].Site.Name,
                    log.Records[0].Site.LatitudeDeg,
                    Math.Round(log.Records[0].Site.LongitudeDeg!.Value, 6)
                )
            );
        }
    }

    [Fact]
    public void Two_scans_can_share_a_second() =>
        Assert.Equal(
            4,
            Recorded.Import(Clean.Replace("23:59:55", "23:59:50"), Recorded.Options(30)).Channels[0].Total.Observations
        );

    [Theory]
    [InlineData("DataPoints 4", "", "no DataPoints")]
    [InlineData("DataPoints 4", "DataPoints 90000000", "limit")]
    [InlineData("FreqStop 100075", "FreqStop 75", "line 6")]
    [InlineData("2026-03-06", "03/06/2026", "--date-order")]
    public void A_header_that_cannot_be_trusted_is_refused(string line, string changedTo, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => Recorded.Import(Clean.Replace(line, changedTo))).Message
        );

    [Fact]
    public void A_log_survives_conversion_with_its_gaps_and_a_pause_of_days_and_is_not_called_calibrated()
    {
        Random random = new(1);
        DateTime[] times = [.. Logs.Every(600, 200), .. Logs.Every(10, 20, Logs.Start.AddDays(4.7))];
        string log = Logs.RtlPower(
            times,
            (_, _) => random.Next(30) == 0 ? double.NaN : -42 + (3 * random.Gaussian()),
            hops: 3
        );

        string converted = Convert(log, Calibration.None);

        Assert.Equal(Recorded.Import(log).Counts(), Recorded.Import(converted).Counts());
        Assert.Contains("\nFreqStart 100000.000\nFreqStop 101187.500\n", converted);
        Assert.Contains("\nLevelUnits dB\n", converted);
        Assert.Matches(
            "(?s)LevelUnits dBm\n.*\n00:00:00,-80.00,",
            Convert(Logs.RtlPower(Logs.Every(1, 1), (_, _) => -50), new("dBm") { Offset = Curve.Flat(-30) })
        );
    }

    [Fact]
    public void Steps_that_overlap_in_their_filter_count_their_power_once()
    {
        // Noise of 10 dB in a 50 kHz filter is 13 dB in 100 kHz, however fine the step.
        Band band = new(new("b"), [new(100_037_500, 100_000)], ThresholdRule.Fixed(0));
        Assert.Equal(
            13.01,
            Recorded
                .Import(
                    Clean[..Clean.IndexOf("23:", StringComparison.Ordinal)].Replace("Bandwidth 25", "Bandwidth 50")
                        + "12:00:00,10,10,10,10\n",
                    Recorded.Options() with
                    {
                        Bands = [band],
                    }
                )
                .Channels[0]
                .Total.LevelMaxDb,
            0.01
        );
    }

    [Fact]
    public void A_carrier_stands_out_from_noise_that_an_analyser_has_smoothed_and_filtered()
    {
        Random random = new(1);
        string levels = string.Join(
            ',',
            Enumerable
                .Range(0, 200)
                .Select(step => $"{(step is >= 78 and <= 82 ? 16.5 : 10 + (0.3 * random.Gaussian())):0.0}")
        );
        string file =
            "FileType SM1809\nFreqStart 100000\nFreqStop 101243.75\nDataPoints 200\nFilterBandwidth 25\n"
            + $"Date 2026-03-06\n\n12:00:00,{levels}\n";

        var channels = Recorded
            .Import(file, new([Band.Parse("100.1M:101M:25k", ThresholdRule.Default)], ThresholdRule.Default))
            .Channels;

        Assert.Equal(
            [100_500_000],
            channels.Where(each => each.Total.Busy > 0).Select(each => each.Channel.FrequencyHz)
        );
        Assert.Equal(10, channels[0].Total.NoiseDb, 0.3);
    }

    [Fact]
    public void A_calibration_is_never_applied_twice()
    {
        Calibration calibration = new("dBm") { Offset = Curve.Flat(-30) };
        string converted = Convert(Logs.RtlPower(Logs.Every(1, 1), (_, _) => -50), calibration);

        Assert.Equal(
            -80,
            Recorded
                .Import(converted, Recorded.Options() with { Calibration = calibration })
                .Channels[0]
                .Total.LevelMaxDb
        );
        Assert.Contains(
            "already",
            Assert
                .Throws<InputException>(() =>
                    Recorded.Import(
                        Clean.Replace("dBuV/m", "dBm"),
                        Recorded.Options() with
                        {
                            Calibration = calibration,
                        }
                    )
                )
                .Message
        );
    }

    [Theory]
    [InlineData("", "2026-10-25T01:00:00Z", 1)]
    [InlineData("", "2026-10-25T10:00:00+03:00", 7)]
    [InlineData("TimeZone Asia/Tokyo\n", "10:00:00", 1)]
    public void A_zone_that_the_file_states_holds(string field, string stamp, int hourUtc) =>
        Assert.Equal(
            hourUtc,
            Recorded
                .Import(
                    $"{field}{Clean[..Clean.IndexOf("23:", StringComparison.Ordinal)]}{stamp},1,2,3,4\n",
                    Recorded.Options() with
                    {
                        Log = new(TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin")),
                    }
                )
                .Records[0]
                .StartUtc.Hour
        );

    private static string Multiscan(string joint) =>
        string.Join(
                '\n',
                Clean
                    .Split('\n')
                    .Select(line =>
                        line.Split(',') is [_, _, _, _, _] cells
                            ? $"{string.Join(',', cells[..3])}{joint}{cells[3]},{cells[4]}"
                            : line
                    )
            )
            .Replace("FreqStart 100000", "Multiscan Y\nFreqStart 100000;100050")
            .Replace("100075", "100025;100075")
            .Replace("DataPoints 4", "DataPoints 2;2");

    private static string Convert(string log, Calibration calibration)
    {
        using InputFile file = new("log.csv", new MemoryStream(Encoding.UTF8.GetBytes(log)), _ => { });
        using MemoryStream output = new();
        Sm1809Conversion.Run(file, Importer.OpenLog(file, new(TimeZoneInfo.Utc)), null, calibration, output, () => { });
        return Encoding.UTF8.GetString(output.ToArray());
    }
}
