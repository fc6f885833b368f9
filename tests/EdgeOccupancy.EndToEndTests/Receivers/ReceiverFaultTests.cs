using System.Net.Sockets;
using System.Text;

namespace EdgeOccupancy.EndToEndTests;

/// <summary>
/// Each hop has a carrier that never stops, so any figure under 100 % there is time that was not measured and reads as
/// idle.
/// </summary>
[Trait("Needs", "RealTime")]
public sealed class ReceiverFaultTests : IDisposable
{
    private const double LowHz = 145e6;
    private const double HighHz = 150e6;
    private const string TwoHops =
        Bench.EverySecond
        + "[[band]]\nfrequency = \"145M\"\nbandwidth = \"25k\"\n[[band]]\nfrequency = \"150M\"\nbandwidth = \"25k\"\n";
    private readonly Bench _bench = new();
    private readonly Mosquitto _broker;

    public ReceiverFaultTests()
    {
        _bench.Scene($"emitter {LowHz} -30 0", $"emitter {HighHz} -30 0");
        _broker = _bench.Own(new Mosquitto(_bench.Files)).Start();
    }

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData("absent")]
    [InlineData("stall")]
    [InlineData("constant")]
    [InlineData("repeat")]
    [InlineData("untunable 149e6 151e6")]
    [InlineData("unlocked 149e6 151e6")]
    public void A_fault_is_a_marked_gap_and_one_event_and_ends_by_itself(string fault)
    {
        Child node = _bench.Run(TwoHops + _broker.Table);
        _bench.WaitForIntervals(2, row => row["observations"] > 0);
        string[] storedBefore = [.. Rows().SkipLast(2).Select(row => row.ToString())];

        _bench.Fault(fault);
        Wait.Until(
            () => Rows().Count(row => row.Hz == HighHz && row.Has("receiver_fault") && row.Has("gap")) >= 2,
            () => $"a gap in:\n{string.Join('\n', Rows())}"
        );
        _bench.Fault("");
        node.Says("The receiver works again").Signal("TERM").Succeeds();

        Assert.Equal(storedBefore, Rows().Take(storedBefore.Length).Select(row => row.ToString()));
        RequireNoFalseIdle();
        Wait.Until(() => _broker.Events("receiver").Length >= 2, () => "two events");
        Assert.Equal(["raised", "cleared"], _broker.Events("receiver"));
        Assert.Equal(
            fault.StartsWith("un", StringComparison.Ordinal),
            !Rows().Any(row => row.Hz == LowHz && row.Has("receiver_fault"))
        );
    }

    [Theory]
    [InlineData("clip", "overload")]
    [InlineData("drop", "samples_lost")]
    public void Poor_samples_are_flagged_and_raise_one_event(string fault, string flag)
    {
        _bench.Fault(fault);
        Child node = _bench.Run(
            $"{Bench.EverySecond}[[band]]\nfrequency = \"145M\"\nbandwidth = \"25k\"\n{_broker.Table}"
        );
        _bench.WaitForIntervals(3, row => row.Has(flag));
        node.Signal("TERM").Succeeds();

        RequireNoFalseIdle();
        Assert.Equal(["raised"], _broker.Events(flag));
    }

    [Theory]
    [InlineData("absent", "No receiver matches")]
    [InlineData("busy", "TV driver")]
    public void Without_a_device_at_the_start_it_is_ready_feeds_the_watchdog_and_measures_when_one_comes(
        string fault,
        string cause
    )
    {
        using Socket systemd = Systemd();
        _bench.Fault(fault);

        Child node = _bench.Run(TwoHops).Says(cause);
        Assert.Equal(["READY=1", "WATCHDOG=1", "WATCHDOG=1"], [Next(systemd), Next(systemd), Next(systemd)]);
        _bench.Fault("");

        node.Says("Measuring").Signal("TERM").Succeeds();
        RequireNoFalseIdle();
    }

    [Fact]
    public void A_call_that_never_returns_starves_the_watchdog_and_ends_in_a_restart_with_the_open_interval_saved()
    {
        using Socket systemd = Systemd();
        Child node = _bench.Run(TwoHops.Replace("\"1s\"", "\"60m\"") + _broker.Table).Says("Measuring");

        _bench.Fault("hang");
        node.Says("does not return");
        while (systemd.Available > 0 && Next(systemd) != "STOPPING=1") { }

        Assert.Equal(1, node.ExitCode);
        Assert.DoesNotContain("WATCHDOG=1", systemd.Available > 0 ? Next(systemd) : "");
        Assert.Contains(Rows(), row => row.Pct == 100 && row.Has("receiver_fault"));
        Assert.Equal(["raised"], _broker.Events("receiver"));
    }

    [Fact]
    public void Between_campaigns_the_receiver_is_closed_and_nothing_is_recorded()
    {
        _bench
            .Run($"{TwoHops}[schedule]\nstart = \"2020-01-01\"\nduration = \"2s\"\nrepeat = \"5s\"\n", "--for", "12s")
            .Succeeds();

        List<Row> observed = [.. Rows().Where(row => row["observations"] > 0)];
        Assert.All(observed, row => Assert.InRange(DateTime.Parse(row.Text["start_utc"], null).Second % 5, 0, 1));
        Assert.InRange(_bench.DongleLog.Count(entry => entry.What == "stop"), 2, 4);
        Assert.InRange(observed.Count, 6, 12);
    }

    [Theory]
    [InlineData("", 0, "ok +broker .*accepts")]
    [InlineData("absent", 1, "PROBLEM +receiver .*Check its cable")]
    [InlineData("clip", 1, "PROBLEM +overload .*Lower gain_db")]
    [InlineData("drop", 1, "PROBLEM +lost samples .*Lower sample_rate")]
    [InlineData("unlocked", 1, "PROBLEM +tuning .*145 MHz")]
    public void The_doctor_names_the_fault_and_the_fix(string fault, int exitCode, string line)
    {
        _bench.Fault(fault);
        Child doctor = _bench.Start(
            Edgeocc.Binary,
            "doctor",
            "--config",
            _bench.Config($"[[band]]\nfrequency = \"145M\"\nbandwidth = \"25k\"\n{_broker.Table}")
        );
        Assert.Equal(exitCode, doctor.ExitCode);
        Assert.Matches(line, doctor.Output);
    }

    private static string Next(Socket systemd)
    {
        byte[] message = new byte[256];
        return Encoding.ASCII.GetString(message, 0, systemd.Receive(message));
    }

    private Socket Systemd()
    {
        Socket systemd = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified)
        {
            ReceiveTimeout = 60_000,
        };
        systemd.Bind(new UnixDomainSocketEndPoint(_bench.Environment["NOTIFY_SOCKET"] = _bench.Files["notify"]));
        _bench.Environment["WATCHDOG_USEC"] = "60000000";
        return systemd;
    }

    private List<Row> Rows() => _bench.Export("--per", "interval");

    /// <summary>The look during which a fault begins may be half signal, so one per channel is let pass.</summary>
    private void RequireNoFalseIdle() =>
        Assert.All(_bench.Export(), row => Assert.InRange(row["observations"] - row["busy"], 0, 1));
}
