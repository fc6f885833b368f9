using System.Collections.Concurrent;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Hub.Storing;

/// <summary>
/// A holding goes by the records' own stamps. This gives its latest record and its last day as clock corrections have
/// left them, and reads only the hours that those touch.
/// </summary>
internal sealed class CorrectedHoldings(IFleetStore store)
{
    /// <summary>How far back the latest record is looked for, in turn.</summary>
    private static readonly TimeSpan[] Reaches = [TimeSpan.FromHours(2), TimeSpan.FromDays(2), TimeSpan.FromDays(60)];

    private readonly ConcurrentDictionary<string, Holding> _known = [];

    public Holding Of(string node, Holding holding, DateTime nowUtc)
    {
        if (!holding.Kinds.Contains(EntryKind.Corrections))
        {
            return holding;
        }
        if (_known.GetValueOrDefault(node) is { } known && known.Ranges.SequenceEqual(holding.Ranges))
        {
            return known;
        }
        try
        {
            _known[node] = Corrected(new(store, node, holding), nowUtc);
            return _known[node];
        }
        catch (IOException)
        {
            // One node's damaged file must not take the whole fleet off the page. The upkeep tells of it.
            return holding with { LastUtc = null };
        }
    }

    private static Holding Corrected(FleetReader records, DateTime nowUtc)
    {
        Holding holding = records.Holding;
        Period past = new(DateTime.MinValue, nowUtc + Holding.MostAhead);
        List<Move> moves = records.Moves.FindAll(move => move.ByS != 0);
        List<Period> touched = moves
            .SelectMany(move => new[] { move.Stamped(), move.Placed() })
            .Select(period => WholeHours(period).Within(past))
            .Joined();
        if (touched is [])
        {
            return holding;
        }
        bool isLatestUntouched = holding.LastUtc >= touched[^1].EndUtc;
        Holding latest = isLatestUntouched ? holding : Summed(LatestBefore(records, touched[^1].EndUtc), nowUtc);
        if (latest.LastUtc is not { } lastUtc)
        {
            return holding with { LastUtc = null };
        }
        if (holding.LastUtc > lastUtc)
        {
            // The holding has kept only the day before its false latest record.
            touched.Add(WholeHours(new(lastUtc.AddDays(-1), holding.LastUtc.Value.AddDays(-1))));
        }
        Period day = WholeHours(new(lastUtc.AddDays(-1), past.EndUtc));
        List<Period> again = touched.Select(period => period.Within(day)).Joined();
        Holding read = Summed(again.SelectMany(period => records.Records(period.StartUtc, period.EndUtc)), nowUtc);
        return holding with
        {
            FirstUtc = FirstUtc(records, moves, day.StartUtc, nowUtc),
            LastUtc = lastUtc,
            IntervalS = latest.IntervalS,
            Site = latest.Site,
            CoveredUnixS = holding.CoveredUnixS.Without(again.Select(SecondsOf)).Concat(read.CoveredUnixS).Joined(),
        };
    }

    /// <summary>For the coverage of the last day, any record from before that day is as good as the first.</summary>
    private static DateTime? FirstUtc(FleetReader records, List<Move> moves, DateTime dayAgoUtc, DateTime nowUtc)
    {
        DateTime? stampedUtc = records.Holding.FirstUtc;
        bool MayHaveMoved(Period stamped) => stampedUtc >= stamped.StartUtc && stampedUtc < stamped.EndUtc;
        bool isFirstTouched = moves.Exists(move => MayHaveMoved(WholeHours(move.Stamped())));
        DateTime? earlyUtc = moves
            .Select(move => (DateTime?)move.Placed().StartUtc)
            .Append(isFirstTouched ? null : stampedUtc)
            .Min();
        return earlyUtc < dayAgoUtc ? earlyUtc : Summed(records.Records().Take(1), nowUtc).FirstUtc;
    }

    /// <returns>One record, or none.</returns>
    private static IEnumerable<PackedRecord> LatestBefore(FleetReader records, DateTime toUtc) =>
        Reaches
            .Select(reach => toUtc - reach)
            .Append(DateTime.MinValue)
            .SelectMany(fromUtc => records.Records(fromUtc, toUtc).TakeLast(1))
            .Take(1);

    private static Holding Summed(IEnumerable<PackedRecord> records, DateTime nowUtc) =>
        records.Aggregate(Holding.Empty, (sum, packed) =>
            packed.TryUnpack() is { } record ? sum.With(new(record, packed.Bytes), nowUtc) : sum
        );

    /// <summary>No record reaches across an hour.</summary>
    private static Period WholeHours(Period period) =>
        new(UtcTime.Floor(period.StartUtc, RollUp.HourS), UtcTime.Floor(period.EndUtc, RollUp.HourS).AddHours(1));

    private static SequenceRange SecondsOf(Period period) =>
        new("", UtcTime.UnixS(period.StartUtc), UtcTime.UnixS(period.EndUtc) - 1);
}
