using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Deciding;

/// <summary>
/// One look at one group of channels, after the decision. A channel is busy, idle, or has no level because it was
/// unreadable, left out or masked. It holds no spectrum, and is valid only during the call that hands it over.
/// </summary>
internal readonly struct DecidedLook(Look look, GroupLevels levels)
{
    public RecordedGroup Group => levels.Group;

    public DateTime Time => look.Time;

    public Visit Visit => look.Visit;

    public RecordHeader Header => look.Header!;

    /// <inheritdoc cref="Look.Flags"/>
    public Quality Flags => look.Flags;

    /// <inheritdoc cref="Look.DwellS"/>
    public double DwellS => look.DwellS;

    public bool IsOverloaded => look.IsOverloaded;

    /// <summary>False where the receiver failed. What follows then means nothing.</summary>
    public bool IsObserved => levels.IsObserved;

    /// <summary>It was observed and has a threshold, so it is one of its hop's visits.</summary>
    public bool IsCounted => levels.IsObserved && !double.IsNaN(levels.ThresholdDb);

    /// <summary>By channel, in the record's unit. NaN where there is none. It is padded to whole vectors.</summary>
    public ReadOnlySpan<float> LevelsDb => levels.CalibratedDb;

    /// <inheritdoc cref="GroupLevels.JudgedDb"/>
    public ReadOnlySpan<float> JudgedDb => levels.JudgedDb;

    /// <inheritdoc cref="GroupLevels.LeftOutDb"/>
    public ReadOnlySpan<float> LeftOutDb => levels.LeftOutDb;

    /// <summary>In the unit of <see cref="JudgedDb"/>.</summary>
    public double ThresholdDb => levels.ThresholdDb;

    /// <inheritdoc cref="GroupLevels.NoiseDb"/>
    public double NoiseDb => levels.NoiseDb;

    public bool IsFloorCrowded => levels.IsFloorCrowded;

    /// <inheritdoc cref="GroupLevels.TellsSpill"/>
    public bool TellsSpill => levels.TellsSpill;

    /// <summary>Most looks have none, and need no walk over their channels.</summary>
    public bool HasMarks => levels.HasMarks;

    public bool IsBusy(int channel) => levels.IsBusy(channel);

    /// <inheritdoc cref="GroupLevels.NextBusy"/>
    public int NextBusy(int from) => levels.NextBusy(from);

    public bool Has(int channel, Mark mark) => levels.Has(channel, mark);
}
