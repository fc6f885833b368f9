using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Formats.Tables;

/// <summary>The tables that say who is there. Columns are only ever added, at the end.</summary>
internal static class EmitterTables
{
    public static readonly string[] TransmissionColumns =
    [
        "start_utc",
        "duration_s",
        "frequency_hz",
        "bandwidth_hz",
        "level_db",
        "level_unit",
        "kind",
        "code",
        "flags",
        "resolution_s",
    ];

    public static void PerEmitter(IEnumerable<EmitterRow> emitters, Licences licences, TableOutput output)
    {
        using IRowWriter rows = output([
            "frequency_hz",
            "bandwidth_hz",
            "level_db",
            "level_unit",
            "occupancy_pct",
            "first_seen_utc",
            "last_seen_utc",
            "kind",
            "code",
            "name",
            "flags",
            "licence",
        ]);
        foreach (EmitterRow each in emitters)
        {
            Licence licence = licences.Of(each.Emitter);
            rows.Number(each.Emitter.FrequencyHz);
            rows.Number(each.Emitter.BandwidthHz);
            rows.Number(each.LevelDb, 1);
            rows.Text(each.Emitter.Scale.LevelUnit);
            rows.Number(each.OccupancyPct, 4);
            rows.Text(UtcTime.Iso(each.Seen.StartUtc));
            rows.Text(UtcTime.Iso(each.Seen.EndUtc));
            KindAndCode(rows, each.Identity);
            rows.Text(licence.Name);
            rows.Words(each.Emitter.Flags.Names());
            rows.Words(licence.Findings);
            rows.EndRow();
        }
    }

    public static void TransmissionRow(IRowWriter rows, Transmission each)
    {
        rows.Text(UtcTime.IsoWithMilliseconds(each.Time.StartUtc));
        rows.Number(each.Time.DurationS, 3);
        rows.Number(each.FrequencyHz);
        rows.Number(each.BandwidthHz);
        rows.Number(each.LevelDb, 1);
        rows.Text(each.LevelUnit);
        KindAndCode(rows, each.Identity);
        rows.Words(each.FlagNames);
        rows.Number(each.ResolutionS, 4);
        rows.EndRow();
    }

    private static void KindAndCode(IRowWriter rows, Identity identity)
    {
        rows.Text(identity.Kind == SignalKind.NotLookedFor ? null : identity.KindName);
        rows.Text(identity.Code.IsKnown ? identity.Code.ToString() : null);
    }
}
