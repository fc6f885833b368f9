using EdgeOccupancy.Core.Records.Encoding;

namespace EdgeOccupancy.Core.Records;

/// <summary>A record still in its compact encoding, with just enough beside it to sort and select it.</summary>
internal sealed record PackedRecord(DateTime StartUtc, int DurationS, byte[] Bytes, ClockCorrection? Correction = null)
{
    public static PackedRecord Of(IntervalRecord record) => new(record.StartUtc, record.DurationS, EntryCodec.Encode(record));

    public IntervalRecord Unpack()
    {
        var record = (IntervalRecord)EntryCodec.Decode(Bytes);
        return Correction is null ? record : record.CorrectedBy(Correction);
    }
}
