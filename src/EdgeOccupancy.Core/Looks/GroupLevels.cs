using System.Numerics;
using System.Runtime.InteropServices;
using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Looks;

/// <summary>What the markers and the decision have found out about one channel in one look.</summary>
[Flags]
internal enum Mark : byte
{
    None = 0,

    /// <summary>It is busy with a neighbour's skirts alone.</summary>
    Spill = 1,

    /// <summary>The mirror image of a strong signal falls on it.</summary>
    Mirror = 2,

    /// <summary>It is busy, and no more so than that image would make it.</summary>
    OnlyMirror = 4,

    /// <summary>This tuning is known to show a ghost on it, at least at times.</summary>
    Ghost = 8,

    /// <summary>It is counted as busy, but at a level at which this tuning may show a ghost.</summary>
    Doubtful = 16,

    /// <summary>A user could not have been told from what the receiver made, so it is neither busy nor idle.</summary>
    Masked = 32,
}

/// <summary>The levels of one group's channels in one look.</summary>
internal sealed class GroupLevels
{
    public GroupLevels(RecordedGroup group)
    {
        Group = group;
        LevelsDb = new float[Lanes.Padded(group.Channels.Length)];
        CalibratedDb = LevelsDb;
        FlattenedDb = LevelsDb;
        Marks = new Mark[group.Channels.Length];
        LeftOutDb = new float[group.Band.LogsTransmissions ? Marks.Length : 0];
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

    /// <summary>
    /// In the source's own unit, as a flat passband would have given them. The noise floor goes with these.
    /// </summary>
    public float[] FlattenedDb { get; set; }

    public Mark[] Marks { get; }

    /// <summary>
    /// What <see cref="CalibratedDb"/> was, where the cross-check left a level out. Only a band with a log keeps it.
    /// </summary>
    public float[] LeftOutDb { get; }

    /// <summary>The look is fine enough for <see cref="Mark.Spill"/> to be told.</summary>
    public bool TellsSpill { get; set; }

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
    public float[] JudgedDb => Group.Band.Threshold.OverNoise ? FlattenedDb : CalibratedDb;

    /// <summary>The threshold in the source's own unit.</summary>
    public double SourceThresholdDb => Group.Band.Threshold.OverNoise ? ThresholdDb : ThresholdDb - NoiseOffsetDb;

    public bool HasMarks => MemoryMarshal.AsBytes<Mark>(Marks).ContainsAnyExcept((byte)Mark.None);

    public bool IsBusy(int channel) => JudgedDb[channel] > (float)ThresholdDb;

    /// <returns>The first busy channel from this one on, or -1.</returns>
    public int NextBusy(int from)
    {
        float thresholdDb = (float)ThresholdDb;
        ReadOnlySpan<float> judgedDb = JudgedDb.AsSpan(0, Marks.Length);
        int channel = from;

        // Most channels are idle, and are passed a vector at a time.
        while (
            channel + Vector<float>.Count <= judgedDb.Length
            && !Vector.GreaterThanAny(new Vector<float>(judgedDb[channel..]), new Vector<float>(thresholdDb))
        )
        {
            channel += Vector<float>.Count;
        }
        for (; channel < judgedDb.Length; channel++)
        {
            if (judgedDb[channel] > thresholdDb)
            {
                return channel;
            }
        }
        return -1;
    }

    public bool Has(int channel, Mark mark) => (Marks[channel] & mark) != 0;
}
