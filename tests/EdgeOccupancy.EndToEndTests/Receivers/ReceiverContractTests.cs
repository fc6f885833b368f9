namespace EdgeOccupancy.EndToEndTests;

/// <summary>
/// One suite for every kind of receiver. Two bands, a hop apart, each have one carrier, at different places in the
/// band.
/// </summary>
[Trait("Needs", "RealTime")]
public sealed class ReceiverContractTests : IDisposable
{
    private static readonly double[] CarriersHz = [145_012_500, 150_025_000];
    private readonly Bench _bench = new();
    private readonly int _port = Wait.FreePort();

    public ReceiverContractTests() => _bench.Scene(CarriersHz.Select(hz => $"emitter {hz} -25 0"));

    public static TheoryData<string> Kinds => ["soapy", "rtl_tcp", "tinySA", "tinySA Ultra", "rigctld"];

    public void Dispose() => _bench.Dispose();

    [Theory]
    [MemberData(nameof(Kinds))]
    public void It_hops_with_no_ghost_and_a_loss_of_the_device_is_a_gap_that_ends_by_itself(string kind)
    {
        Action unplug = PlugIn(kind);
        Child node = _bench.Run(Config(kind));
        _bench.WaitForIntervals(3, row => row["observations"] > 0);

        unplug();
        _bench.WaitForIntervals(1, row => row.Has("receiver_fault") && row.Has("gap"));
        int before = _bench.Intervals().Count(row => row["observations"] > 0);
        PlugIn(kind);
        _bench.WaitForIntervals(before + 2, row => row["observations"] > 0);
        node.Says("works again").Signal("TERM").Succeeds();

        RequireTheScene(kind);
    }

    [Fact]
    public void SoapyRemote_works()
    {
        // The server announces itself by multicast, so it runs in a network of its own that has only loopback.
        Assert.SkipUnless(
            _bench.Start("unshare", "-rn", "true").ExitCode == 0,
            "This machine allows no private network."
        );
        // It also quits unless it finds a D-Bus, on which to wait for Avahi.
        const string Script =
            """ip link set lo up; export DBUS_SYSTEM_BUS_ADDRESS="$DBUS_SESSION_BUS_ADDRESS"; SoapySDRServer --bind=127.0.0.1:55132 >/dev/null 2>&1 & "$@"; status=$?; kill $!; exit $status""";

        _bench
            .Start(
                "unshare",
                "-rn",
                "dbus-run-session",
                "sh",
                "-c",
                Script,
                "sh",
                Edgeocc.Binary,
                "run",
                "--config",
                _bench.Config(Config("remote")),
                "--for",
                "10s"
            )
            .Succeeds();

        RequireTheScene("remote");
    }

    [Fact]
    public void A_backlog_in_rtl_tcp_makes_no_ghost()
    {
        PlugIn("rtl_tcp");
        Child node = _bench.Run(Config("rtl_tcp")).Says("Measuring");
        for (int pause = 0; pause < 4; pause++)
        {
            node.Signal("STOP");
            Thread.Sleep(900);
            node.Signal("CONT");
            Thread.Sleep(500);
        }
        node.Signal("TERM").Succeeds();

        RequireTheScene("rtl_tcp");
    }

    [Fact]
    public void Hamlibs_own_server_gives_its_level_and_the_true_revisit_time()
    {
        _bench.Start("rigctld", "-m", 1, "-T", "127.0.0.1", "-t", _port, "-C", "static_data=1");
        Wait.ForListener(_port);

        _bench.Run(Config("rigctld"), "--for", "5s").Succeeds();

        // With static data the dummy's meter shows 12 dB under S9.
        Assert.All(_bench.Export(), row =>
            Assert.Equal((100, -12, "dBS9"), (row.Pct, row["level_max_db"], row.Text["level_unit"]))
        );
        Assert.InRange(_bench.Export()[0]["revisit_s"], 6 * 0.25, 5);
    }

    [Fact]
    public void A_receiver_that_cannot_find_a_noise_floor_asks_for_a_threshold() =>
        Assert.Contains("threshold_db", _bench.Run(Config("rigctld").Replace("threshold_db = -30", "")).Refuses());

    private void RequireTheScene(string kind)
    {
        List<Row> rows = _bench.Export();
        Assert.All(rows, row => Assert.Equal(CarriersHz.Contains(row.Hz) ? 100 : 0, row.Pct, 0.5));
        Assert.All(rows, row => Assert.InRange(row["revisit_s"], 0.02, 4));
        Assert.Equal(
            kind switch
            {
                "rigctld" => -12,
                "tinySA" or "tinySA Ultra" => -60,
                _ => -25,
            },
            rows.Max(row => row["level_max_db"]),
            0.5
        );
    }

    private string Config(string kind)
    {
        var (source, rule, channels) = kind switch
        {
            "soapy" => ("soapy:driver=rtlsdr", "margin_db = 8", 20),
            "remote" => ("soapy:driver=remote,remote=tcp://127.0.0.1:55132,remote:driver=rtlsdr", "margin_db = 8", 20),
            "rtl_tcp" => ($"rtl_tcp://127.0.0.1:{_port}", "margin_db = 8", 20),
            "rigctld" => ($"rigctld://127.0.0.1:{_port}", "threshold_db = -30", 3),
            _ => ($"tinysa:{_bench.Files["tty"]}", "margin_db = 10", 20),
        };
        return $"[receiver]\nsource = \"{source}\"\n[measurement]\ninterval = \"2s\"\n{rule}\n"
            + string.Concat(
                ((double[])[145e6, 150e6]).Select(hz =>
                    $"[[band]]\nfirst = {hz}\nlast = {hz + ((channels - 1) * 12_500)}\nstep = \"12.5k\"\n"
                )
            );
    }

    private Action PlugIn(string kind)
    {
        _bench.Fault("");
        Child Python(string script, params object[] arguments) =>
            _bench
                .Start(
                    "/usr/bin/python3",
                    [Repository.PathOf($"tests/stand-ins/{script}"), .. arguments, .. CarriersHz]
                )
                .Says("ready");
        return kind switch
        {
            "soapy" => () => _bench.Fault("absent"),
            "rtl_tcp" => _bench.Start("rtl_tcp", "-a", "127.0.0.1", "-p", _port).Dispose,
            "rigctld" => Python("rig.py", _port).Dispose,
            _ => Python("tinysa.py", _bench.Files["tty"], kind == "tinySA" ? "basic" : "ultra").Dispose,
        };
    }
}
