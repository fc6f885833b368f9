using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>All that one interval found of one channel.</summary>
internal readonly record struct ChannelTrace(GroupDraft Draft, GroupShapes Shapes, int Place)
{
    public Channel Channel => Draft.Group.Channels[Place];

    public ChannelRecord Counts => Draft.Counts.Channels[Place];

    public Activity Activity => Draft.Activities[Place];

    public int Looks => Shapes.Looks(Place);

    public Quality Flags => (Draft.Flags | Draft.Counts.Flags | Draft.ChannelFlags[Place]) & ~Quality.LooksLeftOut;

    /// <summary>Makes up for the looks that the cross-check left out.</summary>
    public double Weight => ObservedLooks == 0 ? 1 : (double)Draft.Counts.Visits / ObservedLooks;

    /// <summary>What takes a level to the record's unit.</summary>
    public double OffsetDb => Draft.OffsetsDb?[Place] ?? 0;

    /// <summary>In the channel's width. It is 0 where a fixed threshold needed no floor.</summary>
    public double Noise => double.IsNaN(Draft.Counts.NoiseDb) ? 0 : Decibels.ToPower(Draft.Counts.NoiseDb);

    /// <summary>
    /// Where a channel is one step, no valley parts two neighbours. But each comes and goes without the other.
    /// </summary>
    public bool IsApartFrom(ChannelTrace next)
    {
        // In a look or two, the skirt of a wide signal may flare in one step and not the next.
        const int FewestLooksApart = 5;
        bool isCoarse = Shapes.Cells == 1 && Channel.BandwidthHz > EmitterFinder.CoarseCellHz;
        int fewerLooks = Math.Min(Shapes.BusyLooks(Place), next.Shapes.BusyLooks(next.Place));
        return isCoarse
            && fewerLooks >= FewestLooksApart
            && next.Draft == Draft
            && IsClear
            && next.IsClear
            && Shapes.BusyWithNext(Place) < 0.7 * fewerLooks;
    }

    /// <summary>Its signal is too strong to come and go by the noise alone.</summary>
    private bool IsClear => Shapes.Own(Place, 0) > 20 * Noise * Shapes.BusyLooks(Place);

    public double SecondsPerLook => Draft.Counts.CoveredS / Math.Max(1, ObservedLooks);

    private int ObservedLooks =>
        Draft.ChannelFlags[Place].HasFlag(Quality.LooksLeftOut) ? Counts.Observations : Draft.Counts.Visits;
}
