using System.Text.Json;

namespace EdgeOccupancy.EndToEndTests;

/// <summary>Power, card, clock and board. The simulator has a carrier on PMR 11 that never stops.</summary>
public sealed class SiteFaultTests : IDisposable
{
    private const string Node = Bench.Simulator + Bench.EverySecond + Bench.Pmr;
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public void A_need_that_the_retune_does_not_allow_is_told_by_plan_and_by_the_status()
    {
        const string Bands =
            Bench.Pmr
            + "shortest_transmission = \"100ms\"\n[[band]]\nname = \"Calm\"\nfirst = \"150M\"\n"
            + "last = \"151M\"\nstep = \"25k\"\nshortest_transmission = \"1m\"\n";
        _bench.Scene("retune_s 0.040");

        Child plan = Edgeocc.Run("plan", "--config", _bench.Config(Bands)).Succeeds();
        _bench.Run(Bands).Says("Measuring");
        Wait.Until(() => Status().GetProperty("faults").TryGetProperty("revisit", out _), () => "the fault");

        string told = Status().GetProperty("faults").GetProperty("revisit").GetString()!;
        Assert.All([plan.Errors, told], text =>
            Assert.Matches("PMR446.* half its shortest transmission, 100 ms", text)
        );
        Assert.All([plan.Errors, told], text => Assert.DoesNotContain("Calm", text));
    }

    [Fact]
    public void Kill_9_changes_and_loses_nothing_that_was_stored_or_sent()
    {
        Mosquitto broker = _bench.Own(new Mosquitto(_bench.Files)).Start();
        Random random = new(9);
        HashSet<string> seen = [];
        for (int kill = 0; kill < 8; kill++)
        {
            Child node = _bench.Run(Node + broker.Table).Says("Measuring");
            Thread.Sleep(random.Next(1000, 2200));
            node.Dispose();
            // The last interval may yet be joined by the next run's half of it.
            HashSet<string> now =
            [
                .. _bench.Intervals().Where(row => row["observations"] > 0).Select(row => row.ToString()),
            ];
            Assert.Superset(seen, now);
            seen = [.. now.SkipLast(1)];
        }

        Assert.DoesNotContain("damaged", Edgeocc.Run("export", "--data", _bench.Data).Succeeds().Errors);
        Assert.Subset(
            _bench.Intervals().Select(row => row.Text["start_utc"]).ToHashSet(),
            broker.Summaries.Select(summary => summary.GetProperty("start_utc").ToString()).ToHashSet()
        );
        Assert.All(
            broker.Summaries.GroupBy(summary => $"{summary.GetProperty("stream")}/{summary.GetProperty("sequence")}"),
            same => Assert.Single(same.DistinctBy(summary => summary.ToString()))
        );
        Assert.Equal(100, _bench.Export()[10].Pct);
    }

    [Theory]
    [InlineData("head -c 9M /dev/zero >data/filler", "rm data/filler")]
    [InlineData("mount -o remount,ro data", "mount -o remount,rw data")]
    public void A_full_or_read_only_card_stops_neither_measuring_nor_sending_and_storing_resumes(
        string fault,
        string repair
    )
    {
        Assert.SkipUnless(
            _bench.Start("unshare", "-rm", "true").ExitCode == 0,
            "This machine allows no private mounts."
        );
        Mosquitto broker = _bench.Own(new Mosquitto(_bench.Files)).Start();
        Directory.CreateDirectory(_bench.Data);
        string script = $"""
            mount -t tmpfs -o size=8m card data; {fault}
            "$0" run --config "$1" & node=$!
            until [ -e repair ]; do sleep 0.1; done; {repair}
            until [ -e stop ]; do sleep 0.1; done; kill $node; wait $node && "$0" export --data data --per interval
            """;

        Child box = _bench
            .Start("unshare", "-rm", "sh", "-c", script, Edgeocc.Binary, _bench.Config(Node + broker.Table))
            .Says("Records cannot be written");
        broker.WaitForSummaries(3);
        _bench.Files.Write("repair", "");
        box.Says("The store works again");
        _bench.Files.Write("stop", "");

        Assert.Superset(
            broker.Summaries.Select(summary => summary.GetProperty("start_utc").ToString()).ToHashSet(),
            box.Csv().Select(row => row.Text["start_utc"]).ToHashSet()
        );
        Assert.Equal(["raised", "cleared"], broker.Events("store"));
    }

    [Fact]
    public void Gpsd_gives_the_position_and_a_trusted_time()
    {
        int port = Wait.FreePort();
        DateTime start = DateTime.UtcNow.Date.AddDays(3);
        static string Sentence(string body) => $"${body}*{body.Aggregate(0, (sum, letter) => sum ^ letter):X2}\r\n";
        string log = _bench.Files.Write(
            "gps.nmea",
            string.Concat(
                Logs.Every(1, 200, start)
                    .Select(time =>
                        Sentence($"GPRMC,{time:HHmmss}.00,A,5230.000,N,00515.000,W,0.0,0.0,{time:ddMMyy},,,A")
                    )
            )
        );
        Child node = _bench.Run($"{Node}[board]\ngpsd = \"127.0.0.1:{port}\"\n").Says("no fix from gpsd");
        _bench.WaitForIntervals(1);
        bool hasNtp = Status().GetProperty("clock").GetString() == "ntp";

        _bench.Start("/usr/bin/python3", "/usr/bin/gpsfake", "-1", "-q", "-c", 1, "-P", port, log);
        Wait.Until(() => Status().TryGetProperty("latitude_deg", out _), () => "a position");

        Assert.Equal(
            (52.5, -5.25, hasNtp ? "ntp" : "gps"),
            (
                Status().GetProperty("latitude_deg").GetDouble(),
                Status().GetProperty("longitude_deg").GetDouble(),
                Status().GetProperty("clock").GetString()
            )
        );
        node.Signal("TERM").Succeeds();
        // Without NTP, the records from before the fix move to the GPS's day too.
        Assert.All(_bench.Intervals(), row =>
            Assert.Equal(
                (false, !hasNtp),
                (row.Has("clock_doubtful"), DateTime.Parse(row.Text["start_utc"], null) > start.AddDays(-1))
            )
        );
    }

    [Fact]
    public void Board_parts_that_are_missing_do_not_stop_measuring()
    {
        // A chip and a bus that no machine has.
        Child node = _bench.Run(
            $"{Node}antenna = 1\n[board]\ngpio_chip = 99\nled_pin = 17\nantenna_pins = [5]\ni2c_bus = 99\n"
                + "ds3231 = true\nina219_address = 0x40\nbme280_address = 0x76\n"
        );
        _bench.WaitForIntervals(2, row => row["observations"] > 0 && row.Has("antenna_unknown"));

        Assert.Superset(
            new HashSet<string> { "gpio", "rtc", "supply_monitor", "enclosure_sensor" },
            Status().GetProperty("faults").EnumerateObject().Select(fault => fault.Name).ToHashSet()
        );
        Assert.Matches(
            "PROBLEM +rtc .*DS3231",
            _bench.Start(Edgeocc.Binary, "doctor", "--config", _bench.Files["node.toml"]) is { ExitCode: 1 } doctor
                ? doctor.Output
                : ""
        );
        node.Signal("TERM").Succeeds();
    }

    /// <summary>The published node leaves out most of the library in which the sensor's binding gives its readings.</summary>
    [Fact]
    public void The_enclosure_sensor_is_read_through_the_real_bus_driver()
    {
        _bench.Environment["LD_LIBRARY_PATH"] += $":{Repository.PathOf("artifacts/stand-in-dongle/i2c")}";
        Child node = _bench.Run($"{Node}[board]\ni2c_bus = 98\nbme280_address = 0x76\n");
        _bench.WaitForIntervals(2);

        Wait.Until(
            () => Status().TryGetProperty("enclosure_c", out var celsius) && celsius.ToString() == "25.1",
            () => $"{Status()}"
        );
        // With no trimming for humidity, the data sheet's formula gives 0.
        Assert.Equal(0, Status().GetProperty("humidity_pct").GetDouble());
        node.Signal("TERM").Succeeds();
    }

    private JsonElement Status() =>
        JsonElement.Parse(Edgeocc.Run("status", "--data", _bench.Data, "--format", "json").Succeeds().Output);
}
