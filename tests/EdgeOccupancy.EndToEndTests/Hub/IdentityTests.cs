namespace EdgeOccupancy.EndToEndTests;

public class IdentityTests
{
    private const string Node = Bench.Simulator + Bench.EverySecond + Bench.Pmr;

    [Fact]
    public void A_restored_backup_reuses_no_identity()
    {
        using Headquarters fleet = new();

        RunRestoreAndRunAgain(fleet, Edgeocc.Binary);

        Assert.Equal(0, fleet.Metric("identity_conflicts_total"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Trait("Suite", "Release")]
    public void When_the_released_node_reuses_identities_the_hub_keeps_both_entries_and_says_so(bool onPostgres)
    {
        string released = Repository.Released("edgeocc");
        using Headquarters fleet = new(onPostgres);

        RunRestoreAndRunAgain(fleet, released);

        Assert.InRange(fleet.Metric("identity_conflicts_total"), 2, 9);
        Assert.Contains("restored", fleet.Logs);
        Assert.Contains(fleet.Rows("alerts"), alert => alert.GetProperty("kind").GetString() == "identity_conflict");
    }

    /// <summary>Requires that the hub ends with every interval of all three runs.</summary>
    private static void RunRestoreAndRunAgain(Headquarters fleet, string program)
    {
        using Bench bench = new();
        HashSet<string> measured = [];
        void Run()
        {
            bench.Start(program, "run", "--config", bench.Config(Node + fleet.Mqtt), "--for", "3s").Succeeds();
            measured.UnionWith(Observed(bench.Intervals()));
        }
        IEnumerable<string> AtHub() =>
            Observed(fleet.Command("export", "--node", "site-07", "--per", "interval").Csv());
        fleet.Broker();
        fleet.CollectingHub();

        Run();
        bench.Start("cp", "-a", "data", "backup").Succeeds();
        Run();
        Directory.Delete(bench.Data, recursive: true);
        Directory.Move(bench.Files["backup"], bench.Data);
        Run();

        Assert.InRange(measured.Count, 6, 15);
        Wait.Until(() => measured.SetEquals(AtHub()), () => $"{string.Join(' ', measured.Except(AtHub()))} at the hub");
    }

    private static IEnumerable<string> Observed(List<Row> rows) =>
        rows.Where(row => row["observations"] > 0).Select(row => row.Text["start_utc"]);
}
