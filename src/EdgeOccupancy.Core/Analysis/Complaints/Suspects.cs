using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis.Complaints;

/// <summary>An emitter, or those of its transmissions that had one access code.</summary>
internal sealed record Suspect(EmitterSum Emitter, AccessCode Code, Presence Presence);

/// <summary>
/// Notes when each emitter was on the air: from the log where there is one, and else from each interval's sum.
/// </summary>
/// <param name="shortestS">Of the times complained of.</param>
internal sealed class Suspects(TimeBins bins, double shortestS)
{
    private readonly EmitterSet _emitters = new();
    private readonly Dictionary<string, float[]> _observedByBand = [];
    private readonly Dictionary<(EmitterSum Emitter, AccessCode Code), List<(Period Time, double Density)>> _spells =
    [];

    private readonly HashSet<string> _unloggedBands = [];

    public IReadOnlyList<EmitterSum> Emitters => _emitters.All;

    /// <summary>Every record of that band near the complaint had a log of all its transmissions.</summary>
    public bool IsLogged(BandInfo band) => !_unloggedBands.Contains(band.Name);

    public void Add(Slice slice)
    {
        if (bins.Of(new(slice.StartUtc, slice.EndUtc)).Count <= 0)
        {
            return;
        }
        foreach (IntervalRecord record in slice.Records.Select(hops => hops.Key))
        {
            if (record.Hops.MaxBy(hop => hop.CoveredS) is { Visits: > 0 } hop && !MayHideComplaint(hop))
            {
                Period observed = new(
                    record.StartUtc.AddSeconds(hop.FirstVisitS),
                    record.StartUtc.AddSeconds(Math.Min(record.DurationS, hop.LastVisitS + Occupancy.SpacingS(hop)))
                );
                bins.Spread(ObservedIn(record.Band.Name), observed, Math.Min(1, hop.CoveredS / observed.DurationS));
                AddEmitters(record);
            }
        }
    }

    public float[] ObservedIn(string band)
    {
        _observedByBand.TryAdd(band, new float[bins.Count]);
        return _observedByBand[band];
    }

    /// <summary>Whatever its code.</summary>
    public Suspect Whole(EmitterSum emitter) => Of(emitter, default, key => key.Emitter == emitter);

    /// <summary>
    /// One for each of its codes, and one for its transmissions with none. With no codes that is all of it.
    /// </summary>
    public IEnumerable<Suspect> ByCode(EmitterSum emitter) =>
        _spells
            .Keys.Where(key => key.Emitter == emitter)
            .Select(wanted => Of(emitter, wanted.Code, key => key == wanted));

    /// <summary>A record of version 0.1 lists no emitters, so each channel in use stands for one.</summary>
    private static IEnumerable<EmitterRecord> ChannelsInUse(IntervalRecord record) =>
        record.Hops.SelectMany(hop =>
            hop.Channels.Where(channel => Usage.IsInUse(channel.UsePct, channel.Own))
                .Select(channel => new EmitterRecord(
                    channel.FrequencyHz,
                    0.8 * hop.BandwidthHz,
                    channel.LevelMaxDb,
                    OnS: channel.Own * Occupancy.SpacingS(hop),
                    Looks: channel.Own,
                    hop.FirstVisitS,
                    hop.LastVisitS,
                    channel.Flags
                ))
        );

    /// <summary>
    /// A record does not say where its outages lie, so one with a long outage vouches for none of its time.
    /// </summary>
    private bool MayHideComplaint(HopRecord hop)
    {
        double outageS = hop.LastVisitS - hop.FirstVisitS - hop.CoveredS;
        return Math.Min(outageS, hop.RevisitLongestS) > shortestS / 2;
    }

    private Suspect Of(EmitterSum emitter, AccessCode code, Func<(EmitterSum Emitter, AccessCode Code), bool> counts)
    {
        float[] on = new float[bins.Count];
        foreach (var (time, density) in _spells.Where(each => counts(each.Key)).SelectMany(each => each.Value))
        {
            bins.Spread(on, time, density);
        }
        return new(emitter, code, new(on, ObservedIn(emitter.Band)));
    }

    private void AddEmitters(IntervalRecord record)
    {
        bool isLogged = record.Transmissions is { LeftOut: 0 };
        if (!isLogged)
        {
            _unloggedBands.Add(record.Band.Name);
        }
        ILookup<double, Transmission> logged = TransmissionWatch.PartsIn(record).ToLookup(each => each.FrequencyHz);
        foreach (EmitterRecord seen in record.Emitters ?? ChannelsInUse(record))
        {
            EmitterSum alone = new(record, seen);
            if (isLogged)
            {
                EmitterSum emitter = _emitters.Add(alone);
                foreach (Transmission each in logged[seen.FrequencyHz])
                {
                    Note(emitter, each.Identity.Code, each.Time, density: 1);
                }
            }
            else
            {
                AddUnlogged(alone, record.Hops.Max(hop => hop.Visits > 0 ? Occupancy.SpacingS(hop) : 0));
            }
        }
    }

    /// <summary>
    /// Its time on the air is taken to be spread evenly from when it was first seen to when it was last.
    /// </summary>
    private void AddUnlogged(EmitterSum alone, double revisitS)
    {
        EmitterRow[] users = [.. EmitterRow.Of(alone, coveredS: alone.On.Seconds)];
        double onS = alone.On.Seconds;
        EmitterSum emitter = _emitters.Add(alone);
        foreach (EmitterRow user in users)
        {
            Period time = user.Seen with { EndUtc = user.Seen.EndUtc.AddSeconds(revisitS) };
            Note(emitter, user.Identity.Code, time, onS * user.OccupancyPct / 100 / Math.Max(time.DurationS, 1e-6));
        }
    }

    private void Note(EmitterSum emitter, AccessCode code, Period time, double density)
    {
        _spells.TryAdd((emitter, code), []);
        _spells[(emitter, code)].Add((time, density));
    }
}
