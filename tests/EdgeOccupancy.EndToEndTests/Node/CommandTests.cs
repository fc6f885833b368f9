using System.Text.Json;
using System.Text.RegularExpressions;

namespace EdgeOccupancy.EndToEndTests;

public sealed class CommandTests : IDisposable
{
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public void The_demo_draws_a_graph_for_each_channel_and_ends_with_the_culprit()
    {
        string[] lines = _bench.Start(Edgeocc.Binary, "demo").Succeeds().Lines;

        Assert.Contains("Simulated site", File.ReadAllText(_bench.Files["edgeocc-demo.html"]));
        Assert.Equal(16, lines.Count(line => line.Contains(" PMR ")));
        Assert.Matches(@"PMR 11 +100\.0 .*\u2588{27}\?{3}\u2588{18}", lines.Single(line => line.Contains("PMR 11")));
        Assert.Matches(@"PMR 10 +0\.0 .*\u00B7{27}\?{3}\u00B7{18}", lines.Single(line => line.Contains("PMR 10")));
        // Nobody uses PMR 2, but its neighbour spills into it.
        Assert.Matches(@"PMR 2 +[1-9]\d\.\d +0\.0 ", lines.Single(line => line.Contains("PMR 2 ")));
        // 2 x PMR 8 - PMR 3 = PMR 13.
        Assert.Matches(@"446\.15625.*2A\u2212B.*446\.093\d.*Shuttle buses.*446\.031\d.*Warehouse.*strong", lines[^1]);
    }

    [Fact]
    public void A_newcomer_goes_from_init_to_export()
    {
        Child Run(params object[] arguments) => _bench.Start(Edgeocc.Binary, arguments);

        Run("init").Succeeds();
        Assert.Contains("exists", Run("init").Refuses());
        Assert.Contains("driver=rtlsdr,serial=00000001", Run("devices").Succeeds().Output);
        Assert.Contains("pauses only for the cross-check", Run("plan").Succeeds().Output);
        Run("run", "--for", "2s").Succeeds();

        Assert.Equal(16, _bench.Export().Count(row => row["observations"] > 0));
    }

    [Fact]
    public void Plan_adds_up_the_revisit_time()
    {
        // Retuning, settling and five frames. Each sweep also waits for up to a visit's square over 60 ms.
        const double VisitMs = 50 + 4 + (13 / 3.0 * 2048 / 2400);
        string printed = Edgeocc.Run("plan", "--band", "440M:464.9875M:12.5k").Succeeds().Output;

        string revisitMs = Regex.Match(printed, @"14 hops. Expected revisit time: (\S+) ms").Groups[1].Value;
        Assert.Equal((14 * VisitMs) + (VisitMs * VisitMs / 60 / 2), double.Parse(revisitMs, null), 3.0);
    }

    [Fact]
    public void A_gap_is_empty_in_CSV_and_null_in_JSON_and_a_pipe_reads_like_a_file()
    {
        byte[] log = System.Text.Encoding.UTF8.GetBytes(
            Logs.RtlPower([.. Logs.Every(10, 90), .. Logs.Every(10, 90, Logs.Start.AddMinutes(30))], (sweep, _) =>
                sweep < 45 ? -30 : -50
            )
        );
        Child Piped(string format) =>
            new(
                Edgeocc.Binary,
                ["analyze", "-", "--threshold", "-40", "--per", "interval", "--format", format],
                input: log
            );

        Assert.Equal(
            ["50", "", "0"],
            Piped("csv").Csv().Where(row => row.Hz == Logs.FirstHz).Select(row => row.Text["occupancy_pct"])
        );
        Assert.Equal(
            JsonValueKind.Null,
            JsonElement.Parse(Piped("json").Succeeds().Output)[32].GetProperty("occupancy_pct").ValueKind
        );
    }

    [Fact]
    public void A_log_imported_again_after_it_grew_counts_once()
    {
        string Log(int sweeps) =>
            _bench.Files.Write(
                "log.csv",
                Logs.RtlPower(Logs.Every(10, sweeps), (sweep, _) => sweep % 5 == 0 ? -30 : -50)
            );

        Edgeocc.Analyze(Log(100), "--threshold", -40, "--data", _bench.Data);
        List<Row> shown = Edgeocc.Analyze(Log(150), Log(150), "--threshold", -40, "--data", _bench.Data);

        Assert.All(shown.Concat(_bench.Export()), row => Assert.Equal((150, 30), (row["observations"], row["busy"])));
    }

    [Fact]
    public void A_report_never_replaces_a_log()
    {
        string text = Logs.RtlPower(Logs.Every(10, 3), (_, _) => -50);
        string log = _bench.Files.Write("log.csv", text);
        Assert.Contains("would be lost", Edgeocc.Run("analyze", log, "--report", log).Refuses());
        Assert.Equal(text, File.ReadAllText(log));
    }

    [Fact]
    public void The_store_of_format_1_opens()
    {
        // It holds 180 sweeps, 10 s apart, of 32 steps. Step k is at -30 dB in the first 5k sweeps, and otherwise at
        // -50 dB.
        List<Row> rows = Edgeocc.Run("export", "--data", Repository.PathOf("tests/fixtures/store-1")).Csv();
        Assert.Equal(
            Enumerable.Range(0, 32).Select(k => (100e6 + (12_500 * k), 180.0, 5.0 * k)),
            rows.Select(row => (row.Hz, row["observations"], row["busy"]))
        );
    }

    [Theory]
    [InlineData("analyse", "Did you mean analyze?")]
    [InlineData("analyze x.csv --treshold 3", "Did you mean --threshold?")]
    [InlineData("analyze x.csv", "x.csv cannot be found")]
    [InlineData("analyze /dev/null", "empty")]
    [InlineData("analyze x.csv --threshold 3 --margin 3", "Give one")]
    [InlineData("analyze x.csv --interval 7m", "--interval: \"7m\"")]
    [InlineData("analyze x.csv --format xml", "table, csv, json")]
    [InlineData("analyze x.csv --timezone Mars", "Europe/Berlin")]
    [InlineData("export", "--data")]
    [InlineData("export --data nowhere", "holds no records")]
    [InlineData("run", "edgeocc init")]
    [InlineData("demo --serve --listen 0.0.0.0:8073", "password")]
    public void A_mistake_exits_with_2_and_names_the_remedy(string arguments, string remedy) =>
        Assert.Contains(remedy, _bench.Start(Edgeocc.Binary, arguments.Split(' ')).Refuses());
}
