using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>
/// Joins the records of an hour into as few as can be, each an hour long. They keep levels, emitters and circumstances
/// for long reports, and leave the transmission log out. None reaches across a missing interval, which may yet arrive.
/// </summary>
internal static class HourRecords
{
    /// <param name="records">In order of time.</param>
    public static List<PackedRecord> Of(DateTime startUtc, IEnumerable<IntervalRecord> records)
    {
        List<List<IntervalRecord>> runs = [];
        foreach (IntervalRecord record in records)
        {
            List<IntervalRecord>? run = runs.Find(each => GoesOn(each[^1], record));
            run?.Add(record);
            if (run is null)
            {
                runs.Add([record]);
            }
        }
        return runs.ConvertAll(run => PackedRecord.Of(Joined(startUtc, run)));
    }

    /// <summary>The time that a hop's visits stand for.</summary>
    public static double VisitedS(HopRecord hop) => hop.Visits > 0 ? hop.Visits * Occupancy.SpacingS(hop) : 0;

    private static bool GoesOn(IntervalRecord last, IntervalRecord next)
    {
        static bool AreAlike(HopRecord a, HopRecord b) =>
            (a.CenterHz, a.BandwidthHz, a.TellsSpill).Equals((b.CenterHz, b.BandwidthHz, b.TellsSpill))
            && RuleInForce.RuleOf(a).Equals(RuleInForce.RuleOf(b))
            // Emitters take this flag from their hop.
            && a.Flags.HasFlag(Quality.OffFrequency) == b.Flags.HasFlag(Quality.OffFrequency)
            && a.Channels.Select(channel => channel.FrequencyHz)
                .SequenceEqual(b.Channels.Select(channel => channel.FrequencyHz));
        static object Setting(IntervalRecord record) =>
            (
                record.Band,
                record.Source with
                {
                    CrystalPpm = record.Source.CrystalPpm is null ? null : 0,
                },
                record.Site,
                record.Schedule,
                record.Clock.Source,
                record.Emitters is null
            );
        return next.StartUtc == last.StartUtc.AddSeconds(last.DurationS)
            && Setting(last).Equals(Setting(next))
            && last.Hops.Count == next.Hops.Count
            && last.Hops.Zip(next.Hops).All(pair => AreAlike(pair.First, pair.Second));
    }

    private static IntervalRecord Joined(DateTime startUtc, List<IntervalRecord> run)
    {
        double OffsetS(IntervalRecord record) => (record.StartUtc - startUtc).TotalSeconds;
        HopRecord HopAt(int place) => Joined([.. run.Select(record => Shifted(record.Hops[place], OffsetS(record)))]);
        return run[^1] with
        {
            StartUtc = startUtc,
            DurationS = RollUp.HourS,
            Clock = new(run[^1].Clock.Source),
            Hops = [.. Enumerable.Range(0, run[0].Hops.Count).Select(HopAt)],
            Emitters = run[0].Emitters is null
                ? null
                : [.. run.SelectMany(record => record.Emitters!.Select(emitter => Shifted(emitter, OffsetS(record))))],
            Transmissions = null,
        };
    }

    private static HopRecord Shifted(HopRecord hop, double byS) =>
        hop with
        {
            FirstVisitS = hop.FirstVisitS + byS,
            LastVisitS = hop.LastVisitS + byS,
        };

    private static EmitterRecord Shifted(EmitterRecord emitter, double byS) =>
        emitter with
        {
            FirstS = emitter.FirstS + byS,
            LastS = emitter.LastS + byS,
            Heard = Array.ConvertAll(emitter.Heard, heard =>
                heard with
                {
                    FirstS = heard.FirstS + byS,
                    LastS = heard.LastS + byS,
                }
            ),
        };

    private static HopRecord Joined(HopRecord[] hops)
    {
        double Mean(Func<HopRecord, double> value, Func<HopRecord, double> weight)
        {
            HopRecord[] known = Array.FindAll(hops, hop => !double.IsNaN(value(hop)));
            return known.Sum(hop => value(hop) * weight(hop)) / known.Sum(weight);
        }
        HopRecord[] visited = Array.FindAll(hops, hop => hop.Visits > 0) is { Length: > 0 } some ? some : hops;
        return hops[0] with
        {
            Visits = (int)Math.Min(int.MaxValue, hops.Sum(hop => (long)hop.Visits)),
            OverloadedVisits = (int)Math.Min(int.MaxValue, hops.Sum(hop => (long)hop.OverloadedVisits)),
            NoiseDb = Mean(hop => hop.NoiseDb, VisitedS),
            ThresholdDb = Mean(hop => hop.ThresholdDb, VisitedS),
            RevisitMeanS = Mean(hop => hop.RevisitMeanS, hop => hop.Visits),
            RevisitDeviationS = Mean(hop => hop.RevisitDeviationS, hop => hop.Visits),
            RevisitLongestS = hops.Max(hop => hop.RevisitLongestS),
            CoveredS = Math.Min(RollUp.HourS, hops.Sum(hop => hop.CoveredS)),
            DwellS = hops.Sum(hop => hop.DwellS),
            FirstVisitS = visited[0].FirstVisitS,
            LastVisitS = visited[^1].LastVisitS,
            Flags = hops.Aggregate(Quality.None, (flags, hop) => flags | hop.Flags),
            Channels =
            [
                .. Enumerable.Range(0, hops[0].Channels.Length).Select(place => HourChannels.Joined(hops, place)),
            ],
        };
    }
}
