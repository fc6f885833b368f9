using System.Text.Json;

namespace EdgeOccupancy.EndToEndTests;

/// <summary>
/// Records are kept through a false clock, a full card and a removed directory, or their loss is told.
/// </summary>
public sealed class KeepingTests : IDisposable
{
    private const string Node = Bench.Simulator + Bench.EverySecond + Bench.Pmr;
    private readonly Bench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public void A_false_date_after_a_restart_deletes_nothing_and_is_told()
    {
        GpsdStandIn gpsd = _bench.Own(new GpsdStandIn());
        string tables = $"{Node}{gpsd.Table}[storage]\nkeep = \"730d\"\n";
        Child node = _bench.Run(tables).Says("Measuring");
        Wait.Until(() => Status("clock") is "gps" or "ntp", () => "a trusted time");
        Assert.SkipWhen(Status("clock") == "ntp", "This machine has NTP, which goes before a GPS.");
        _bench.WaitForIntervals(2, row =>
            row.Text["flags"].Split(' ').All(flag => !flag.StartsWith("clock_", StringComparison.Ordinal))
        );
        node.Signal("TERM").Succeeds();
        List<string> before = Starts();

        gpsd.Error = TimeSpan.FromDays(7 * 1024);
        node = _bench.Run(tables).Says("Measuring");
        Wait.Until(() => Status("latitude_deg") is not null, () => "a fix");
        _bench.WaitForIntervals(_bench.Intervals().Count + 3);

        Assert.Superset(before.ToHashSet(), Starts().ToHashSet());
        node.Says("rollover").Signal("TERM").Succeeds();
        Assert.All(Starts(), start => Assert.True(DateTime.Parse(start, null) < DateTime.UtcNow.AddDays(1), start));
    }

    [Fact]
    public void A_stop_on_a_card_that_has_filled_stores_the_records_that_waited()
    {
        Child box = OnSmallCard(
            """
            "$0" run --config "$1" & node=$!
            until ls data/streams/*/*.db >/dev/null 2>&1; do sleep 0.1; done
            until [ -e stop ]; do cat /dev/zero >>data/filler 2>/dev/null; sleep 0.1; done
            kill $node; wait $node && "$0" export --data data --per interval
            """,
            out Mosquitto broker
        );
        box.Says("Records cannot be written");
        broker.WaitForSummaries(broker.Summaries.Length + 2);
        _bench.Files.Write("stop", "");

        Assert.Superset(
            broker.Summaries.Select(summary => summary.GetProperty("start_utc").ToString()).ToHashSet(),
            box.Csv().Select(row => row.Text["start_utc"]).ToHashSet()
        );
    }

    [Fact]
    public void A_stop_on_a_card_that_was_always_full_says_that_the_records_are_not_there()
    {
        Child box = OnSmallCard(
            """
            cat /dev/zero >data/filler 2>/dev/null
            "$0" run --config "$1" & node=$!
            until [ -e stop ]; do sleep 0.1; done; kill $node; wait $node
            """,
            out Mosquitto broker
        );
        broker.WaitForSummaries(1);
        _bench.Files.Write("stop", "");

        Assert.Equal(1, box.ExitCode);
        Assert.Matches("Stopped. [0-9]+ records? of this run could not be written", box.Errors);
        Assert.DoesNotContain("Records are in", box.Errors);
    }

    [Fact]
    public void A_data_directory_that_is_removed_between_two_records_is_told_and_locked_again()
    {
        Child node = _bench.Run($"{Bench.Simulator}[measurement]\ninterval = \"1h\"\n{Bench.Pmr}").Says("Measuring");

        Directory.Move(_bench.Data, _bench.Files["removed"]);
        node.Says("was removed or replaced");

        Assert.Contains("records_lost", Status("faults"));
        Assert.Contains("Another edgeocc", _bench.Run(Node, "--for", "1s").Refuses());
        Assert.DoesNotContain("Records are in", node.Signal("TERM").Succeeds().Errors);
    }

    private Child OnSmallCard(string script, out Mosquitto broker)
    {
        Assert.SkipUnless(
            _bench.Start("unshare", "-rm", "true").ExitCode == 0,
            "This machine allows no private mounts."
        );
        broker = _bench.Own(new Mosquitto(_bench.Files)).Start();
        Directory.CreateDirectory(_bench.Data);
        string mounted = $"mount -t tmpfs -o size=16m card data\n{script}";
        return _bench.Start("unshare", "-rm", "sh", "-c", mounted, Edgeocc.Binary, _bench.Config(Node + broker.Table));
    }

    private List<string> Starts() => _bench.Intervals().ConvertAll(row => row.Text["start_utc"]);

    private string? Status(string field)
    {
        var status = JsonElement.Parse(
            Edgeocc.Run("status", "--data", _bench.Data, "--format", "json").Succeeds().Output
        );
        return status.TryGetProperty(field, out JsonElement value) ? value.ToString() : null;
    }
}
