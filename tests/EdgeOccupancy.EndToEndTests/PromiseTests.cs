namespace EdgeOccupancy.EndToEndTests;

/// <summary>The programs of today against those of each release, which `make released` builds.</summary>
public class PromiseTests
{
    private const string Measuring = Bench.Simulator + Bench.EverySecond + Bench.Pmr;
    private const string AllStages = "log_transmissions = true\nidentify = true\n";

    private const string First = Repository.FirstRelease;
    private const string Second = Repository.SecondRelease;

    private static readonly string[] ByHour = ["--per", "interval", "--resolution", "1h"];

    [Theory]
    [InlineData(First)]
    [InlineData(Second)]
    public void The_stored_directory_of_a_released_node_opens_whole(string release)
    {
        using Bench bench = new();
        bench.Start("cp", "-r", Fixture(release, "node"), bench.Data).Succeeds();
        bench.Start("cp", "-r", Fixture(release, "archive"), bench.Files["archive"]).Succeeds();

        AssertSame(bench.Start("cat", Fixture(release, "intervals.csv")).Csv(), Export(bench, Edgeocc.Binary));
        AssertIsTheArchive(Edgeocc.Run(["export", "--data", bench.Files["archive"], .. ByHour]).Csv());
    }

    [Theory]
    [InlineData(First, false)]
    [InlineData(First, true)]
    [InlineData(Second, false)]
    [InlineData(Second, true)]
    public void The_stored_directory_or_database_of_a_released_hub_opens_whole(string release, bool onPostgres)
    {
        using Headquarters fleet = new(onPostgres);
        fleet.Database?.Load(Fixture(release, "postgres.sql"));
        fleet.Start("cp", "-r", Fixture(release, "hub"), fleet.Files["hub"]).Succeeds();

        fleet.Hub().Says("The page is at");

        AssertSame(fleet.Start("cat", Fixture(release, "intervals.csv")).Csv(), AtHub(fleet).Csv());
        Assert.Equal("# kept", fleet.Rows("plans").Single().GetProperty("toml").GetString());
        if (release != First)
        {
            // These records have expired, so only their roll-ups can tell.
            AssertIsTheArchive(fleet.Command(["export", "--node", "archive", .. ByHour]).Csv());
            AssertIsTheArchive(fleet.Command(["export", "--node", "archive", "--threshold", "-35", .. ByHour]).Csv());
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Suite", "Release")]
    public void The_released_hub_reads_the_roll_ups_that_the_new_one_made(bool onPostgres)
    {
        using Headquarters fleet = new(onPostgres);
        string released = ReleasedHub(Second);
        fleet.Settings = $"keep = \"1d\"\n{fleet.Mqtt}";
        fleet.Command("import", Fixture(Second, "archive"), "--node", "archive").Succeeds();
        fleet.Broker();
        Child hub = fleet.CollectingHub();
        Wait.Until(
            () => fleet.Send("report.html?node=archive").Body.Contains("come from hourly", StringComparison.Ordinal),
            () => $"the records to expire:\n{fleet.Logs}"
        );
        hub.Signal("TERM").Succeeds();

        fleet.HubProgram = released;

        AssertIsTheArchive(fleet.Command(["export", "--node", "archive", .. ByHour]).Csv());
        AssertIsTheArchive(fleet.Command(["export", "--node", "archive", "--threshold", "-35", .. ByHour]).Csv());
    }

    [Theory]
    [InlineData(First)]
    [InlineData(Second)]
    [Trait("Suite", "Release")]
    public void The_released_node_starts_on_a_directory_that_the_new_one_wrote(string release)
    {
        using Bench bench = new();
        string scheduled = $"{Measuring}[schedule]\nstart = \"2020-01-01\"\nduration = \"1d\"\nrepeat = \"1d\"\n";
        Run(bench, Edgeocc.Binary, scheduled);
        double observations = Export(bench, Edgeocc.Binary).Sum(row => row["observations"]);

        Child released = Run(bench, ReleasedNode(release), scheduled);

        Assert.DoesNotContain("Check the card", released.Errors);
        Assert.True(Export(bench, ReleasedNode(release)).Sum(row => row["observations"]) > observations);
        AssertSame(Export(bench, ReleasedNode(release)), Export(bench, Edgeocc.Binary));
    }

    [Theory]
    [InlineData(First, true, false, false)]
    [InlineData(First, true, false, true)]
    [InlineData(First, false, true, false)]
    [InlineData(First, false, true, true)]
    [InlineData(Second, true, false, true)]
    [InlineData(Second, false, true, false)]
    [Trait("Suite", "Release")]
    public void Old_and_new_work_together_under_the_released_access_rules(
        string release,
        bool nodeIsReleased,
        bool hubIsReleased,
        bool onPostgres
    )
    {
        using Headquarters fleet = new(onPostgres) { HubProgram = ReleasedHub(release) };
        using Bench bench = new();
        fleet.Settings = $"{fleet.Mqtt}username = \"hub\"\npassword = \"the hub's own\"\n";
        string enrolled = fleet.Command("enroll", "site-07", "--mosquitto", fleet.Files.Root).Succeeds().Output;
        fleet.Broker($"password_file {fleet.Files["passwd"]}\nacl_file {fleet.Files["acl"]}");
        string config = bench.Files.Write(
            "node.toml",
            $"{enrolled.Replace("/var/lib/edgeocc", "data")}\n{Measuring}{(nodeIsReleased && release == First ? "" : AllStages)}"
        );
        Child node = bench.Start(nodeIsReleased ? ReleasedNode(release) : Edgeocc.Binary, "run", "--config", config);
        // The hub misses these, and has to ask for them.
        bench.WaitForIntervals(2);
        fleet.HubProgram = hubIsReleased ? ReleasedHub(release) : Repository.Published("edgeocc-hub");
        fleet.CollectingHub();
        fleet.Shows("state", state => state == "online");
        Child SendPlan(string toml, string wait) =>
            fleet.Command("plan", fleet.Files.Write("plan.toml", toml), "--node", "site-07", "--wait", wait).Succeeds();

        Assert.Contains("applied", SendPlan("[measurement]\nmargin_db = 8", "60s").Output);
        SendPlan("[schedule]\nstart = \"2150-01-01\"\nduration = \"1h\"", "1s");
        fleet.Shows("next_campaign_utc", time => time != "");

        WaitForAllRecords(fleet, bench, release);
        AssertSame(Export(bench, ReleasedNode(release)), AtHub(fleet).Csv());
        Assert.Equal(0, fleet.Metric("rejected_total"));
        Assert.DoesNotContain("refused", node.Errors);
    }

    [Theory]
    [InlineData(First, "direct")]
    [InlineData(First, "session")]
    [InlineData(First, "transaction")]
    [InlineData(Second, "direct")]
    [Trait("Suite", "Release")]
    public void A_released_hub_and_a_new_one_share_a_database_and_one_of_them_leads(string release, string pooling)
    {
        using Headquarters fleet = new(onPostgres: true);
        using Bench bench = new();
        string pooled = fleet.Database!.UrlThrough(pooling);
        Child StartHub(bool isReleased)
        {
            fleet.HubProgram = isReleased ? ReleasedHub(release) : Repository.Published("edgeocc-hub");
            fleet.DatabaseUrl = isReleased ? null : pooled;
            return fleet.CollectingHub(which: isReleased ? 1 : 0);
        }
        (double New, double Released) Leading() => (fleet.Metric("leading", 0), fleet.Metric("leading", 1));
        fleet.Broker();
        Child newHub = StartHub(isReleased: false);
        Child node = bench.Run(Measuring + fleet.Mqtt);
        Wait.Until(() => fleet.Metric("entries_stored_total", 0) > 0, () => $"the new hub to store:\n{fleet.Logs}");
        StartHub(isReleased: true);
        Assert.Equal((1, 0), Leading());

        newHub.Signal("KILL");
        Wait.Until(() => fleet.Metric("leading", 1) == 1, () => $"the released hub to lead:\n{fleet.Logs}");
        double storedBefore = fleet.Metric("entries_stored_total", 1);
        Wait.Until(
            () => fleet.Metric("entries_stored_total", 1) > storedBefore,
            () => $"the released hub to store:\n{fleet.Logs}"
        );
        StartHub(isReleased: false);

        Assert.Equal((0, 1), Leading());
        Assert.Equal(0, fleet.Metric("rejected_total", 1));
        // The node stays online for the hubs to ask, and its store stands still.
        string pause = fleet.Files.Write("pause.toml", "[schedule]\nstart = \"2150-01-01\"\nduration = \"1h\"");
        fleet.Command("plan", pause, "--node", "site-07", "--wait", "1s").Succeeds();
        fleet.Shows("next_campaign_utc", time => time != "");
        WaitForAllRecords(fleet, bench, release);
        node.Signal("TERM").Succeeds();
        if (release == First)
        {
            // The view has the records of both, though only the new hub tells own_pct.
            Assert.Equal(
                ["f", "t"],
                fleet.Database.Query("select distinct own_pct is null from edgeocc.occupancy order by 1")
            );
        }
    }

    private static string ReleasedNode(string release) => Repository.Released("edgeocc", release);

    private static string ReleasedHub(string release) => Repository.Released("edgeocc-hub", release);

    /// <summary>tests/fixtures/make-release had the release's own programs write it.</summary>
    private static string Fixture(string release, string name) => Repository.PathOf($"tests/fixtures/{release}/{name}");

    /// <summary>Two hours of 120 sweeps each. Step k is at -30 dB in 20k of them, and otherwise at -50 dB.</summary>
    private static void AssertIsTheArchive(List<Row> hours) =>
        Assert.Equal(
            from hour in Logs.Every(3600, 2)
            from k in Enumerable.Range(0, 4)
            select ($"{hour:s}Z", 100e6 + (12_500 * k), 120.0, 20.0 * k),
            hours.Select(row => (row.Text["start_utc"], row.Hz, row["observations"], row["busy"]))
        );

    private static Child Run(Bench bench, string program, string tables) =>
        bench.Start(program, "run", "--config", bench.Config(tables), "--for", "3s").Succeeds();

    private static List<Row> Export(Bench bench, string program) =>
        bench.Start(program, "export", "--data", bench.Data, "--per", "interval").Csv();

    private static Child AtHub(Headquarters fleet) => fleet.Command("export", "--node", "site-07", "--per", "interval");

    private static void WaitForAllRecords(Headquarters fleet, Bench bench, string release)
    {
        static double Observations(List<Row> rows) => rows.Sum(row => row["observations"]);
        bool HasAll()
        {
            Child export = AtHub(fleet);
            return export.ExitCode == 0
                && Observations(export.Csv()) == Observations(Export(bench, ReleasedNode(release)));
        }
        Wait.Until(HasAll, () => $"every record at the hub:\n{fleet.Logs}");
    }

    /// <summary>
    /// By the released columns, as a script would read them. Later releases may add columns and flags.
    /// </summary>
    private static void AssertSame(List<Row> released, List<Row> rows)
    {
        string[] columns = [.. released[0].Text.Keys.Except(["flags"])];
        string Figures(Row row) => string.Join(',', columns.Select(column => row.Text[column]));
        Assert.Equal(released.Select(Figures), rows.Select(Figures));
        Assert.All(released.Zip(rows), pair =>
            Assert.Empty(
                pair.First.Text["flags"]
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .Except(pair.Second.Text["flags"].Split(' '))
            )
        );
    }
}
