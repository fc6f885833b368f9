using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.Node.Fleet;

/// <param name="UsualNoiseDb">By band, tuning and receiver settings.</param>
internal sealed record KeptAlerts(EventPayload[] Raised, Dictionary<string, double> UsualNoiseDb)
{
    /// <summary>By band and range.</summary>
    public Dictionary<string, KnownEmitters>? Emitters { get; init; }

    /// <summary>The channels that have had the problem since an alert was raised, by its kind and band.</summary>
    public Dictionary<string, long[]>? CausesHz { get; init; }
}

/// <summary>
/// Judges each record by its band's alert rules. What was not observed neither raises nor clears an alert. One thread
/// uses it.
/// </summary>
internal sealed class AlertWatch(string node, StateFile<KeptAlerts> file, Action<EventPayload> announce)
{
    private const string Occupancy = "occupancy";
    private const string Activity = "activity";
    private const string Noise = "noise";
    private const string NewEmitter = "new_emitter";

    /// <summary>A figure that hovers at its limit must not raise the alert again and again.</summary>
    private const double OccupancyClearsAtShare = 0.9;
    private const double NoiseClearsAtShare = 0.5;

    private const double UsualNoiseFollowsInS = 86_400;
    private const int MostNamed = 5;

    private KeptAlerts _kept = file.Read() is { Raised: not null, UsualNoiseDb: not null } kept ? kept : new([], []);

    /// <summary>From any thread.</summary>
    public EventPayload[] Raised => _kept.Raised;

    /// <summary>Clears the alerts whose rules are gone.</summary>
    public void Follow(IReadOnlyList<Band> bands, DateTime nowUtc)
    {
        bool IsWatched(EventPayload alert) =>
            bands.Any(band => Subject(band, bands) == alert.Band && Watches(band.Alerts, alert.Kind));
        foreach (EventPayload alert in Raised.Where(alert => !IsWatched(alert)))
        {
            Set(alert.Kind, alert.Band!, nowUtc, null, mayClear: true);
            file.Write(_kept);
        }
    }

    public void Judge(IntervalRecord record, IReadOnlyList<Band> bands)
    {
        ChannelRecord first = record.Hops[0].Channels[0];
        Band? band = bands.FirstOrDefault(each =>
            each.Alerts != default
            && each.Info == record.Band
            && each.Channels.Any(channel => channel.FrequencyHz == first.FrequencyHz)
        );
        if (band is null)
        {
            return;
        }
        string subject = Subject(band, bands);
        DateTime endUtc = record.StartUtc.AddSeconds(record.DurationS);
        HopRecord[] covered = [.. record.Hops.Where(hop => hop.CoveredS >= record.DurationS / 2.0)];
        bool isWhole =
            covered.Length == record.Hops.Count && covered.All(hop => hop.Channels.All(channel => channel.Looks > 0));
        if (band.Alerts.OverPct is { } limitPct)
        {
            bool IsOver(ChannelRecord channel) => Pct(channel) > limitPct;
            string? problem = NameChannels($"{subject}: occupancy is over {limitPct} %", covered, IsOver);
            bool isWellBelow = !covered
                .SelectMany(hop => hop.Channels)
                .Any(channel => Pct(channel) > OccupancyClearsAtShare * limitPct);
            bool sawCauses = FollowCauses(Occupancy, subject, covered, IsOver);
            Set(Occupancy, subject, endUtc, problem, mayClear: isWhole && sawCauses && isWellBelow);
        }
        if (band.Alerts.IfActive)
        {
            string? problem = NameChannels($"{subject}: it should be silent, and is active", record.Hops, IsActive);
            bool sawCauses = FollowCauses(Activity, subject, record.Hops, IsActive);
            Set(Activity, subject, endUtc, problem, mayClear: isWhole && sawCauses);
        }
        if (band.Alerts.NoiseRiseDb is { } limitDb)
        {
            double? riseDb = FollowNoise(record, covered, limitDb);
            if (riseDb is not null)
            {
                string? problem =
                    riseDb > limitDb ? $"{subject}: the noise floor is {riseDb:0.0} dB above its usual level." : null;
                Set(Noise, subject, endUtc, problem, mayClear: isWhole && riseDb <= NoiseClearsAtShare * limitDb);
            }
        }
        if (band.Alerts.NewEmitterAfterS is { } learningS && covered.Length > 0)
        {
            JudgeEmitters(record, band, subject, learningS);
        }
        file.Write(_kept);
    }

    /// <summary>The problem, with the busiest channels that have it; null if none has.</summary>
    private static string? NameChannels(
        string problem,
        IReadOnlyList<HopRecord> hops,
        Func<ChannelRecord, bool> hasProblem
    )
    {
        List<ChannelRecord> found = hops.SelectMany(hop => hop.Channels)
            .Where(channel => channel.Observations > 0 && hasProblem(channel))
            .OrderByDescending(Pct)
            .ToList();
        if (found.Count == 0)
        {
            return null;
        }
        var named = found
            .Take(MostNamed)
            .Select(channel => $"{Quantity.Hz(channel.FrequencyHz)} at {Pct(channel):0.0} %");
        string more = found.Count > MostNamed ? $" and {found.Count - MostNamed} more" : "";
        bool wasOverloaded = hops.Any(hop => hop.Flags.HasFlag(Quality.Overload));
        bool mayBeGhost = found.Exists(channel => (channel.Flags & (Quality.Ghost | Quality.Intermod)) != 0);
        string caution = (wasOverloaded, mayBeGhost) switch
        {
            (true, _) => " The receiver was overloaded, which makes false signals.",
            (_, true) => " The receiver also made signals of its own there, and some of this may be those.",
            _ => "",
        };
        return $"{problem}: {string.Join(", ", named)}{more}.{caution}";
    }

    private static bool IsActive(ChannelRecord channel) =>
        Usage.IsInUse(Pct(channel), channel.Own) && !channel.Flags.HasFlag(Quality.Spur);

    /// <summary>A neighbour's spill raises no alert.</summary>
    private static double Pct(ChannelRecord channel) => channel.UsePct;

    private static bool Watches(AlertRule rule, string kind) =>
        kind switch
        {
            Occupancy => rule.OverPct is not null,
            Activity => rule.IfActive,
            NewEmitter => rule.NewEmitterAfterS is not null,
            _ => rule.NoiseRiseDb is not null,
        };

    /// <summary>Two bands of one name must not clear each other's alerts.</summary>
    private static string Subject(Band band, IReadOnlyList<Band> bands) =>
        bands.Count(other => other.Info.Name == band.Info.Name) == 1
            ? band.Info.Name
            : $"{band.Info.Name} from {Quantity.Hz(band.Channels[0].FrequencyHz)}";

    /// <summary>
    /// Notes the channels that have the problem. One that is masked may still have it, but a product that always masks
    /// some other channel must not hold the alert for ever.
    /// </summary>
    /// <returns>Whether each channel that has caused the alert was observed for at least half of its looks.</returns>
    private bool FollowCauses(
        string kind,
        string subject,
        IReadOnlyList<HopRecord> hops,
        Func<ChannelRecord, bool> hasProblem
    )
    {
        ChannelRecord[] channels = [.. hops.SelectMany(hop => hop.Channels)];
        Dictionary<string, long[]> byAlert = _kept.CausesHz ?? [];
        string key = $"{kind} {subject}";
        bool isRaised = Array.Exists(Raised, alert => (alert.Kind, alert.Band) == (kind, subject));
        HashSet<long> causesHz = [.. isRaised ? byAlert.GetValueOrDefault(key, []) : []];
        causesHz.UnionWith(channels.Where(hasProblem).Select(channel => channel.FrequencyHz));
        byAlert[key] = [.. causesHz];
        _kept = _kept with { CausesHz = byAlert };
        return !channels.Any(each => each.Masked > each.Observations && causesHz.Contains(each.FrequencyHz));
    }

    /// <summary>Each new emitter is announced once, and is known from then on.</summary>
    private void JudgeEmitters(IntervalRecord record, Band band, string subject, double learningS)
    {
        // A band whose range has changed learns anew.
        string key = $"{subject} {band.Channels[0].FrequencyHz} {band.Channels[^1].FrequencyHz} {band.Identifies}";
        Dictionary<string, KnownEmitters> byBand = _kept.Emitters ?? [];
        KnownEmitters known = byBand.GetValueOrDefault(key, KnownEmitters.None);
        KnownEmitter[] found = known.NewIn(record);
        byBand[key] = known.After(record, found);
        _kept = _kept with { Emitters = byBand };

        DateTime endUtc = record.StartUtc.AddSeconds(record.DurationS);
        Set(NewEmitter, subject, endUtc, null, mayClear: true);
        if (known.LearnedS >= 0.99 * learningS && found.Length > 0)
        {
            string[] names =
            [
                .. found
                    .GroupBy(each => each.FrequencyHz)
                    .Select(same => $"{Quantity.Hz(100 * Math.Round(same.Key / 100.0))} {same.Last().Code}".TrimEnd()),
            ];
            string more = names.Length > MostNamed ? $" and {names.Length - MostNamed} more" : "";
            string caution = record.AllFlags.HasFlag(Quality.OffFrequency)
                ? " The receiver's frequency was in doubt, so this may be a known emitter in another place."
                : "";
            Set(
                NewEmitter,
                subject,
                endUtc,
                $"{subject}: not seen before: {string.Join(", ", names.Take(MostNamed))}{more}.{caution}",
                mayClear: false
            );
        }
    }

    /// <summary>Updates each hop's usual noise. Gives the largest rise; null if no hop has a floor.</summary>
    private double? FollowNoise(IntervalRecord record, HopRecord[] hops, double limitDb)
    {
        List<double> risesDb = [];
        foreach (HopRecord hop in hops.Where(hop => double.IsFinite(hop.NoiseDb)))
        {
            risesDb.Add(RiseDb(record, hop, limitDb));
        }
        return risesDb.Count > 0 ? risesDb.Max() : null;
    }

    /// <summary>The usual level follows slow change, but not a rise that is worth an alert.</summary>
    private double RiseDb(IntervalRecord record, HopRecord hop, double limitDb)
    {
        string key =
            $"{hop.CenterHz} {hop.BandwidthHz} {record.Source.AskedGainDb ?? record.Source.GainDb} "
            + $"{record.Source.SampleRateHz} "
            + $"{record.Source.Calibration} {record.Band.Name}";
        double usualDb = _kept.UsualNoiseDb.GetValueOrDefault(key, hop.NoiseDb);
        double riseDb = hop.NoiseDb - usualDb;
        double driftDb = riseDb > NoiseClearsAtShare * limitDb ? 0 : riseDb * record.DurationS / UsualNoiseFollowsInS;
        _kept.UsualNoiseDb[key] = usualDb + driftDb;
        return riseDb;
    }

    private void Set(string kind, string band, DateTime utc, string? problem, bool mayClear)
    {
        EventPayload[] others = [.. Raised.Where(alert => (alert.Kind, alert.Band) != (kind, band))];
        bool isRaised = others.Length < Raised.Length;
        bool clears = problem is null && isRaised && mayClear;
        bool raises = problem is not null && !isRaised;
        if (clears || raises)
        {
            EventPayload change = new(
                node,
                UtcTime.Iso(utc),
                kind,
                clears ? AlertState.Cleared : AlertState.Raised,
                problem
            )
            {
                Band = band,
            };
            _kept = _kept with { Raised = clears ? others : [.. others, change] };
            announce(change);
        }
    }
}
