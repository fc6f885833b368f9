using EdgeOccupancy.Core.Records.Encoding;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.UnitTests;

[Trait("Speed", "Slow")]
public class FleetReaderTests
{
    [Fact]
    public void After_a_correction_that_overrules_the_clock_a_period_is_read_without_the_rest_of_the_history()
    {
        using Archive hub = new();
        DateTime bootUtc = Logs.Start.AddDays(90);
        IntervalRecord TenHoursAhead(int k) =>
            Past.Record(Archive.Node, 2 + k, bootUtc.AddHours(10).AddSeconds(900 * k), 5) with
            {
                Clock = new(ClockSource.Gps, "boot", 900 * k),
            };
        hub.Add([
            Past.Record(Archive.Node, 1, Logs.Start, 5),
            TenHoursAhead(0),
            new ClockCorrection("boot", bootUtc, 2000, Trusted: true, Overrules: true) { Id = IdOf(4) },
        ]);
        hub.Upkeep(bootUtc);
        // Whoever reads this file now is warned, and that fails the test.
        File.WriteAllText(Directory.GetFiles(hub.Files["hub/nodes/n/trusted"]).Min()!, "damaged");

        hub.Add([TenHoursAhead(1), new ClockCorrection("next boot", bootUtc, 0, Trusted: true) { Id = IdOf(5) }]);

        DateTime[] Starts() => [.. hub.History.Records(bootUtc, bootUtc.AddDays(1)).Select(each => each.StartUtc)];
        Assert.Equal(Logs.Every(900, 2, bootUtc), Starts());
        hub.Upkeep(bootUtc);
        Assert.Equal(Logs.Every(900, 2, bootUtc), Starts());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Every_period_has_the_records_that_the_corrections_put_there_however_far_the_roll_ups_have_got(int seed)
    {
        Random random = new(seed);
        DateTime AnyTime() => Logs.Start.AddSeconds(900 * random.Next(96));
        List<Entry> entries = [];
        foreach (string boot in (string[])["a", "b", "c"])
        {
            DateTime zeroUtc = AnyTime();
            for (int k = 0; k < 12; k++)
            {
                zeroUtc = random.Next(4) == 0 ? AnyTime() : zeroUtc;
                bool isTrusted = random.Next(3) > 0;
                ClockStamp clock = new(isTrusted ? ClockSource.Gps : ClockSource.Unsynchronised, boot, 900 * k);
                Entry entry =
                    k % 5 == 4
                        ? new ClockCorrection(boot, zeroUtc, 900 * k, isTrusted, Overrules: random.Next(2) == 0)
                        : Past.Record("", 0, zeroUtc.AddSeconds(900 * k), 5) with
                        {
                            Clock = clock,
                        };
                entries.Add(entry with { Id = IdOf(entries.Count + 1) });
            }
        }
        Entry[] arriving = [.. entries];
        random.Shuffle(arriving);
        using Archive hub = new();

        for (int count = 3; count <= arriving.Length; count += 3)
        {
            hub.Add(arriving[(count - 3)..count]);
            if (random.Next(2) == 0)
            {
                hub.Upkeep(Logs.Start);
            }

            Corrections corrections = new(arriving[..count].OfType<ClockCorrection>().Select(EntryCodec.Encode));
            DateTime fromUtc = AnyTime();
            DateTime toUtc = fromUtc.AddHours(8);
            var expected = arriving[..count]
                .OfType<IntervalRecord>()
                .Select(record => Told(corrections.Apply(PackedRecord.Of(record))))
                .Where(each => each.StartUtc >= fromUtc && each.StartUtc < toUtc);
            Assert.Equal(expected.Order(), FleetReader.Open(hub.Store, "n").Records(fromUtc, toUtc).Select(Told));
        }
    }

    private static EntryId IdOf(int sequence) => new(Archive.Node, Past.Stream, sequence);

    private static (DateTime StartUtc, long Sequence, Quality Flags) Told(PackedRecord packed) =>
        (packed.StartUtc, packed.Unpack().Id.Sequence, packed.Unpack().Flags);
}
