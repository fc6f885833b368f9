namespace EdgeOccupancy.Core.Records;

/// <summary>One node's stored records, on its own card or at a hub.</summary>
internal interface IRecordSource
{
    /// <summary>
    /// Those whose intervals start in the period, with clock corrections applied, in order of time, stream and
    /// sequence.
    /// </summary>
    IEnumerable<PackedRecord> Records(DateTime? fromUtc = null, DateTime? toUtc = null);

    /// <summary>Null when there are no records.</summary>
    Site? LatestSite();
}
