namespace EdgeOccupancy.EndToEndTests;

/// <summary>The programs of today against those of the last release, which `make released` builds.</summary>
public class PromiseTests
{
    private const string Measuring = Bench.Simulator + Bench.EverySecond + Bench.Pmr;
    private const string AllStages = "log_transmissions = true\nidentify = true\n";

    private static string ReleasedNode => Repository.Released("edgeocc");

    private static string ReleasedHub => Repository.Released("edgeocc-hub");

    [Fact]
    public void A_store_that_the_released_node_wrote_opens_whole()
    {
        using Bench bench = new();
        string log = bench.Files.Write(
            "log.csv",
            Logs.RtlPower(Logs.Every(30, 600), (sweep, step) => -50 + (sweep * step % 31))
        );
        bench.Start(ReleasedNode, "analyze", log, "--threshold", "-40", "--data", bench.Data).Succeeds();
        Run(bench, ReleasedNode, Measuring);

        List<Row> before = Export(bench, ReleasedNode);

        // Twenty quarter hours of the log, and one or two of the node.
        Assert.InRange(before.Count, (20 * 32) + 16, (20 * 32) + 32);
        AssertSame(before, Export(bench, Edgeocc.Binary));
    }

    [Fact]
    public void The_released_node_starts_on_a_directory_that_the_new_one_wrote()
    {
        using Bench bench = new();
        string scheduled = $"{Measuring}[schedule]\nstart = \"2020-01-01\"\nduration = \"1d\"\nrepeat = \"1d\"\n";
        Run(bench, Edgeocc.Binary, scheduled);
        double observations = Export(bench, Edgeocc.Binary).Sum(row => row["observations"]);

        Child released = Run(bench, ReleasedNode, scheduled);

        Assert.DoesNotContain("Check the card", released.Errors);
        Assert.True(Export(bench, ReleasedNode).Sum(row => row["observations"]) > observations);
        AssertSame(Export(bench, ReleasedNode), Export(bench, Edgeocc.Binary));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_store_that_the_released_hub_wrote_opens_whole(bool onPostgres)
    {
        using Headquarters fleet = new(onPostgres) { HubProgram = ReleasedHub };
        using Bench bench = new();
        fleet.Broker();
        Child releasedHub = fleet.CollectingHub();
        Run(bench, ReleasedNode, Measuring + fleet.Mqtt);
        WaitForAllRecords(fleet, bench);
        fleet.Command("plan", fleet.Files.Write("plan.toml", "# kept"), "--node", "site-07", "--wait", "1s").Succeeds();
        releasedHub.Signal("TERM").Succeeds();

        fleet.HubProgram = Repository.Published("edgeocc-hub");
        fleet.CollectingHub();

        AssertSame(Export(bench, ReleasedNode), AtHub(fleet).Csv());
        Assert.Equal("# kept", fleet.Rows("plans").Single().GetProperty("toml").GetString());
    }

    [Theory]
    [InlineData(true, false, false)]
    [InlineData(true, false, true)]
    [InlineData(false, true, false)]
    [InlineData(false, true, true)]
    public void Old_and_new_work_together_under_the_released_access_rules(
        bool nodeIsReleased,
        bool hubIsReleased,
        bool onPostgres
    )
    {
        using Headquarters fleet = new(onPostgres) { HubProgram = ReleasedHub };
        using Bench bench = new();
        fleet.Settings = $"{fleet.Mqtt}username = \"hub\"\npassword = \"the hub's own\"\n";
        string enrolled = fleet.Command("enroll", "site-07", "--mosquitto", fleet.Files.Root).Succeeds().Output;
        fleet.Broker($"password_file {fleet.Files["passwd"]}\nacl_file {fleet.Files["acl"]}");
        string config = bench.Files.Write(
            "node.toml",
            $"{enrolled.Replace("/var/lib/edgeocc", "data")}\n{Measuring}{(nodeIsReleased ? "" : AllStages)}"
        );
        Child node = bench.Start(nodeIsReleased ? ReleasedNode : Edgeocc.Binary, "run", "--config", config);
        // The hub misses these, and has to ask for them.
        bench.WaitForIntervals(2);
        fleet.HubProgram = hubIsReleased ? ReleasedHub : Repository.Published("edgeocc-hub");
        fleet.CollectingHub();
        fleet.Shows("state", state => state == "online");
        Child SendPlan(string toml, string wait) =>
            fleet.Command("plan", fleet.Files.Write("plan.toml", toml), "--node", "site-07", "--wait", wait).Succeeds();

        Assert.Contains("applied", SendPlan("[measurement]\nmargin_db = 8", "60s").Output);
        SendPlan("[schedule]\nstart = \"2150-01-01\"\nduration = \"1h\"", "1s");
        fleet.Shows("next_campaign_utc", time => time != "");

        WaitForAllRecords(fleet, bench);
        AssertSame(Export(bench, ReleasedNode), AtHub(fleet).Csv());
        Assert.Equal(0, fleet.Metric("rejected_total"));
        Assert.DoesNotContain("refused", node.Errors);
    }

    [Theory]
    [InlineData("direct")]
    [InlineData("session")]
    [InlineData("transaction")]
    public void A_released_hub_and_a_new_one_share_a_database_and_one_of_them_leads(string pooling)
    {
        using Headquarters fleet = new(onPostgres: true);
        using Bench bench = new();
        string pooled = fleet.Database!.UrlThrough(pooling);
        Child StartHub(bool isReleased)
        {
            fleet.HubProgram = isReleased ? ReleasedHub : Repository.Published("edgeocc-hub");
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
        node.Signal("TERM").Succeeds();
        // The view has the records of both, though only the new hub tells own_pct.
        Assert.Equal(
            ["f", "t"],
            fleet.Database.Query("select distinct own_pct is null from edgeocc.occupancy order by 1")
        );
    }

    private static Child Run(Bench bench, string program, string tables) =>
        bench.Start(program, "run", "--config", bench.Config(tables), "--for", "3s").Succeeds();

    private static List<Row> Export(Bench bench, string program) =>
        bench.Start(program, "export", "--data", bench.Data, "--per", "interval").Csv();

    private static Child AtHub(Headquarters fleet) => fleet.Command("export", "--node", "site-07", "--per", "interval");

    private static void WaitForAllRecords(Headquarters fleet, Bench bench)
    {
        static double Observations(List<Row> rows) => rows.Sum(row => row["observations"]);
        bool HasAll()
        {
            Child export = AtHub(fleet);
            return export.ExitCode == 0 && Observations(export.Csv()) == Observations(Export(bench, ReleasedNode));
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
