using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Hub.History;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Web.Serving;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>
/// One channel or band at several sites (SM.1793 2.9.1), by the analysis that each node's own report has.
/// </summary>
internal sealed class SiteComparison
{
    private static readonly int[] RoundStepsS = [1, 5, 10, 30, 60, 300, 900, 3600, 21_600, 86_400];
    private static readonly string[] Units = ["dBuV/m", "dBuV", "dBm", "dBFS", "dBS9", "dB"];

    private readonly IFleetStore _store;
    private readonly Question _question;
    private readonly SiteChoice _choice;
    private readonly double? _mostSteps;
    private readonly string? _unit;

    public SiteComparison(IFleetStore store, Query query, Fleet.Groups groups, Fleet.Ledger ledger)
    {
        _store = store;
        _choice = new(store, query, groups, ledger);
        _unit = query["unit"] is { } unit ? ParseUnit(unit) : null;
        _mostSteps = query["max_steps"] is { } steps ? Quantity.ParseNumber(steps, 1, SiteChoice.MostRows) : null;
        if ((_choice.FrequencyHz is null) == (_choice.Band is null))
        {
            throw new InputException(
                "Give either a frequency, like frequency=446.00625M, or a band's name, like band=PMR446."
            );
        }
        _question = Question.Parse(name => query[name], null);
        if (_question.ThresholdDb is not null && _unit is null)
        {
            throw new InputException(
                "Sites may differ in the unit of their levels. "
                    + "Say which the threshold is in, like unit=dBuV/m; the others are left out."
            );
        }
    }

    public static string[] Parameters { get; } =
    [
        "frequency",
        "band",
        "nodes",
        "group",
        "from",
        "to",
        "threshold",
        "unit",
        "resolution",
        "max_steps",
        "timezone",
        "format",
    ];

    /// <summary>A row for each site, observed or not.</summary>
    public void Totals(TableOutput output, CancellationToken cancel)
    {
        var totals = ForEachSite((node, site) => (Node: node, Sum: site.Total(), site.HasOtherUnit), cancel);

        using IRowWriter rows = output([
            "node",
            "name",
            "latitude_deg",
            "longitude_deg",
            "occupancy_pct",
            "occupancy_low_pct",
            "occupancy_high_pct",
            "covered_pct",
            "threshold_db",
            "flags",
            "channels",
            "busy_hour_pct",
            "busy_hour_start_utc",
            "level_max_db",
            "level_unit",
            "bandwidth_hz",
            "own_pct",
        ]);
        foreach (var ((node, sum, hasOtherUnit), site) in totals.Zip(_choice.Sites))
        {
            // Figures from two places belong to neither.
            bool hasMoved = sum.Where?.HasMoved == true;
            Site? survey = hasMoved ? null : sum.Where?.Site ?? site.Holding.Site;
            BusyHour busyHour = sum.BusyHour;
            rows.Text(node);
            rows.Text(survey?.Name);
            rows.Number(survey?.LatitudeDeg ?? double.NaN, 6);
            rows.Number(survey?.LongitudeDeg ?? double.NaN, 6);
            Figures(rows, sum, (_choice.ToUtc - _choice.FromUtc).TotalSeconds, hasOtherUnit, hasMoved);
            rows.Number(sum.ChannelCount(_choice.Band is not null));
            rows.Number(busyHour.Occupancy.Percent, 4);
            rows.Text(busyHour.Found ? UtcTime.Iso(busyHour.StartUtc) : null);
            rows.Number(sum.Unit is null ? double.NaN : sum.Total.LevelMaxDb, 2);
            rows.Text(sum.Unit);
            rows.Number(sum.BandwidthHz, 2);
            rows.Number(sum.Total.OwnPct, 4);
            rows.EndRow();
        }
    }

    /// <summary>
    /// A row for each step of time and site, observed or not. The default step is the finest that all sites have.
    /// </summary>
    public void OverTime(TableOutput output, CancellationToken cancel)
    {
        int stepS = _question.ResolutionS
            ?? ChooseStepS([.. ForEachSite((_, site) => site.FinestStepS(), cancel).OfType<int>()]);
        if ((_choice.ToUtc - _choice.FromUtc).TotalSeconds / stepS * _choice.Sites.Length > SiteChoice.MostRows)
        {
            throw new InputException(
                $"That would be more than {SiteChoice.MostRows:N0} rows. "
                    + "Choose fewer nodes, a shorter period or a coarser resolution."
            );
        }
        var sites = ForEachSite((node, site) => (Node: node, Steps: site.OverTime(stepS), site.HasOtherUnit), cancel);
        using IRowWriter rows = output([
            "start_utc",
            "duration_s",
            "node",
            "occupancy_pct",
            "occupancy_low_pct",
            "occupancy_high_pct",
            "covered_pct",
            "threshold_db",
            "flags",
            "own_pct",
        ]);
        for (
            DateTime start = UtcTime.Floor(_choice.FromUtc, stepS);
            start < _choice.ToUtc;
            start = start.AddSeconds(stepS)
        )
        {
            foreach (var (node, steps, hasOtherUnit) in sites)
            {
                SiteSum step = steps.GetValueOrDefault(start) ?? new();
                rows.Text(UtcTime.Iso(start));
                rows.Number(stepS);
                rows.Text(node);
                Figures(rows, step, stepS, hasOtherUnit, hasMoved: false);
                rows.Number(step.Total.OwnPct, 4);
                rows.EndRow();
            }
        }
    }

    private static string ParseUnit(string text) =>
        Array.Find(Units, known => known.Equals(text, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException($"There is no unit \"{text}\". The units are {string.Join(", ", Units)}.");

    private List<T> ForEachSite<T>(Func<string, SiteReading, T> read, CancellationToken cancel) =>
        FleetHistory.Select(
            _store,
            _choice.Sites,
            new(_choice.FromUtc, _choice.ToUtc),
            (node, history) => read(node, new(history, _choice, _question, _unit)),
            cancel
        );

    private int ChooseStepS(int[] stepsOfSitesS)
    {
        int finestS = stepsOfSitesS.Aggregate(1, Timeline.LeastCommonMultiple);
        if (_mostSteps is null)
        {
            return stepsOfSitesS.Length == 0 ? 900 : finestS;
        }
        double periodS = (_choice.ToUtc - _choice.FromUtc).TotalSeconds;
        return RoundStepsS.FirstOrDefault(
            stepS => stepS % finestS == 0 && periodS / stepS <= _mostSteps,
            RoundStepsS[^1]
        );
    }

    private void Figures(IRowWriter rows, SiteSum sum, double durationS, bool hasOtherUnit, bool hasMoved)
    {
        Tally total = sum.Total;
        int channels = sum.ChannelCount(_choice.Band is not null);
        var (lowPct, highPct) = total.Occupancy.Interval95();
        rows.Number(total.Occupancy.Percent, 4);
        rows.Number(lowPct, 4);
        rows.Number(highPct, 4);
        rows.Number(Math.Min(100, 100 * total.Occupancy.CoveredS / Math.Max(1, channels) / durationS), 2);
        rows.Number(sum.Unit is null ? double.NaN : total.ThresholdDb, 2);
        string[] flags = total.FlagsOver(channels * durationS).Names();
        flags = hasOtherUnit ? [.. flags, "other_unit"] : flags;
        rows.Words(hasMoved ? [.. flags, "moved"] : flags);
    }
}
