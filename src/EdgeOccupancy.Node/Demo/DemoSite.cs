using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Receivers;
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

    private static ReceiverSettings Receiver { get; } = new("simulator", SampleRateHz: 320_000);

    private static HopPlan Plan { get; } =
        Receiver.Plan(
            [
                Band.Parse("PMR446", ThresholdRule.Default),
                new(new("Beacon", Beacon: true), [new(432_450_000, 12_500, "Beacon")], ThresholdRule.Default),
            ],
            observationS: null,
            crossCheck: true
        );

    /// <summary>Two masts nearby mix onto PMR 15 for much of the time.</summary>
    private static SimulatedFaults Faults { get; } =
        new(
            SkirtDb: 25,
            MirrorDb: 28,
            Spurs: [(18_000, -48)],
            Products: [new(446_181_250, -43, TransmissionS: 40, _ => 0.4)]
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

    public static NodeConfig Config(string directory) => new(NodeId, directory, Site, Receiver, IntervalS, Plan);

    public static void Fill(string directory, DateTime endUtc, Action<double?> progress)
    {
        using var store = StoreWriter.ForNode(new(directory), NodeId, _ => { });
        SkippingTime time = new(endUtc - Length);
        using SimulatedReceiver receiver = new(SimulatedSite.For(Plan), Plan.SampleRateHz, time, retuneS: 0, time.Skip)
        {
            Faults = Faults,
        };
        Source source = receiver.Source with { Software = Product.Software, PlanVersion = Plan.Version };
        RecordHeader header = new(IntervalS, source, Site, _ => new(ClockSource.Stated));
        IqLookSource looks = new(Plan, RevisitS, time, () => receiver);
        VisitSchedule visits = new(Plan);
        Pipeline pipeline = new(looks.Layout, header, StageList.For(looks.Layout, header, visits), record =>
            store.Add(record)
        );
        Look failure = new Look([.. looks.Layout.Groups.Select(group => new GroupLevels(group))]).AsFailed();
        looks.Open();

        for (TimeSpan sweep = default; sweep < Length; sweep += TimeSpan.FromSeconds(RevisitS))
        {
            time.Skip(sweep - time.Elapsed);
            bool isUnplugged = sweep >= OutageStart && sweep < OutageEnd;
            do
            {
                DateTime nowUtc = time.GetUtcNow().UtcDateTime;
                Visit visit = visits.Next(time.Elapsed);
                pipeline.Add(isUnplugged ? failure : looks.Take(visit).Look, nowUtc);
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
