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

    public double SecondsPerLook => Draft.Counts.CoveredS / Math.Max(1, ObservedLooks);

    private int ObservedLooks =>
        Draft.ChannelFlags[Place].HasFlag(Quality.LooksLeftOut) ? Counts.Observations : Draft.Counts.Visits;
}
