using EdgeOccupancy.Core.Records.Encoding;

namespace EdgeOccupancy.Core.Records;

/// <summary>The clock correction that holds for each boot of one node.</summary>
internal sealed class Corrections
{
    private readonly Dictionary<string, ClockCorrection> _byBoot = [];

    public Corrections(IEnumerable<byte[]> entries)
    {
        foreach (ClockCorrection correction in entries.Select(EntryCodec.TryDecode).OfType<ClockCorrection>())
        {
            ClockCorrection other = _byBoot.GetValueOrDefault(correction.BootId, correction);
            // A trusted time is never given up for a later doubtful one.
            bool otherIsBetter = (other.Trusted, other.MadeAtS).CompareTo((correction.Trusted, correction.MadeAtS)) > 0;
            ClockCorrection better = otherIsBetter ? other : correction;
            _byBoot[correction.BootId] = better with { Overrules = other.Overrules || correction.Overrules };
        }
    }

    /// <summary>Whether records with such a clock may lie elsewhere than they say.</summary>
    public bool MayMove(bool doubtful) =>
        doubtful ? _byBoot.Count > 0 : _byBoot.Values.Any(correction => correction.Overrules);

    public PackedRecord Apply(PackedRecord packed)
    {
        IntervalRecord? record = packed.TryUnpack();
        if (record?.Clock.BootId is not { } bootId)
        {
            return packed;
        }
        ClockCorrection? correction = _byBoot.GetValueOrDefault(bootId);
        if (correction is null || !correction.AppliesTo(record))
        {
            return packed;
        }
        return packed with { StartUtc = record.CorrectedBy(correction).StartUtc, Correction = correction };
    }
}
