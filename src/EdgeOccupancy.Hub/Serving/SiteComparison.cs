using System.Collections.Concurrent;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Formats.Tables;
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
    private readonly ConcurrentDictionary<string, bool> _inOtherUnit = [];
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
        var totals = _choice
            .Sites.AsParallel()
            .AsOrdered()
            .WithCancellation(cancel)
            .Select(site =>
            {
                Site? survey = null;
                Timeline timeline = Narrowed(site, record => survey = record.Site);
                return (site.Node, Survey: survey ?? site.Holding.Site, Total: Sum(timeline));
            })
            .ToList();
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
        foreach (var (node, survey, (total, channels, busyHour, unit, bandwidthHz)) in totals)
        {
            rows.Text(node);
            rows.Text(survey?.Name);
            rows.Number(survey?.LatitudeDeg ?? double.NaN, 6);
            rows.Number(survey?.LongitudeDeg ?? double.NaN, 6);
            Figures(rows, node, total, channels, (_choice.ToUtc - _choice.FromUtc).TotalSeconds, unit is not null);
            rows.Number(channels);
            rows.Number(busyHour.Occupancy.Percent, 4);
            rows.Text(busyHour.Found ? UtcTime.Iso(busyHour.StartUtc) : null);
            rows.Number(unit is null ? double.NaN : total.LevelMaxDb, 2);
            rows.Text(unit);
            rows.Number(bandwidthHz, 2);
            rows.Number(total.OwnPct, 4);
            rows.EndRow();
        }
    }

    /// <summary>
    /// A row for each step of time and site, observed or not. The default step is the finest that all sites have.
    /// </summary>
    public void OverTime(TableOutput output, CancellationToken cancel)
    {
        Timeline[] timelines =
        [
            .. _choice.Sites.Select(site => Narrowed(site, _ => cancel.ThrowIfCancellationRequested())),
        ];
        int stepS = ChooseStepS(timelines);
        if ((_choice.ToUtc - _choice.FromUtc).TotalSeconds / stepS * _choice.Sites.Length > SiteChoice.MostRows)
        {
            throw new InputException(
                $"That would be more than {SiteChoice.MostRows:N0} rows. "
                    + "Choose fewer nodes, a shorter period or a coarser resolution."
            );
        }
        var steps = Array.ConvertAll(timelines, timeline =>
            timeline.Slices(stepS).ToDictionary(slice => slice.StartUtc, slice => SumOfStep(timeline, slice))
        );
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
            foreach (var (site, step) in _choice.Sites.Zip(steps.Select(each => each.GetValueOrDefault(start))))
            {
                rows.Text(UtcTime.Iso(start));
                rows.Number(stepS);
                rows.Text(site.Node);
                Figures(rows, site.Node, step.Total, step.Channels, stepS, step.HasOneUnit);
                rows.Number(step.Total.OwnPct, 4);
                rows.EndRow();
            }
        }
    }

    private static string ParseUnit(string text) =>
        Array.Find(Units, known => known.Equals(text, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException($"There is no unit \"{text}\". The units are {string.Join(", ", Units)}.");

    private static Tally Sum(IEnumerable<Tally> tallies)
    {
        Tally sum = default;
        foreach (Tally tally in tallies)
        {
            sum.Add(tally);
        }
        return sum;
    }

    private static string? UnitOf(IEnumerable<ChannelInfo> channels) =>
        channels.Select(channel => channel.LevelUnit).Distinct().ToArray() is [var unit] ? unit : null;

    private int ChooseStepS(Timeline[] timelines)
    {
        Timeline[] observed = [.. timelines.Where(timeline => !timeline.IsEmpty)];
        int finestS = Enumerable.Range(1, 3600).First(stepS => observed.All(timeline => stepS % timeline.StepS == 0));
        if (_question.ResolutionS is { } askedS)
        {
            return askedS;
        }
        if (_mostSteps is null)
        {
            return observed.Length == 0 ? 900 : finestS;
        }
        double periodS = (_choice.ToUtc - _choice.FromUtc).TotalSeconds;
        return RoundStepsS.FirstOrDefault(
            stepS => stepS % finestS == 0 && periodS / stepS <= _mostSteps,
            RoundStepsS[^1]
        );
    }

    private (Tally Total, int Channels, bool HasOneUnit) SumOfStep(Timeline timeline, Slice slice)
    {
        ChannelInfo[] listed = [.. timeline.Channels.ByFrequency.Where(channel => slice.Cells[channel.Index].Listed)];
        Tally total = Sum(listed.Select(channel => slice.Cells[channel.Index]));
        return (total, ChannelCount(listed), UnitOf(listed) is not null);
    }

    private void Figures(IRowWriter rows, string node, in Tally total, int channels, double durationS, bool hasOneUnit)
    {
        var (lowPct, highPct) = total.Occupancy.Interval95();
        rows.Number(total.Occupancy.Percent, 4);
        rows.Number(lowPct, 4);
        rows.Number(highPct, 4);
        rows.Number(Math.Min(100, 100 * total.Occupancy.CoveredS / Math.Max(1, channels) / durationS), 2);
        rows.Number(hasOneUnit ? total.ThresholdDb : double.NaN, 2);
        string[] flags = total.FlagsOver(channels * durationS).Names();
        rows.Words(_inOtherUnit.ContainsKey(node) ? [.. flags, "other_unit"] : flags);
    }

    /// <summary>A channel whose width or calibration changed is still one.</summary>
    private int ChannelCount(IEnumerable<ChannelInfo> channels) =>
        Math.Min(_choice.Band is null ? 1 : int.MaxValue, channels.DistinctBy(channel => channel.FrequencyHz).Count());

    private (Tally Total, int Channels, BusyHour BusyHour, string? Unit, double BandwidthHz) Sum(Timeline timeline)
    {
        IReadOnlyList<ChannelSummary> channels = timeline.IsEmpty ? [] : new Summary(timeline, _question.Zone).Channels;
        var infos = timeline.Channels.ByFrequency;
        Tally total = Sum(channels.Select(each => each.Total));
        BusyHour busyHour = channels is [var only] ? only.BusyHour : default;
        double[] bandwidthsHz = [.. infos.Select(channel => channel.BandwidthHz).Distinct()];
        double bandwidthHz = bandwidthsHz.Length == 1 ? bandwidthsHz[0] : double.NaN;
        return (total, ChannelCount(infos), busyHour, UnitOf(infos), bandwidthHz);
    }

    private Timeline Narrowed((string Node, Holding Holding) site, Action<IntervalRecord> see)
    {
        IEnumerable<PackedRecord> stored = new FleetReader(_store, site.Node, site.Holding).Records(
            _choice.FromUtc,
            _choice.ToUtc
        );
        IntervalRecord? Wanted(PackedRecord packed)
        {
            if (packed.TryUnpack() is not { } record || PartAskedFor(record) is not { } wanted)
            {
                return null;
            }
            if (_unit is not null && wanted.Source.LevelUnit != _unit)
            {
                _inOtherUnit[site.Node] = true;
                return null;
            }
            see(wanted);
            return wanted;
        }
        // A timeline reads its records more than once. One channel's are small enough to keep.
        IEnumerable<PackedRecord> records = _choice.Band is null
            ? stored.Select(Wanted).OfType<IntervalRecord>().Select(PackedRecord.Of).ToList()
            : stored.Where(packed => Wanted(packed) is not null);
        return new(records, _question.ThresholdDb);
    }

    private IntervalRecord? PartAskedFor(IntervalRecord record)
    {
        if (_choice.FrequencyHz is { } hz)
        {
            return ChannelOf(record, hz);
        }
        return record.Band.Name == _choice.Band ? record : null;
    }

    /// <summary>The record with only the nearest channel that holds the frequency.</summary>
    private static IntervalRecord? ChannelOf(IntervalRecord record, double hz)
    {
        IEnumerable<HopRecord> candidates = record.Hops.SelectMany(
            hop => hop.Channels.Where(channel => Math.Abs(channel.FrequencyHz - hz) <= hop.BandwidthHz / 2),
            (hop, channel) => hop with { Channels = [channel] }
        );
        HopRecord? nearest = candidates.MinBy(hop => Math.Abs(hop.Channels[0].FrequencyHz - hz));
        return nearest is null ? null : record with { Hops = [nearest] };
    }
}
