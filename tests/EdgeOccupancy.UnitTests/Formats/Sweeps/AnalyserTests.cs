using System.Text;
using EdgeOccupancy.Formats.Importing;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// Sweeps of 20 points from 456 MHz in steps of 25 kHz. The third is at −70 dBm in every other sweep.
/// </summary>
public sealed class AnalyserTests : IDisposable
{
    private static readonly DateTime StartUtc = new(2026, 3, 14, 13, 14, 15, DateTimeKind.Utc);
    private static readonly int[] Points = [.. Enumerable.Range(0, 20)];

    private readonly Scratch _files = new();
    private readonly List<string> _notes = [];

    internal static string RfExplorer { get; } =
        "RF Explorer CSV data file: RFExplorer PC Client - Format v005\r\nStart Frequency: "
        + "456MHZ\r\nStep Frequency: 25KHZ\r\n"
        + "Total data entries: 4\r\nSteps per entry: 20\r\n"
        + $"Sweep\tDate\tTime\tMilliseconds\t{Row('\t', point => $"{Mhz(point):0000.000}")}\r\n"
        + string.Concat(
            Enumerable
                .Range(0, 4)
                .Select(sweep =>
                    $"{sweep}\t3/14/2026\t13:14:{15 + sweep}\t.250\t{Row('\t', point => Level(sweep, point))}\r\n"
                )
        );

    internal static string Trace { get; } =
        "Date,2026-03-14 13:14:15\nRBW,25 kHz\nY Axis Unit,dBm\nDATA\n" + Lines("{0:0.000000E+00},{2}");

    internal static string QtTinySa { get; } =
        string.Concat(
            Points.Select(point =>
                $"{1e6 * Mhz(point):0.00},{Level(3, point)},{Level(2, point)},{Level(1, point)},{Level(0, point)},nan\n"
            )
        );

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("\t", ".")]
    [InlineData(",", ".")]
    [InlineData(";", ",")]
    public void RF_Explorers_sweeps_keep_their_times_and_their_dBm(string separator, string decimalMark)
    {
        _files.Write(
            "sweeps.csv",
            Encoding.Unicode.GetBytes("\uFEFF" + RfExplorer.Replace(".", decimalMark).Replace("\t", separator))
        );

        Require(Import(), [100, 0, 100, 0], everyS: 1);
    }

    [Theory]
    [InlineData(
        "Type;FSV;\nVersion;1.7 02.01.2020;\nDate;14.Mar 26;13:14:15\nx-Unit;Hz;\ny-Unit;dBm;\nValues;20;\n",
        "{0};{2};"
    )]
    [InlineData(
        "! TIMESTAMP Saturday, 14 March 2026 13:14:15\n! FREQ UNIT Hz\n! DATA UNIT dBm\nBEGIN\n",
        "{0},{2},-50"
    )]
    [InlineData("3/14/2026 1:14:15 PM\nFrequency (MHz)\tAmplitude (dBm)\n", "{1}\t{2}")]
    [InlineData("13:14:15 14.03.2026\nY Axis Unit,dBm\nTrace Data\n", "+{0:0.000000000e+00},{2},")]
    [InlineData("", "{1} {2}")]
    public void A_bench_analysers_trace_is_one_sweep(string settings, string line)
    {
        _files.Write(settings == "" ? "SA_2026_03_14_13_14_15.csv" : "trace.csv", settings + Lines(line));

        Require(Import(), [100], everyS: 1);
    }

    [Fact]
    public void A_folder_of_traces_is_one_log_in_the_order_of_time_and_other_files_are_named_and_left_out()
    {
        foreach (int sweep in (int[])[0, 1, 2])
        {
            _files.Write(
                $"trace{9 - sweep}.csv",
                $"Time,2026-03-14 13:14:{15 + (10 * sweep)}\nUnit,dBm\n{Lines("{0},{2}", sweep)}"
            );
        }
        File.Copy(_files["trace9.csv"], _files["trace9 - Copy.csv"]);
        _files.Write("notes.txt", "On the roof.");

        Recorded log = Import();

        Require(log, [100, 0, 100], everyS: 10);
        Assert.Contains(log.Warnings, warning =>
            warning.StartsWith("left out", StringComparison.Ordinal) && warning.Contains("notes.txt")
        );
        Assert.Contains(_notes, note => note.Contains("3 sweeps of an analyser"));
    }

    [Fact]
    public void QtTinySAs_columns_run_backwards_and_two_files_show_how_long_a_sweep_takes()
    {
        _files.Write("2026-03-14-131421_RBW30_1.CSV", QtTinySa);
        _files.Write("2026-03-14-131429_RBW30_1.CSV", QtTinySa);

        Recorded log = Import();

        Require(log, [100, 0, 100, 0, 100, 0, 100, 0], everyS: 2);
        Assert.DoesNotContain(log.Warnings, warning => warning.Contains("--sweep-time"));
    }

    [Fact]
    public void Sweeps_with_no_times_say_so()
    {
        Recorded log = Recorded.Import(QtTinySa, Recorded.Options(-90));

        Assert.Equal((4, 2), (log.Channels[2].Total.Observations, log.Channels[2].Total.Busy));
        Assert.Contains(log.Warnings, warning => warning.Contains("--sweep-time"));
        Assert.All(log.Records, record => Assert.Equal(ClockSource.FileTime, record.Clock.Source));
    }

    [Theory]
    [InlineData("Y Axis Unit,W\n", "{0},1e-9", "in W")]
    [InlineData("Span,0\nUnit,dBm\n", "{1},{2}", "span of zero")]
    [InlineData("frequency_mhz,bandwidth_khz\n", "{1},25", "--channels")]
    [InlineData("", "2026-03-14, 13:00:00, {0}, 459000000, 5000.00, 64, -20.1, -20.4", "has 2 of the 600 values")]
    public void What_only_looks_alike_is_refused_for_its_true_cause(string settings, string line, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Recorded.Import(settings + Lines(line))).Message);

    [Fact]
    public void An_SM_1809_file_in_Hz_lands_where_it_belongs()
    {
        Recorded log = Recorded.Import(
            "FileType SDF 3.0\nFreqStart 456000000\nFreqStop 456475000\nFilterBandwidth 25000\nLevelUnits dBm\nDate "
                + "2026-3-14\nDataPoints 20\n\n"
                + $"13:14:15,{Row(',', point => Level(0, point))}\n",
            Recorded.Options(-90, intervalS: 1)
        );

        Require(log, [100], everyS: 1);
        Assert.Contains("read as Hz", Assert.Single(log.Warnings));
    }

    private static double Mhz(int point) => Math.Round(456 + (0.025 * point), 3);

    private static string Level(int sweep, int point) => point == 2 && sweep % 2 == 0 ? "-70.0" : "-105.5";

    private static string Row(char separator, Func<int, string> cell) => string.Join(separator, Points.Select(cell));

    /// <param name="layout">Takes the frequency in Hz, the same in MHz, and the level.</param>
    private static string Lines(string layout, int sweep = 0) =>
        string.Concat(
            Points.Select(point =>
                string.Format(null, layout, Math.Round(1e6 * Mhz(point)), Mhz(point), Level(sweep, point)) + "\n"
            )
        );

    private static void Require(Recorded log, int[] busyPct, int everyS)
    {
        var busy = Assert.Single(log.Channels, each => each.Total.Busy > 0);
        Assert.Equal(
            (456_050_000, 25_000, -70),
            (busy.Channel.FrequencyHz, busy.Channel.BandwidthHz, busy.Total.LevelMaxDb)
        );
        Assert.Equal(
            busyPct.Select((pct, sweep) => (StartUtc.AddSeconds(everyS * sweep), pct, "dBm")),
            log.Records.Where(record => record.Hops[0].Channels[2].Observations > 0)
                .Select(record => (record.StartUtc, 100 * record.Hops[0].Channels[2].Busy, record.Source.LevelUnit))
        );
    }

    private Recorded Import()
    {
        Recorded log = new();
        new FileSet([_files.Root], log.Warnings.Add, _notes.Add).Import(
            Recorded.Options(-90, intervalS: 1),
            [new(log.Records.Add)],
            _ => { }
        );
        return log;
    }
}
