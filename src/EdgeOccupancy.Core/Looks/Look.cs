using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Looks;

/// <summary>
/// One spectrum at one time, with how it was taken. Receivers, recordings and logs differ only in how they make looks.
/// Its maker reuses it, so a stage copies what it wants to keep.
/// </summary>
internal sealed class Look(GroupLevels[] groups)
{
    /// <summary>Of the first sample.</summary>
    public DateTime Time { get; set; }

    /// <summary>The tuning. A log has none.</summary>
    public Visit Visit { get; set; }

    /// <summary>The receiver and the site, as the record will have them.</summary>
    public RecordHeader? Header { get; set; }

    /// <summary>What went wrong. It holds for all of <see cref="Groups"/>.</summary>
    public Quality Flags { get; set; }

    /// <summary>The integration time.</summary>
    public double DwellS { get; set; }

    public bool IsOverloaded { get; set; }

    /// <summary>Empty where the source has none.</summary>
    public ReadOnlyMemory<byte> Samples { get; set; }

    public IqFormat SampleFormat { get; set; }

    /// <summary>The groups that it was meant to show.</summary>
    public GroupLevels[] Groups => groups;

    public bool IsUsable => !Flags.HasFlag(Quality.ReceiverFault);

    /// <summary>Makes it a look that showed nothing, because the receiver failed.</summary>
    public Look AsFailed()
    {
        Flags |= Quality.ReceiverFault;
        Samples = default;
        foreach (GroupLevels levels in groups)
        {
            levels.IsObserved = false;
        }
        return this;
    }
}

/// <summary>The levels of one group's channels in one look.</summary>
internal sealed class GroupLevels
{
    public GroupLevels(RecordedGroup group)
    {
        Group = group;
        LevelsDb = new float[Lanes.Padded(group.Channels.Length)];
        CalibratedDb = LevelsDb;
    }

    public RecordedGroup Group { get; }

    /// <summary>When false, the rest means nothing.</summary>
    public bool IsObserved { get; set; }

    /// <summary>
    /// In the source's own unit; NaN for a channel that was unreadable. It is padded to whole vectors.
    /// </summary>
    public float[] LevelsDb { get; }

    /// <summary>The same in the record's unit.</summary>
    public float[] CalibratedDb { get; set; }

    /// <summary>In one channel's bandwidth and the source's own unit. NaN when it cannot be told.</summary>
    public double NoiseDb { get; set; }

    /// <summary>Takes <see cref="NoiseDb"/> to the record's unit.</summary>
    public double NoiseOffsetDb { get; set; }

    public bool IsFloorCrowded { get; set; }

    /// <summary>NaN when it needs a noise floor, and there is none.</summary>
    public double ThresholdDb => Group.Band.Threshold.LevelDb(NoiseDb);

    /// <summary>
    /// What is held against the threshold. A fixed one is in the record's unit, and a margin in the source's.
    /// </summary>
    public float[] JudgedDb => Group.Band.Threshold.OverNoise ? LevelsDb : CalibratedDb;
}
