using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Figures;
using EdgeOccupancy.Core.Stages.Deciding;
using EdgeOccupancy.Core.Stages.Emitters;
using EdgeOccupancy.Core.Stages.Identifying;
using EdgeOccupancy.Core.Stages.Transmissions;

namespace EdgeOccupancy.Core.Stages;

/// <summary>What the stages gathered in one interval, each by itself.</summary>
internal sealed class IntervalParts
{
    public required DateTime StartUtc { get; init; }

    public required RecordHeader Header { get; init; }

    public required Cadence Cadence { get; init; }

    /// <summary>A live receiver visited several hops in turn.</summary>
    public required bool IsSweep { get; init; }

    public required GroupParts[] Groups { get; init; }

    /// <summary>Null where nothing was listened to.</summary>
    public required Hearing[]? Hearings { get; init; }

    /// <summary>Null where the crystal is not watched.</summary>
    public required CrystalDoubt? Crystal { get; init; }

    /// <summary>Of the bands that log their transmissions.</summary>
    public required Dictionary<Band, BandRuns> Runs { get; init; }
}

/// <summary>The parts that belong to one group. Their arrays go by its channels.</summary>
internal sealed class GroupParts
{
    public required RecordedGroup Group { get; init; }

    public required GroupCalibration Calibration { get; init; }

    public required Quality[] MirrorFlags { get; init; }

    /// <summary>Null where it was never observed.</summary>
    public required GroupShapes? Shapes { get; init; }

    /// <summary>Null without the cross-check.</summary>
    public required Decisions? Decisions { get; init; }

    /// <summary>With the noise still in the source's own unit.</summary>
    public required HopRecord Counts { get; init; }

    public required FigureSums[] Figures { get; init; }

    public required Activity[] Activities { get; init; }

    /// <summary>A channel as the counters saw it, before the flags of <see cref="FlagsOf"/>.</summary>
    public ChannelRecord CountsOf(int channel)
    {
        ChannelRecord counts = Counts.Channels[channel] with { Sums = Figures[channel] };
        return counts.Masked > 0 ? counts with { Flags = counts.Flags | Quality.Masked } : counts;
    }

    /// <summary>What the layout, the markers and the decision say of a channel.</summary>
    public Quality FlagsOf(int channel) =>
        Group.ChannelFlags[channel]
        | Calibration.Flags[channel]
        | MirrorFlags[channel]
        | (Decisions?.Flags[channel] ?? Quality.None);
}
