namespace EdgeOccupancy.EndToEndTests;

/// <summary>From the hub's command to the node's installer, with bundles that the real RAUC has signed.</summary>
public sealed class UpdateTests : IDisposable
{
    private const string Version = "20261201.5";
    private const string Measuring = Bench.Simulator + Bench.EverySecond + Bench.Pmr;

    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_node_gets_only_what_it_lacks_and_only_once_though_broker_and_node_are_killed(bool onPostgres)
    {
        // The second crosses from one of PostgreSQL's pieces into the next.
        (int Offset, int Bytes)[] lacking = [(40_960, 131_072), (1_000_000, 400_000), (2_500_000, 4096)];
        const string SmallPackets = "allow_anonymous true\nmax_packet_size 10000";
        using Headquarters fleet = new(onPostgres);
        Child broker = fleet.Broker(SmallPackets);
        fleet.CollectingHub();
        fleet.Command("enroll", "site-07").Succeeds();
        string bundle = Bundle();
        Assert.Matches($"site-07 +{Version} +waiting", Send(fleet, bundle, "--node", "site-07", "--wait", "1s").Output);
        SlotsStandIn slots = _bench.Own(new SlotsStandIn { Lacking = lacking });
        Child? node = null;
        Queue<Action> mishaps = new([
            () => { },
            () =>
            {
                broker.Dispose();
                broker = fleet.Broker(SmallPackets);
            },
            () =>
            {
                node!.Dispose();
                node = StartNode(fleet, "site-07", slots);
            },
        ]);
        slots.BeforeReading = _ => (mishaps.TryDequeue(out Action? next) ? next : null)?.Invoke();

        node = StartNode(fleet, "site-07", slots);

        fleet.Shows("update_state", state => state == "pending");
        byte[] whole = File.ReadAllBytes(bundle);
        Assert.Equal(5, slots.Read.Count);
        Assert.All(lacking, part =>
            Assert.Equal(whole.AsSpan(part.Offset, part.Bytes).ToArray(), slots.Read[part.Offset])
        );
        // Since the kill, it has needed only the block of 32 kB that holds the last part.
        Assert.Equal(32_768, fleet.Rows("nodes")[0].GetProperty("update_fetched_bytes").GetInt32());
        slots.Note("applied");
        fleet.Shows("update_state", state => state == "applied");
        Assert.Empty(Directory.GetFileSystemEntries(_bench.Files["site-07/update"]));
    }

    [Fact]
    public void A_roll_out_stops_when_its_first_node_rolls_back_and_goes_on_when_it_succeeds()
    {
        using Headquarters fleet = new();
        fleet.Broker();
        fleet.CollectingHub();
        SlotsStandIn[] slots = [_bench.Own(new SlotsStandIn()), _bench.Own(new SlotsStandIn())];
        StartNode(fleet, "a", slots[0]);
        StartNode(fleet, "b", slots[1]);
        Wait.Until(
            () => fleet.Rows("nodes").Count(row => $"{row.GetProperty("state")}" == "online") == 2,
            () => fleet.Logs
        );
        void Await(string states) =>
            Wait.Until(
                () => string.Join(' ', fleet.Rows("nodes").Select(row => row.GetProperty("update_state"))) == states,
                () => $"{states} in {fleet.Get("api/v1/nodes")}"
            );
        string bundle = Bundle();

        Send(fleet, bundle, "--group", "all", "--first", 1, "--wait", "1s");
        Await("pending waiting");
        slots[0].Note("reverted", "The node did not start.");
        Await("reverted stopped");
        Child shown = fleet.Command("update");
        Assert.Equal(2, shown.ExitCode);
        Assert.Contains("a went back to its old system. The node did not start.", shown.Errors);
        Wait.Until(
            () => fleet.Get("api/v1/alerts").Contains("update_stopped", StringComparison.Ordinal),
            () => fleet.Logs
        );
        Assert.Empty(slots[1].Read);

        Send(fleet, bundle, "--group", "all", "--first", 1, "--wait", "1s");
        Await("pending waiting");
        slots[0].Note("applied");
        Await("applied pending");
        Assert.Equal(
            "cleared",
            fleet
                .Rows("alerts")
                .First(row => $"{row.GetProperty("kind")}" == "update_stopped")
                .GetProperty("state")
                .GetString()
        );
    }

    [Fact]
    [Trait("Suite", "Release")]
    public void A_released_node_is_told_apart_and_a_released_hub_opens_the_store_afterwards()
    {
        using Headquarters fleet = new();
        fleet.Broker();
        Child hub = fleet.CollectingHub();
        _bench.Start(Repository.Released("edgeocc"), "run", "--config", _bench.Config(Measuring + fleet.Mqtt));
        fleet.Shows("state", state => state == "online");

        Child sent = fleet.Command("update", Bundle(), "--node", "site-07", "--wait", "60s");

        Assert.Equal(2, sent.ExitCode);
        Assert.Matches("refused +This node has no system slots", sent.Output);
        hub.Signal("TERM").Succeeds();
        fleet.HubProgram = Repository.Released("edgeocc-hub");
        fleet.CollectingHub();
        SlotsStandIn slots = _bench.Own(new SlotsStandIn());
        slots.Note("applied");
        StartNode(fleet, "newer", slots);
        Wait.Until(
            () => fleet.Rows("nodes").Count(row => $"{row.GetProperty("state")}" == "online") == 2,
            () => fleet.Logs
        );
        Assert.Equal(0, fleet.Metric("rejected_total"));
    }

    [Fact]
    public void Mistakes_are_explained_and_send_nothing()
    {
        using Headquarters fleet = new();
        fleet.Command("enroll", "site-07").Succeeds();
        string bundle = Bundle();
        string Refusal(params object[] arguments) => fleet.Command(["update", .. arguments]).Refuses();

        Assert.Contains("is not an update bundle", Refusal(_bench.Files["keys/edgeocc-update.pem"], "--group", "all"));
        _bench.Files.Write("cut.raucb", File.ReadAllBytes(bundle)[..^100]);
        Assert.Contains("was cut short", Refusal(_bench.Files["cut.raucb"], "--group", "all"));
        Assert.Contains("There is no file", Refusal("nowhere.raucb", "--group", "all"));
        Assert.Contains("for no node", Refusal(bundle));
        Assert.Contains("Did you mean site-07?", Refusal(bundle, "--node", "site07"));
        Assert.Contains("Name the bundle", Refusal("--group", "all"));
        Assert.Contains("whole number", Refusal(bundle, "--group", "all", "--first", 0));
        Assert.Contains("No update has been sent", fleet.Command("update").Succeeds().Output);
        Assert.Contains(
            "has a key already",
            new Child(Repository.PathOf("image/make-keys"), [_bench.Files["keys"]]).Refuses()
        );
    }

    private static Child Send(Headquarters fleet, params object[] arguments) =>
        fleet.Command(["update", .. arguments]).Succeeds();

    /// <summary>Of about 3 MB.</summary>
    private string Bundle()
    {
        byte[] noise = new byte[3_000_000];
        new Random(1).NextBytes(noise);
        Directory.CreateDirectory(_bench.Files["root/usr/lib/edgeocc"]);
        _bench.Files.Write("root/noise", noise);
        _bench.Start("/usr/sbin/mke2fs", "-q", "-t", "ext4", "-b", 4096, "-d", "root", "system.ext4", "8M").Succeeds();
        _bench.Start(Repository.PathOf("image/make-keys"), "keys").Succeeds();
        _bench.Environment["SYSTEM_VERSION"] = Version;
        return _bench
            .Start(Repository.PathOf("image/build-bundle"), "system.ext4", _bench.Files.Root, "keys")
            .Succeeds()
            .Output;
    }

    private Child StartNode(Headquarters fleet, string id, SlotsStandIn slots)
    {
        string config = _bench.Files.Write(
            $"{id}.toml",
            $"[node]\nid = \"{id}\"\ndata_dir = \"{id}\"\n{Measuring}{fleet.Mqtt}"
        );
        return _bench.Start("env", $"EDGEOCC_UPDATES={slots.Directory}", Edgeocc.Binary, "run", "--config", config);
    }
}
