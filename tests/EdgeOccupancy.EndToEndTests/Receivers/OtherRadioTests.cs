namespace EdgeOccupancy.EndToEndTests;

/// <summary>The devices besides the usual dongle, each with the habits of its real driver.</summary>
[Trait("Needs", "RealTime")]
public sealed class OtherRadioTests : IDisposable
{
    private const int Channels = 300;
    private const double CarrierDbfs = -35;
    private const string Wide = "[[band]]\nfirst = \"145M\"\nlast = \"148.7375M\"\nstep = \"12.5k\"\n";
    private const string Narrow = "[[band]]\nfirst = \"145M\"\nlast = \"145.2375M\"\nstep = \"12.5k\"\n";

    /// <summary>The first lies at the edge of a hop, whatever its span.</summary>
    private static readonly double[] CarriersHz = [145e6, 145.9e6, 146.8e6, 148.7375e6];

    /// <summary>In the usual noise, the highest of some hundred looks is now and then half a dB too high.</summary>
    private static readonly string[] LoneCarrier = ["noise_lsb 1", $"emitter 145050000 {CarrierDbfs} 0"];

    private readonly Bench _bench = new();

    public OtherRadioTests() => _bench.Scene(CarriersHz.Select(hz => $"emitter {hz} {CarrierDbfs} 0"));

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData("airspy", "airspy", "rate 2500000")]
    [InlineData("airspy", "airspy-mini", "rate 3000000")]
    [InlineData("airspyhf", "", "rate 768000")]
    [InlineData("hackrf", "hackrf", "filter 1750000")]
    [InlineData("sdrplay", "", "filter 1536000")]
    [InlineData("plutosdr", "", "filter 2000000")]
    [InlineData("rtlsdr", "blog-v4", "start")]
    public void With_no_settings_every_carrier_is_in_its_channel_at_its_level(
        string driver,
        string model,
        string setting
    )
    {
        Run(driver, model, Wide, "--for", "4s").Succeeds();

        List<Row> rows = _bench.Export();
        Assert.Equal(Channels, rows.Count(row => row["observations"] > 0));
        Assert.Equal(CarriersHz, rows.Where(row => row.Pct > 50).Select(row => row.Hz));
        Assert.All(rows.Where(row => row.Pct > 50), row => Assert.Equal(CarrierDbfs, row["level_max_db"], 1.2));
        Assert.DoesNotContain(rows, row => row.Has("receiver_fault"));
        Assert.Contains(setting, _bench.DongleLog.Select(entry => entry.What));
    }

    [Theory]
    [InlineData("airspy", "2.5 MHz")]
    [InlineData("airspyhf", "768 kHz")]
    public void A_rate_that_the_device_lacks_is_refused_though_its_driver_takes_it(string driver, string listed) =>
        Assert.Contains(listed, Run(driver, driver, "sample_rate = \"2.4M\"\n" + Narrow, "--for", "20s").Refuses());

    [Theory]
    [InlineData("plain")]
    [InlineData("rtlsdr")]
    public void Nothing_is_counted_at_a_rate_other_than_the_one_reported(string driver)
    {
        _bench.Fault("fast");

        Child node = Run(driver, "", Wide, "--for", "4s");

        Assert.Matches("delivers about 2.(5|49|501)", node.Says("sample_rate").Errors);
        Assert.NotEqual(0, node.ExitCode);
        Assert.DoesNotContain(_bench.Intervals(), row => row["observations"] > 0);
    }

    [Fact]
    public void A_rate_that_goes_wrong_later_is_a_fault_that_ends_by_itself()
    {
        Child node = Run("rtlsdr", "", Wide).Says("Measuring");

        _bench.Fault("fast");
        node.Says("delivers about");
        _bench.Fault("");

        node.Says("works again").Signal("TERM").Succeeds();
        Assert.Contains(_bench.Export(), row => row.Has("receiver_fault"));
    }

    /// <summary>
    /// The real gains are the sums of the amplifiers' steps. The scene's levels hold at a request for 30.
    /// </summary>
    [Theory]
    [InlineData("sdrplay", 38, 38, 8)]
    [InlineData("sdrplay", 22, 22, -8)]
    [InlineData("hackrf", 39, 36, 10)]
    [InlineData("hackrf", 30, 26, 0)]
    [InlineData("airspy", 32, 54, 5.2)]
    [InlineData("rtlsdr", 30, 32.8, 0)]
    public void More_gain_db_is_more_gain_and_the_real_one_is_recorded(
        string driver,
        int askedDb,
        double realDb,
        double riseDb
    )
    {
        _bench.Scene(LoneCarrier);

        Run(driver, driver, $"gain_db = {askedDb}\n{Narrow}", "--for", "2s").Succeeds();

        Assert.Equal(CarrierDbfs + riseDb, _bench.Export()[4]["level_max_db"], 0.5);
        Edgeocc.Run("report", "--data", _bench.Data, "--out", _bench.Files["report.html"]).Succeeds();
        Assert.Contains($"gain {realDb} dB", File.ReadAllText(_bench.Files["report.html"]));
    }

    [Fact]
    public void A_calibration_is_looked_up_by_the_gain_that_was_asked_for()
    {
        _bench.Scene(LoneCarrier);
        _bench.Files.Write("offsets.csv", "frequency_hz,gain_db,offset_db\n145000000,30,-50\n146000000,30,-50\n");

        Run(
                "hackrf",
                "hackrf",
                $"{Narrow}[calibration]\nunit = \"dBm\"\noffset_table = \"offsets.csv\"\n",
                "--for",
                "2s"
            )
            .Succeeds();

        Assert.Equal(CarrierDbfs - 50, _bench.Export()[4]["level_max_db"], 0.5);
    }

    [Fact]
    public void A_retune_whose_failure_is_only_logged_is_a_gap()
    {
        _bench.Fault("untunable 147.5e6 150e6");

        Run("sdrplay", "", Wide, "--for", "3s").Succeeds().Says("cannot be tuned");

        List<Row> rows = _bench.Export();
        Assert.Equal(100, rows[0].Pct);
        Assert.Equal(0, rows[^1]["observations"]);
    }

    [Fact]
    public void A_lost_datagram_is_flagged()
    {
        _bench.Fault("lossy");

        Run("plain", "", Narrow, "--for", "3s").Succeeds();

        Assert.True(_bench.Export()[0].Has("samples_lost"));
    }

    [Fact]
    public void A_Blog_V4_on_an_old_library_is_named_with_the_remedy() =>
        Assert.Contains("librtlsdr 2.0", Run("rtlsdr", "blog-v4-on-old-library", Narrow, "--for", "20s").Refuses());

    [Fact]
    public void Behind_rtl_tcp_only_a_Blog_V4_goes_below_24_MHz()
    {
        int port = Wait.FreePort();
        string Tables(string more) =>
            $"[receiver]\nsource = \"rtl_tcp://127.0.0.1:{port}\"\n{more}[[band]]\nfrequency = \"7.1M\"\nbandwidth "
            + "= \"25k\"\n";
        _bench.Scene("emitter 7100000 -30 0");
        _bench.Environment["STANDIN_RADIO"] = "blog-v4";
        _bench.Start("rtl_tcp", "-a", "127.0.0.1", "-p", port);

        Assert.Contains("blog_v4 = true", _bench.Run(Tables(""), "--for", "30s").Refuses());
        _bench.Run(Tables("blog_v4 = true\n")).Says("Measuring").Signal("TERM").Succeeds();

        Assert.Equal(100, _bench.Export()[0].Pct);
    }

    [Theory]
    [InlineData("doctor")]
    [InlineData("run", "--for", "3s")]
    public void Plan_is_cautious_until_the_retune_has_been_timed(params string[] command)
    {
        _bench.Scene("retune_s 0.080");
        string config = _bench.Config(Wide);
        string Plan() => Edgeocc.Run("plan", "--config", config).Succeeds().Output;
        Assert.Contains("assumes 50 ms to retune", Plan());

        _ = _bench.Start(Edgeocc.Binary, [.. command, "--config", config]).ExitCode;

        Assert.Matches(@"with 8\d(\.\d)? ms to retune", Plan());
    }

    private Child Run(string driver, string model, string tables, params object[] arguments)
    {
        _bench.Environment["STANDIN_RADIO"] = model;
        return _bench.Run($"{Bench.EverySecond}[receiver]\nsource = \"soapy:driver={driver}\"\n{tables}", arguments);
    }
}
