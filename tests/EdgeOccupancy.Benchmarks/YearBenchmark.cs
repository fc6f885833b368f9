using System.Diagnostics;
using EdgeOccupancy.Node.Storing;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Benchmarks;

/// <summary>
/// Run by `make bench`: 35,040 intervals of 2,000 channels, stored and sent one by one, with a restart every quarter of
/// the year.
/// </summary>
public class YearBenchmark
{
    private const int Quarter = 35_040 / 4;

    [Fact(Explicit = true)]
    public void A_year()
    {
        using Scratch scratch = new();
        IntervalRecord record = Traffic.Records(channels: 2000, count: 1)[0];
        Console.WriteLine(
            $"a year of records of {PackedRecord.Of(record).Bytes.Length / 2000.0:0.0} bytes a channel:\n"
                + "  days  start-up ms  ms a record  MB written a day  live memory MB  store MB"
        );
        for (int quarter = 0; quarter < 4; quarter++)
        {
            CountingDisk disk = new();
            StoreDirectory directory = new(scratch.Root, disk);
            var watch = Stopwatch.StartNew();
            using (var store = StoreWriter.ForNode(directory, "n", Assert.Fail))
            {
                Outbox outbox = new(directory, Assert.Fail, Assert.Fail);
                DateTime now = default;
                using StoreQueue queue = new(store, outbox, new(), new(Assert.Fail, _ => { }), () => now, () => { });
                foreach (DateTime time in Logs.Every(900, Quarter, Logs.Start.AddSeconds(900.0 * quarter * Quarter)))
                {
                    queue.Store([record with { StartUtc = now = time }]);
                    Assert.Single(Traffic.Drain(outbox));
                }
            }
            double perRecordMs = watch.Elapsed.TotalMilliseconds / Quarter;
            double liveMb = GC.GetTotalMemory(forceFullCollection: true) / 1e6;
            double dailyMb = disk.WrittenBytes / 1e6 / (Quarter / 96.0);
            double startMs = Enumerable.Range(0, 7).Min(_ => StartMs(scratch.Root));
            double storeMb =
                new DirectoryInfo(scratch.Root)
                    .EnumerateFiles("*", SearchOption.AllDirectories)
                    .Sum(file => file.Length) / 1e6;
            string[] figures =
            [
                $"{(quarter + 1) * Quarter / 96}",
                $"{startMs:0}",
                $"{perRecordMs:0.00}",
                $"{dailyMb:0.0}",
                $"{liveMb:0.0}",
                $"{storeMb:0}",
            ];
            Console.WriteLine(
                string.Concat(figures.Zip([6, 13, 13, 18, 16, 10], (figure, width) => figure.PadLeft(width)))
            );
        }
    }

    /// <summary>With spill, ghosts and emitters, which the year's records lack.</summary>
    [Fact(Explicit = true)]
    public void A_record_of_real_air()
    {
        AirRun run = new AirRun(AirScene.FromSeed(301, "--masts --seconds 900")) { IntervalS = 900 }.For(900);

        double bytes = PackedRecord.Of(Assert.Single(run.Records)).Bytes.Length / 2000.0;
        FleetBenchmark.Show("15 minutes of the realistic scene", $"{bytes:0.0}", "bytes a channel, at most 18, aim 12");
    }

    /// <summary>Of the published node on a copy of the store, until it measures.</summary>
    private static double StartMs(string store)
    {
        using Scratch copy = new();
        new Child("cp", ["-al", store, copy["data"]]).Succeeds();
        string config = copy.Write(
            "node.toml",
            "[node]\nid = \"n\"\ndata_dir = \"data\"\n[receiver]\nsource = \"simulator\"\n[[band]]\npreset = \"PMR446\"\n"
        );
        ProcessStartInfo start = new(Repository.Published("edgeocc"), ["run", "--config", config])
        {
            RedirectStandardError = true,
        };
        var watch = Stopwatch.StartNew();
        using Process node = Process.Start(start)!;
        string? line;
        do
        {
            line = node.StandardError.ReadLine();
            Assert.NotNull(line);
        } while (!line.Contains("Measuring", StringComparison.Ordinal));
        double startMs = watch.Elapsed.TotalMilliseconds;
        node.Kill();
        node.WaitForExit();
        return startMs;
    }
}
