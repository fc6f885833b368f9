using System.Net.Sockets;
using System.Text;

namespace EdgeOccupancy.EndToEndTests;

public sealed class ServiceTests : IDisposable
{
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public void Systemd_is_told_and_SIGTERM_stores_the_partial_interval()
    {
        using Socket systemd = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified)
        {
            ReceiveTimeout = 60_000,
        };
        systemd.Bind(new UnixDomainSocketEndPoint(_bench.Environment["NOTIFY_SOCKET"] = _bench.Files["notify"]));
        byte[] message = new byte[256];

        Child node = _bench.Run(Bench.Simulator + Bench.Pmr);
        Assert.Equal("READY=1", Encoding.ASCII.GetString(message, 0, systemd.Receive(message)));
        node.Says("Measuring").Signal("TERM").Succeeds();

        Assert.Contains(_bench.Intervals(), row =>
            row["observations"] > 0 && row.Has("partial") && row["duration_s"] == 900
        );
    }

    [Fact]
    public void A_second_node_on_the_directory_is_refused_while_export_works()
    {
        _bench.Run(Bench.Simulator + Bench.EverySecond + Bench.Pmr);
        _bench.WaitForIntervals(1);
        Assert.Contains("Another edgeocc", _bench.Run(Bench.Simulator + Bench.Pmr).Refuses());
    }

    [Fact]
    public void Scans_of_a_chosen_band_are_kept_as_SM1809_within_their_budget()
    {
        string scans = Directory.CreateDirectory(Path.Combine(_bench.Data, "scans")).FullName;
        string old = _bench.Files.Write("data/scans/old.sm1809", new byte[19_000]);
        Child node = _bench.Run(
            $"{Bench.Simulator}{Bench.Pmr}record_scans = true\n[[band]]\npreset = \"FRS\"\n[scans]\n"
                + "every = \"100ms\"\nbudget_mb = 0.02\n"
        );
        Wait.Until(() => !File.Exists(old), () => "the oldest scans to go");
        node.Signal("TERM").Succeeds();

        List<Row> rows = Edgeocc.Analyze([.. Directory.GetFiles(scans), "--threshold", -52]);
        Assert.Equal(
            (16, 446_131_250, 100, 0, "dBFS"),
            (rows.Count, rows[10].Hz, rows[10].Pct, rows[1].Pct, rows[0].Text["level_unit"])
        );
        Assert.InRange(Directory.GetFiles(scans).Sum(path => new FileInfo(path).Length), 1, 20_000);
    }

    [Fact]
    public void A_record_is_synced_before_it_is_sent_and_no_samples_are_written()
    {
        Mosquitto broker = _bench.Own(new Mosquitto(_bench.Files)).Start();
        string config = _bench.Config(Bench.Simulator + Bench.Pmr + broker.Table);

        _bench
            .Start(
                "strace",
                "-f",
                "-y",
                "-s",
                80,
                "-e",
                "trace=fsync,sendto,sendmsg",
                "-o",
                "trace",
                Edgeocc.Binary,
                "run",
                "--config",
                config,
                "--for",
                "3s"
            )
            .Succeeds();

        string[] calls = [.. File.ReadLines(_bench.Files["trace"]).TakeWhile(call => !call.Contains("site-07/record"))];
        broker.WaitForSummaries(1);
        Assert.Contains(calls.SkipWhile(call => !call.Contains("new.db.tmp>")), call =>
            System.Text.RegularExpressions.Regex.IsMatch(call, "fsync.*streams/[0-9a-f]{16}>")
        );
        Assert.InRange(
            new DirectoryInfo(_bench.Data).EnumerateFiles("*", SearchOption.AllDirectories).Sum(file => file.Length),
            1,
            150_000
        );
    }
}
