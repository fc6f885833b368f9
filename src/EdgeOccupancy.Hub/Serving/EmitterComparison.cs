using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Hub.History;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Web.Serving;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>The table of emitters across sites: a row for each emitter and site.</summary>
internal sealed class EmitterComparison(IFleetStore store, Query query, Fleet.Groups groups, Fleet.Ledger ledger)
{
    /// <summary>Only field strength is free of a site's antenna, cable and gain.</summary>
    private const string RankedUnit = "dBuV/m";

    private static readonly string[] Columns =
    [
        "emitter",
        "frequency_hz",
        "bandwidth_hz",
        "kind",
        "code",
        "node",
        "name",
        "state",
        "covered_pct",
        "level_db",
        "level_unit",
        "calibration",
        "rank",
        "occupancy_pct",
        "first_seen_utc",
        "last_seen_utc",
        "flags",
    ];

    private readonly SiteChoice _choice = new(store, query, groups, ledger);
    private readonly bool _onlyHeard = Spelling.Choice<Listed>(query["sites"] ?? "all") == Listed.Heard;

    private enum Listed
    {
        All,
        Heard,
    }

    public static string[] Parameters { get; } =
    ["frequency", "band", "nodes", "group", "from", "to", "timezone", "sites", "format"];

    public void Write(TableOutput output, CancellationToken cancel)
    {
        List<SiteEmitters> sites = FleetHistory.Select(
            store,
            _choice.Sites,
            new(_choice.FromUtc, _choice.ToUtc),
            Read,
            cancel
        );
        FleetEmitter[] emitters = [.. FleetEmitter.Among(sites).Where(IsAskedFor)];
        if (emitters.Sum(each => (long)(_onlyHeard ? each.ByNode.Count : sites.Count)) > SiteChoice.MostRows)
        {
            throw new InputException(
                $"That would be more than {SiteChoice.MostRows:N0} rows. "
                    + "Choose fewer nodes, a band or a frequency, or add sites=heard."
            );
        }
        using IRowWriter rows = output(Columns);
        foreach (var (place, emitter) in emitters.Index())
        {
            foreach (SiteEmitters site in sites.Where(site => !_onlyHeard || emitter.ByNode.Contains(site.Node)))
            {
                // A site whose calibration changed has a row for each.
                foreach (EmitterRow? heard in emitter.ByNode[site.Node].DefaultIfEmpty())
                {
                    WriteSubject(rows, place + 1, emitter, site, heard is not null);
                    WriteHearing(rows, emitter, site, heard);
                    rows.EndRow();
                }
            }
        }
    }

    private static double RankOf(EmitterRow? heard, FleetEmitter emitter)
    {
        static bool IsRanked(EmitterRow? row) => row?.Emitter.Scale.LevelUnit == RankedUnit;
        if (!IsRanked(heard))
        {
            return double.NaN;
        }
        return 1 + emitter.ByNode.Count(site => site.Any(other => IsRanked(other) && other.LevelDb > heard!.LevelDb));
    }

    private static void WriteHearing(IRowWriter rows, FleetEmitter emitter, SiteEmitters site, EmitterRow? heard)
    {
        rows.Number(heard?.LevelDb ?? double.NaN, 1);
        rows.Text(heard?.Emitter.Scale.LevelUnit);
        rows.Text(heard?.Emitter.Scale.Calibration);
        rows.Number(RankOf(heard, emitter));
        rows.Number(heard?.OccupancyPct ?? double.NaN, 4);
        rows.Text(heard is null ? null : UtcTime.Iso(heard.Seen.StartUtc));
        rows.Text(heard is null ? null : UtcTime.Iso(heard.Seen.EndUtc));
        string[] flags = heard?.Emitter.Flags.Names() ?? [];
        flags = site.HasMoved ? [.. flags, "moved"] : flags;
        bool lacksCode = heard is not null && heard.Identity.Code != emitter.Identity.Code;
        rows.Words(lacksCode ? [.. flags, "code_unread"] : flags);
    }

    private bool IsAskedFor(FleetEmitter emitter)
    {
        bool isInBand =
            _choice.Band is null || emitter.ByNode.Any(site => site.Any(row => row.Emitter.Band == _choice.Band));
        return isInBand && (_choice.FrequencyHz is not { } hz || emitter.Holds(hz));
    }

    private void WriteSubject(IRowWriter rows, int number, FleetEmitter emitter, SiteEmitters site, bool isHeard)
    {
        double searchedS = site.SearchedS(emitter.Shape.FrequencyHz);
        string silence = searchedS > 0 ? "not_heard" : "not_observed";
        rows.Number(number);
        rows.Number(emitter.Shape.FrequencyHz);
        rows.Number(emitter.Shape.BandwidthHz);
        rows.Text(emitter.Identity.Kind == SignalKind.NotLookedFor ? null : emitter.Identity.KindName);
        rows.Text(emitter.Identity.Code.IsKnown ? emitter.Identity.Code.ToString() : null);
        rows.Text(site.Node);
        rows.Text(site.Name);
        rows.Text(isHeard ? "heard" : silence);
        rows.Number(Math.Min(100, 100 * searchedS / (_choice.ToUtc - _choice.FromUtc).TotalSeconds), 2);
    }

    /// <summary>All bands are read, since another site may have the same frequencies under another name.</summary>
    private SiteEmitters Read(string node, NodeHistory history)
    {
        Question question = new(TimeZoneInfo.Utc) { FromUtc = _choice.FromUtc, ToUtc = _choice.ToUtc };
        return new(node, history.LatestSite()?.Name, history.TimelineOf(question, Detail.Overview));
    }
}
