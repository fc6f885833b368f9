using EdgeOccupancy.Core.Crystals;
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

    /// <summary>How far the gain really was under the usual one.</summary>
    public double GainLoweredDb { get; set; }

    public bool IsOverloaded { get; set; }

    /// <summary>Empty where the source has none.</summary>
    public ReadOnlyMemory<byte> Samples { get; set; }

    public IqFormat SampleFormat { get; set; }

    /// <summary>Null where the source gives only channels.</summary>
    public Spectrum? Spectrum { get; set; }

    /// <summary>How fast the receiver has been sampling, by this machine's clock. Null while that is unknown.</summary>
    public PpmReading? RateError { get; set; }

    /// <summary>The groups that it was meant to show.</summary>
    public GroupLevels[] Groups => groups;

    public bool IsUsable => !Flags.HasFlag(Quality.ReceiverFault);

    /// <summary>Makes it a look that showed nothing, because the receiver failed.</summary>
    public Look AsFailed()
    {
        Flags |= Quality.ReceiverFault;
        Samples = default;
        Spectrum = null;
        foreach (GroupLevels levels in groups)
        {
            levels.IsObserved = false;
        }
        return this;
    }
}
