using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Receivers;
using Microsoft.Extensions.Time.Testing;

namespace EdgeOccupancy.UnitTests;

/// <summary>A node's measuring, from the schedule to the records, on a scene of the stand-in dongle.</summary>
internal sealed class AirRun(AirScene scene, int channels = 2000, double firstHz = 440e6)
{
    public int IntervalS { get; init; } = 10;

    public ReceiverSettings Receiver { get; init; } = new();

    public bool CrossCheck { get; init; } = true;

    public bool IsClockTrusted { get; init; }

    public double ClockPpm { get; init; }

    public KeptCrystal? Kept { get; set; }

    public CrystalKeeper Crystal { get; private set; } = null!;

    public Func<Band, Band> Equip { get; init; } = band => band;

    public IMarker[] LookWatchers { get; init; } = [];

    public List<IntervalRecord> Records { get; } = [];

    public AirRun For(double seconds)
    {
        foreach (int _ in Seconds(seconds)) { }
        return this;
    }

    /// <summary>Measures one more second for each that is taken, so that several runs can take turns.</summary>
    public IEnumerable<int> Seconds(double seconds)
    {
        FakeTimeProvider time = new(DateTimeOffset.MinValue);
        ReceiverChain chain = NewChain(time);
        chain.Pipeline.EndAt(Logs.Start.AddSeconds(seconds));
        for (int second = 1; second <= Math.Ceiling(seconds); second++)
        {
            while (time.Monotonic().TotalSeconds < Math.Min(second, seconds))
            {
                chain.TakeLook();
            }
            chain.FollowCrystal(IsClockTrusted);
            yield return second;
        }
        chain.Pipeline.Close(forGood: true);
        chain.Source.Close();
    }

    /// <summary>Through the records' bytes, as a reader gets them.</summary>
    public IReadOnlyList<ChannelSummary> Channels(double fromS = 0) =>
        Recorded.Of(Records.Where(record => record.StartUtc >= Logs.Start.AddSeconds(fromS))).Channels;

    public List<EmitterRow> Emitters() => Recorded.Of(Records).Emitters();

    public List<Transmission> Transmissions() => Recorded.Of(Records).Transmissions();

    public ChannelSummary Channel(int channel, double fromS = 0) => Channels(fromS)[channel];

    public Score Judge(double fromS)
    {
        static Finding Of(ChannelSummary each) =>
            new(each.Channel.FrequencyHz, each.Total.Occupancy.Percent, each.Total.OwnPct, each.Flags.Names());
        return scene.Judge([.. Channels(fromS).Select(Of)], fromS, Records.Count * IntervalS);
    }

    private ReceiverChain NewChain(FakeTimeProvider time)
    {
        Band band = new(
            new("band"),
            Band.Raster(firstHz, firstHz + ((channels - 1) * AirScene.StepHz), AirScene.StepHz),
            ThresholdRule.Default
        );
        HopPlan plan = Receiver.Plan([Equip(band)], null, CrossCheck);
        IqLookSource source = new(plan, Receiver.ExpectedRevisitS(plan), time, () =>
            new StandInDongle(scene, time) { ClockPpm = ClockPpm }
        );
        NodeClock clock = new("boot", new(ClockSource.Ntp, Logs.Start), default, null);
        RecordHeader header = new(IntervalS, source.Open(), Site.Unknown, clock.Stamp);
        LiveStages stages = new(new(plan)) { CrystalPpm = Receiver.Ppm, LookWatchers = LookWatchers };
        Crystal = new(Receiver, Kept, kept => Kept = kept);
        return new(source, stages, header, Crystal, clock, time, entry => Records.Add((IntervalRecord)entry));
    }
}
