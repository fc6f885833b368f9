using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis.Emitters;

/// <summary>One unbroken time on the air, whatever intervals it ran through.</summary>
/// <param name="ResolutionS">Its start and end are no more exact than this.</param>
internal sealed record Transmission(
    Period Time,
    double FrequencyHz,
    double BandwidthHz,
    double LevelDb,
    string LevelUnit,
    Identity Identity,
    Quality Flags,
    double ResolutionS
)
{
    /// <summary>Looks come further apart than this only in a sweep.</summary>
    private const double ExactS = 0.03;

    public string[] FlagNames => ResolutionS > ExactS ? [.. Flags.Names(), "coarse"] : Flags.Names();

    public bool IsContinuedBy(Transmission next) =>
        LevelUnit == next.LevelUnit
        && Math.Abs(FrequencyHz - next.FrequencyHz)
            <= 2 * EmitterSum.ToleranceHz(Math.Min(BandwidthHz, next.BandwidthHz))
        && (next.Time.StartUtc - Time.EndUtc).TotalSeconds <= TransmissionLog.BridgedS(ResolutionS);

    /// <summary>A code takes a moment to be read. But one that changes, or ends, is another user's turn.</summary>
    public bool HasUserOf(Transmission next)
    {
        const double UnreadForS = 2.5;
        bool mayBeUnread =
            !Identity.Code.IsKnown && (Identity.Kind == SignalKind.NotLookedFor || Time.DurationS < UnreadForS);
        return Identity.Code == next.Identity.Code || next.Identity.Kind == SignalKind.NotLookedFor || mayBeUnread;
    }

    public Transmission JoinedWith(Transmission next)
    {
        double share = next.Time.DurationS / Math.Max(1e-9, Time.DurationS + next.Time.DurationS);
        return new(
            new(UtcTimes.Earlier(Time.StartUtc, next.Time.StartUtc), UtcTimes.Later(Time.EndUtc, next.Time.EndUtc)),
            double.Lerp(FrequencyHz, next.FrequencyHz, share),
            double.Lerp(BandwidthHz, next.BandwidthHz, share),
            double.Lerp(LevelDb, next.LevelDb, share),
            LevelUnit,
            Identity.JoinedWith(next.Identity),
            Flags | next.Flags,
            Math.Max(ResolutionS, next.ResolutionS)
        );
    }
}

/// <summary>
/// Joins the parts of transmissions across intervals, and hands them on in the order of their starts.
/// </summary>
internal sealed class TransmissionWatch(Action<Transmission> handOn)
{
    /// <summary>Behind a carrier that never ends, no more than these wait for their turn.</summary>
    private const int MostWaiting = 200_000;

    private const Quality OfChannels = Quality.Partial | Quality.Spill | Quality.ReceiverFault | Quality.NearDc;

    private readonly PriorityQueue<Transmission, (DateTime, double)> _ended = new();
    private List<Transmission> _mayGoOn = [];
    private long _leftOut;
    private bool _hasUnloggedRecords;

    public bool HasLog { get; private set; }

    /// <summary>The coarsest of all logs.</summary>
    public double ResolutionS { get; private set; }

    public static IEnumerable<Transmission> PartsIn(IntervalRecord record)
    {
        TransmissionLog log = record.Transmissions ?? new([], 0, 0);
        Quality flags = record.Flags | (log.LeftOut > 0 ? Quality.LogCut : Quality.None);
        return log.Entries.Select(each => new Transmission(
            new(record.StartUtc.AddSeconds(each.StartS), record.StartUtc.AddSeconds(each.EndS)),
            each.FrequencyHz,
            each.BandwidthHz,
            each.LevelDb,
            record.Source.LevelUnit,
            each.Identity,
            (each.Flags | flags | FrequencyDoubt.FlagAt(record, each.FrequencyHz)) & ~OfChannels,
            log.ResolutionS
        ));
    }

    public void Add(Slice slice)
    {
        foreach (IntervalRecord record in slice.Records.Select(hops => hops.Key))
        {
            _hasUnloggedRecords |= record.Transmissions is null;
            if (record.Transmissions is { } log)
            {
                HasLog = true;
                _leftOut += log.LeftOut;
                ResolutionS = Math.Max(ResolutionS, log.ResolutionS);
                Add(record);
            }
        }
        EndBefore(slice.EndUtc);
    }

    public void Finish() => EndBefore(DateTime.MaxValue);

    public IEnumerable<Caution> Cautions()
    {
        if (_hasUnloggedRecords)
        {
            string which = HasLog ? "Some records have" : "These records have";
            yield return new(
                "no_log",
                $"{which} no transmission log, so nothing is known of their transmissions. "
                    + "Set log_transmissions = true for the band.",
                Distorts: true
            );
        }
        if (_leftOut > 0)
        {
            yield return new(
                "log_cut",
                $"The log holds {TransmissionLog.Budget:N0} transmissions for each band and interval, "
                    + $"so it lacks {Quantity.Count(_leftOut, "transmission")}. "
                    + "Use a shorter interval, or split the band.",
                Distorts: true
            );
        }
    }

    private void Add(IntervalRecord record)
    {
        // Within one record all is joined already.
        int earlier = _mayGoOn.Count;
        foreach (Transmission part in PartsIn(record))
        {
            int place = _mayGoOn.FindIndex(0, earlier, each =>
                each.IsContinuedBy(part) && part.IsContinuedBy(each) && each.HasUserOf(part)
            );
            if (place < 0)
            {
                _mayGoOn.Add(part);
            }
            else
            {
                _mayGoOn[place] = _mayGoOn[place].JoinedWith(part);
            }
        }
    }

    private void EndBefore(DateTime utc)
    {
        var byHasEnded = _mayGoOn.ToLookup(each =>
            (utc - each.Time.EndUtc).TotalSeconds > TransmissionLog.BridgedS(each.ResolutionS)
        );
        _mayGoOn = [.. byHasEnded[false]];
        _ended.EnqueueRange(byHasEnded[true].Select(each => (each, (each.Time.StartUtc, each.FrequencyHz))));
        DateTime firstOpenUtc = _mayGoOn.Select(each => each.Time.StartUtc).Append(DateTime.MaxValue).Min();
        while (_ended.Count > MostWaiting || (_ended.Count > 0 && _ended.Peek().Time.StartUtc < firstOpenUtc))
        {
            handOn(_ended.Dequeue());
        }
    }
}
