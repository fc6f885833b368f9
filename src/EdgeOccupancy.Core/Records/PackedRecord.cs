using EdgeOccupancy.Core.Records.Encoding;

namespace EdgeOccupancy.Core.Records;

/// <summary>A record still in its compact encoding, with just enough beside it to sort and select it.</summary>
internal sealed record PackedRecord(DateTime StartUtc, int DurationS, byte[] Bytes, ClockCorrection? Correction = null)
{
    public static PackedRecord Of(IntervalRecord record) =>
        new(record.StartUtc, record.DurationS, EntryCodec.Encode(record));

    public IntervalRecord Unpack() => Placed((IntervalRecord)EntryCodec.Decode(Bytes));

    /// <summary>Null when it holds an impossible value, as one that an earlier hub let in may.</summary>
    public IntervalRecord? TryUnpack() => EntryCodec.TryDecode(Bytes) is IntervalRecord record ? Placed(record) : null;

    private IntervalRecord Placed(IntervalRecord record) =>
        Correction is null ? record : record.CorrectedBy(Correction);
}
