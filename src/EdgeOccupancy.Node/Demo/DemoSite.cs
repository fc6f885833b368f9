using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Receivers.Simulation;
using EdgeOccupancy.Storage;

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

    /// <summary>Just long enough for a CTCSS tone to be read.</summary>
    private static readonly TimeSpan ListenFor = TimeSpan.FromSeconds(0.47);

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
                Band.Parse("PMR446", ThresholdRule.Default) with
                {
                    LogsTransmissions = true,
                    Identifies = true,
                },
                new(new("Beacon", Beacon: true), [DemoStory.Beacon], ThresholdRule.Default),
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

    public static Complaint ComplaintBefore(DateTime endUtc) => DemoStory.ComplaintOf(new(endUtc - Length, endUtc));

    public static NodeConfig Config(string directory) => new(NodeId, directory, Site, Receiver, IntervalS, Plan);

    public static void Fill(string directory, DateTime endUtc, Action<double?> progress)
    {
        using var store = StoreWriter.ForNode(new(directory), NodeId, _ => { });
        SkippingTime time = new(endUtc - Length);
        using SimulatedReceiver receiver = new(DemoStory.OnTheAir, Plan.SampleRateHz, time, retuneS: 0, time.Skip)
        {
            Faults = Faults,
            Replay = DemoStory.ReplayFor(endUtc - Length),
        };
        Source source = receiver.Source with { Software = Product.Software, PlanVersion = Plan.Version };
        RecordHeader header = new(IntervalS, source, Site, _ => new(ClockSource.Stated));
        IqLookSource looks = new(Plan, RevisitS, time, () => receiver);

        // The schedule is not told that a band identifies, so it plans no listening beside that of the demo.
        VisitSchedule visits = new(
            Plan with
            {
                Bands = [.. Plan.Bands.Select(band => band with { Identifies = false })],
            }
        );
        NewcomerWatch newcomers = new(DemoStory.VoiceChannelsHz);
        LiveStages stages = new(visits) { DecisionWatchers = [newcomers] };
        Pipeline pipeline = new(looks.Layout, header, record => store.Add(record), stages);
        Look failure = looks.Layout.FailedLook();
        looks.Open();

        for (TimeSpan sweep = default; sweep < Length; sweep += TimeSpan.FromSeconds(RevisitS))
        {
            time.Skip(sweep - time.Elapsed);
            bool isUnplugged = sweep >= OutageStart && sweep < OutageEnd;
            do
            {
                DateTime nowUtc = time.GetUtcNow().UtcDateTime;
                // The time between sweeps is skipped, which the schedule would take for a slow retune.
                Visit visit = visits.Next(time.Elapsed) with { WaitS = 0, Samples = null };
                pipeline.Add(isUnplugged ? failure : looks.Take(visit).Look, nowUtc);
            } while (!visits.IsBetweenSweeps);
            bool hasNewcomer = newcomers.TakeNews();
            if (hasNewcomer && !isUnplugged)
            {
                Listen(looks, pipeline, time);
            }
            progress(sweep / Length);
        }
        pipeline.Close();
        store.Flush();
    }

    private static void Listen(IqLookSource looks, Pipeline pipeline, SkippingTime time)
    {
        // The hops rise in frequency, and the beacon's is the first.
        Visit visit = Visit.To(Plan.Hops, Plan.Hops.Count - 1) with { Purpose = Purpose.Listen };
        TimeSpan end = time.Elapsed + ListenFor;
        while (time.Elapsed < end)
        {
            DateTime nowUtc = time.GetUtcNow().UtcDateTime;
            pipeline.Add(looks.Take(visit).Look, nowUtc);
        }
    }

    private sealed class SkippingTime(DateTime startUtc) : TimeProvider
    {
        public TimeSpan Elapsed { get; private set; }

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public void Skip(TimeSpan duration) => Elapsed += duration;

        public override long GetTimestamp() => Elapsed.Ticks;

        public override DateTimeOffset GetUtcNow() => startUtc + Elapsed;
    }
}
