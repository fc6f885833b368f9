using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Complaints;
using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Web.Reports;

/// <summary>Gathers who was there for a report: emitters, transmissions, and the answer to a complaint.</summary>
internal sealed class EmitterFigures
{
    /// <summary>About 2 MB of the report.</summary>
    private const int MostTransmissions = 20_000;

    private readonly Complaint? _complaint;
    private readonly Question _question;
    private readonly EmitterWatch _emitters;
    private readonly TransmissionWatch _log;
    private readonly LogCoverage _coverage = new();
    private readonly Inquiry? _inquiry;
    private readonly PriorityQueue<Transmission, (bool IsComplainedOf, double DurationS)> _kept = new();
    private long _transmissions;
    private Verdict? _verdict;

    public EmitterFigures(Timeline timeline, Question question, Complaint? complaint)
    {
        _complaint = complaint;
        _question = question;
        _emitters = new(timeline);
        _log = new(Keep);
        _inquiry = complaint is { Periods.Count: > 0 } ? new(timeline, complaint) : null;
    }

    public EmitterModel[] Emitters { get; private set; } = [];

    /// <summary>Null unless times were complained of.</summary>
    public VerdictModel? Verdict { get; private set; }

    /// <summary>A report on bands that keep no log need not be told so.</summary>
    public IEnumerable<Caution> Cautions =>
        _emitters.Cautions().Concat(_log.Cautions().Where(each => each.Key != "no_log"));

    public void Add(Slice slice)
    {
        _emitters.Add(slice);
        _log.Add(slice);
        _coverage.Add(slice);
        _inquiry?.Add(slice);
    }

    /// <param name="complainedOf">Null when there is no complaint.</param>
    public void Finish(ChannelSummary? complainedOf)
    {
        _log.Finish();
        _verdict = complainedOf is null ? null : _inquiry?.Judge(complainedOf.Channel, complainedOf.Total.NoiseDb);
        List<EmitterRow> rows = _emitters.Rows();
        Licences licences = new(_question.Assignments, rows);
        Verdict = _verdict is null ? null : ModelOf(_verdict, licences);
        Emitters = [.. rows.Select(row => ModelOf(row, licences.Of(row.Emitter)))];
    }

    /// <summary>Null when no band keeps one.</summary>
    public LogModel? Log()
    {
        IEnumerable<Transmission> kept = _kept
            .UnorderedItems.Select(each => each.Element)
            .OrderBy(each => each.Time.StartUtc);
        return _log.HasLog
            ? new([.. kept.Select(ModelOf)], _transmissions, Math.Round(_log.ResolutionS, 4), _coverage.Ranges())
            : null;
    }

    private static TransmissionModel ModelOf(Transmission each) =>
        new(
            StartS: LogCoverage.UnixS(each.Time.StartUtc),
            DurationS: Math.Round(each.Time.DurationS, 3),
            FrequencyHz: (long)Math.Round(each.FrequencyHz),
            BandwidthHz: Math.Round(each.BandwidthHz),
            LevelDb: Math.Round(each.LevelDb, 1),
            Kind: each.Identity.KindName,
            Code: each.Identity.Code.ToString()
        );

    /// <summary>Those at the times complained of are kept first, and then the longest.</summary>
    private void Keep(Transmission each)
    {
        _transmissions++;
        bool isComplainedOf = _complaint?.Periods.Any(period => period.Within(each.Time).DurationS > 0) ?? false;
        _kept.Enqueue(each, (isComplainedOf, each.Time.DurationS));
        if (_kept.Count > MostTransmissions)
        {
            _kept.Dequeue();
        }
    }

    private EmitterModel ModelOf(EmitterRow row, Licence licence)
    {
        bool isProduct = _verdict?.Causes.Any(cause =>
            cause is { IsAllOfIt: true, SeenAs: { } seen }
            && seen.Emitter.IsLike(row.Emitter)
            && seen.Code == row.Identity.Code
        )
            ?? false;
        return new(
            FrequencyHz: (long)Math.Round(row.Emitter.FrequencyHz),
            BandwidthHz: Math.Round(row.Emitter.BandwidthHz),
            LevelDb: Math.Round(row.LevelDb, 1),
            Unit: row.Emitter.Scale.LevelUnit,
            OccupancyPct: double.IsFinite(row.OccupancyPct) ? Math.Round(row.OccupancyPct, 4) : null,
            FirstSeenS: UtcTime.UnixS(row.Seen.StartUtc),
            LastSeenS: UtcTime.UnixS(row.Seen.EndUtc),
            Kind: row.Identity.KindName,
            Code: row.Identity.Code.ToString(),
            Name: isProduct ? "" : licence.Name,
            Licence: isProduct ? [] : licence.Findings,
            Flags: (row.Emitter.Flags | (isProduct ? Quality.Intermod : Quality.None)).Names()
        );
    }

    private static VerdictModel ModelOf(Verdict verdict, Licences licences)
    {
        VerdictText text = new(verdict, licences);
        CauseModel Model(Cause cause) =>
            new(
                Kind: cause.Kind.ToString().ToLowerInvariant(),
                Name: text.Name(cause),
                Evidence: VerdictText.Evidence(cause),
                FrequenciesHz: [.. cause.Parties.Select(party => (long)Math.Round(party.Emitter.FrequencyHz))],
                ThenPct: Math.Round(100 * cause.Fit.Then, 2),
                OtherwisePct: Math.Round(100 * cause.Fit.Otherwise, 2),
                cause.Strength,
                cause.Chance
            );
        return new(text.Answer(), text.Tried(), Array.ConvertAll(verdict.Causes, Model));
    }
}
