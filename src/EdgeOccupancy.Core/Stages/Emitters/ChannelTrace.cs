using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>All that one interval found of one channel.</summary>
internal readonly record struct ChannelTrace(GroupParts Parts, GroupShapes Shapes, int Place)
{
    /// <summary>In a look or two, the skirt of a wide signal may flare in one step and not the next.</summary>
    private const int FewestLooksApart = 5;

    /// <summary>Two parts of one signal are in use together in more of their looks than this share.</summary>
    private const double TogetherShare = 0.7;

    public Channel Channel => Parts.Group.Channels[Place];

    public ChannelRecord Counts => Parts.CountsOf(Place);

    public Activity Activity => Parts.Activities[Place];

    public int Looks => Shapes.Looks(Place);

    public Quality Flags => (Parts.Counts.Flags | Parts.FlagsOf(Place)) & ~Quality.LooksLeftOut;

    /// <summary>Makes up for the looks that the cross-check left out.</summary>
    public double Weight => ObservedLooks == 0 ? 1 : (double)Parts.Counts.Visits / ObservedLooks;

    /// <summary>What takes a level to the record's unit.</summary>
    public double OffsetDb => Parts.Calibration.OffsetsDb?[Place] ?? 0;

    /// <summary>In the channel's width. It is 0 where a fixed threshold needed no floor.</summary>
    public double Noise => double.IsNaN(Parts.Counts.NoiseDb) ? 0 : Decibels.ToPower(Parts.Counts.NoiseDb);

    /// <summary>
    /// Where a channel is one step, no valley parts two neighbours. But each comes and goes without the other.
    /// </summary>
    public bool IsApartFrom(ChannelTrace next)
    {
        bool isCoarse = Shapes.Cells == 1 && Channel.BandwidthHz > EmitterFinder.CoarseCellHz;
        int fewerLooks = Math.Min(Shapes.BusyLooks(Place), next.Shapes.BusyLooks(next.Place));
        return isCoarse
            && fewerLooks >= FewestLooksApart
            && next.Parts == Parts
            && IsClear
            && next.IsClear
            && Shapes.BusyWithNext(Place) < TogetherShare * fewerLooks;
    }

    /// <summary>It was in use while the other was not. Channels that were looked at apart give no evidence.</summary>
    public bool ComesWithout(ChannelTrace other) =>
        other.Parts == Parts && Shapes.Samples.CountWithout(Place, other.Place) >= FewestLooksApart;

    /// <summary>
    /// Each is often in use without the other, so they are two users. A look at samples is so short that it shows the
    /// two tones of FSK in that way too, so only the sweeps of a log can tell.
    /// </summary>
    public bool KeepsOwnTimesFrom(ChannelTrace other)
    {
        bool IsOftenAlone(ChannelTrace one, ChannelTrace without) =>
            one.IsClear
            && one.ComesWithout(without)
            && one.Shapes.Samples.CountWithout(one.Place, without.Place)
                > (1 - TogetherShare) * one.Shapes.Samples.Count(one.Place);
        return !Shapes.IsWindowed && IsOftenAlone(this, other) && IsOftenAlone(other, this);
    }

    /// <summary>
    /// Both came and went, for the same time and between the same ends. Being always on is no evidence either way.
    /// </summary>
    public bool IsKeyedWith(ChannelTrace other)
    {
        // A weaker part of a signal crosses the threshold a little later, and is lost in a few fades.
        const double AlikeShare = 0.1;
        double endsWithinS = 2 * Math.Max(SecondsPerLook, other.SecondsPerLook);
        bool areEndsAlike =
            (Activity.FirstUtc - other.Activity.FirstUtc).Duration().TotalSeconds <= endsWithinS
            && (Activity.LastUtc - other.Activity.LastUtc).Duration().TotalSeconds <= endsWithinS;
        return areEndsAlike
            && other.Counts.UsePct < 100 * (1 - AlikeShare)
            && Math.Abs(Counts.OccupancyPct - other.Counts.OccupancyPct) <= AlikeShare * other.Counts.OccupancyPct;
    }

    /// <summary>Its signal is too strong to come and go by the noise alone.</summary>
    private bool IsClear => Shapes.Own(Place) > 20 * Noise * Shapes.BusyLooks(Place);

    public double SecondsPerLook => Parts.Counts.CoveredS / Math.Max(1, ObservedLooks);

    private int ObservedLooks =>
        Parts.FlagsOf(Place).HasFlag(Quality.LooksLeftOut) ? Counts.Looks : Parts.Counts.Visits;
}
