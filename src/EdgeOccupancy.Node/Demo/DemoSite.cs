using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Receivers.Simulation;
using EdgeOccupancy.Storage;
using EdgeOccupancy.Web.Reports;

namespace EdgeOccupancy.Node.Demo;

/// <summary>
/// An invented site. Its IQ samples go through the same pipeline and store as a real receiver's; only time is skipped.
/// </summary>
internal static class DemoSite
{
    public const int IntervalS = 900;
    private const string NodeId = "demo";
    private const double RevisitS = 2;
    private static readonly TimeSpan Length = TimeSpan.FromDays(2);

    /// <summary>The receiver is unplugged for a while, to show how a gap looks.</summary>
    private static readonly TimeSpan OutageStart = TimeSpan.FromHours(27);
    private static readonly TimeSpan OutageEnd = TimeSpan.FromHours(30);

    private static Site Site { get; } =
        new()
        {
            Name = "Simulated site",
            LatitudeDeg = 52.37,
            LongitudeDeg = 9.73,
            Antenna = "Discone, vertical",
            AntennaPosition = "Roof mast, 18 m above ground",
            TimeZone = "UTC",
        };

    private static HopPlan Plan { get; } =
        Planner.ForReceiver(
            [
                Band.Parse("PMR446", ThresholdRule.Default),
                new(new("Beacon", Beacon: true), [new(432_450_000, 12_500, "Beacon")], ThresholdRule.Default),
            ],
            250_000,
            null
        );

    public static ListedChannel[] Assignments { get; } =
    [
        Assigned(0, "Offices"),
        Assigned(1, "Car park"),
        Assigned(2, "Warehouse"),
        Assigned(4, "Night guard"),
        Assigned(5, "Telemetry", "fixed"),
        Assigned(7, "Shuttle buses"),
        Assigned(12, "Cleaning"),
        new(Plan.Bands[1].Channels[0], "beacon"),
    ];

    /// <summary>The warehouse's channel, on both evenings.</summary>
    public static Complaint ComplaintBefore(DateTime endUtc) =>
        new(
            Assignments[2].Channel.FrequencyHz,
            [(endUtc.AddHours(-31), endUtc.AddHours(-27)), (endUtc.AddHours(-7), endUtc.AddHours(-3))]
        );

    public static NodeConfig Config(string directory) =>
        new(NodeId, directory, Site, new("simulator", Plan.SampleRateHz), IntervalS, Plan);

    public static void Fill(string directory, DateTime endUtc, Action<double?> progress)
    {
        using var store = StoreWriter.ForNode(new(directory), NodeId, _ => { });
        SkippingTime time = new(endUtc - Length);
        using SimulatedReceiver receiver = new(SimulatedSite.For(Plan), Plan.SampleRateHz, time, retuneS: 0, time.Skip);
        Source source = receiver.Source with { Software = Product.Software, PlanVersion = Plan.Version };
        IqLookMaker looks = new(Plan, RevisitS);
        Pipeline pipeline = new(looks.Layout, new(IntervalS, source, Site, _ => new(ClockSource.Stated)), record =>
            store.Add(record)
        );
        VisitSchedule visits = new(Plan);
        byte[] iq = new byte[Plan.Hops.Max(hop => hop.ObservationSamples) * receiver.Format.BytesPerSample()];
        Look Take(Visit visit)
        {
            Memory<byte> block = iq.AsMemory(
                0,
                Plan.Hops[visit.Hop].ObservationSamples * receiver.Format.BytesPerSample()
            );
            receiver.Tune(visit.CenterHz);
            receiver.Read(block.Span);
            return looks.Make(visit, receiver.Format, block);
        }
        for (TimeSpan sweep = default; sweep < Length; sweep += TimeSpan.FromSeconds(RevisitS))
        {
            time.Skip(sweep - time.Elapsed);
            bool isUnplugged = sweep >= OutageStart && sweep < OutageEnd;
            do
            {
                DateTime nowUtc = time.GetUtcNow().UtcDateTime;
                Visit visit = visits.Next();
                pipeline.Add(isUnplugged ? looks.Failed(visit) : Take(visit), nowUtc);
            } while (!visits.IsBetweenSweeps);
            progress(sweep / Length);
        }
        pipeline.Close();
        store.Flush();
    }

    private static ListedChannel Assigned(int channel, string name, string userType = "land mobile") =>
        new(Plan.Bands[0].Channels[channel] with { Name = name }, userType);

    private sealed class SkippingTime(DateTime startUtc) : TimeProvider
    {
        public TimeSpan Elapsed { get; private set; }

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public void Skip(TimeSpan duration) => Elapsed += duration;

        public override long GetTimestamp() => Elapsed.Ticks;

        public override DateTimeOffset GetUtcNow() => startUtc + Elapsed;
    }
}
