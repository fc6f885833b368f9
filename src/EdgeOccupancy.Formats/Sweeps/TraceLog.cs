using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>Makes one log of the files that analysers saved one by one.</summary>
internal static class TraceLog
{
    private const double AssumedSweepS = 1;

    /// <param name="traces">All in one unit.</param>
    /// <param name="file">Stands for them all in messages.</param>
    public static SweepLog Of(InputFile file, IReadOnlyList<TraceFile> traces, LogOptions options)
    {
        List<TraceFile> ordered = [.. traces.OrderBy(trace => trace.SavedUtc)];
        int repeats = RemoveRepeats(ordered);
        int sweeps = ordered.Sum(trace => trace.SweepsDb.Length);
        bool hasColumns = sweeps > ordered.Count;
        double? sweepS = options.SweepS ?? (hasColumns ? SweepSOf(ordered) : null);
        bool isPlaced = options.StartUtc is not null || ordered.TrueForAll(trace => trace.IsDated);
        bool lacksTimes = sweepS is null && (hasColumns || (sweeps > 1 && options.StartUtc is not null));

        (bool Holds, string Warning)[] doubts =
        [
            (repeats > 0, $"{Quantity.Count(repeats, "trace")} came twice, and count once."),
            (
                lacksTimes,
                $"its sweeps have no times, so each is taken to last {AssumedSweepS} s. Occupancy holds, "
                    + "but durations do not; add --sweep-time."
            ),
            (
                !isPlaced,
                "it states no date and time, so it is placed by when it was written. Copying changes that; "
                    + "add --start if it matters."
            ),
            (
                ordered.Exists(trace => trace.HoldsMaxima),
                "its settings speak of max hold, which overstates occupancy. Save traces in clear/write mode."
            ),
            (ordered.Exists(trace => trace.HasOtherTraces), "it holds several traces, and only the first is read."),
        ];
        foreach (var (_, warning) in doubts.Where(doubt => doubt.Holds))
        {
            file.Warn(warning);
        }

        string zone = (options.Zone ?? TimeZoneInfo.Local).Id;
        string unit = ordered[0].LevelUnit + (ordered[0].StatesUnit ? "" : " (assumed)");
        Source source = new(SourceKind.SampledLog, ordered[0].LevelUnit)
        {
            Receiver = hasColumns ? "QtTinySA" : "spectrum analyser",
        };
        return new(source, new() { TimeZone = zone }, Sweeps(ordered, sweepS ?? AssumedSweepS, options))
        {
            Description =
                $"{Quantity.Count(sweeps, "sweep")} of "
                + $"{(hasColumns ? "QtTinySA, one in each column" : "an analyser, one in each file")}, "
                + $"from {Quantity.Hz(ordered[0].Row.FirstHz)} in steps of "
                + $"{Quantity.Hz(ordered[0].Row.StepHz)}, with levels in {unit} and times in {zone}",
            Clock = isPlaced && !lacksTimes ? ClockSource.Stated : ClockSource.FileTime,
        };
    }

    private static int RemoveRepeats(List<TraceFile> ordered)
    {
        HashSet<(DateTime, SweepRow, ulong)> seen = [];
        ulong Hash(TraceFile trace) =>
            System.IO.Hashing.XxHash3.HashToUInt64(
                System.Runtime.InteropServices.MemoryMarshal.AsBytes(trace.SweepsDb[0].AsSpan())
            );
        return ordered.RemoveAll(trace => !seen.Add((trace.SavedUtc, trace.Row, Hash(trace))));
    }

    /// <summary>
    /// QtTinySA saves whenever its waterfall is full, so the time between two files is that of all its sweeps.
    /// </summary>
    private static double? SweepSOf(List<TraceFile> ordered)
    {
        double[] each =
        [
            .. ordered
                .Zip(ordered.Skip(1))
                .Where(pair => pair.First.IsDated && pair.Second.IsDated && pair.Second.SavedUtc > pair.First.SavedUtc)
                .Select(pair =>
                    (pair.Second.SavedUtc - pair.First.SavedUtc).TotalSeconds / pair.Second.SweepsDb.Length
                ),
        ];
        // A longer one is a pause between two runs.
        return each.Length > 0 && each.Min() < 60 ? each.Min() : null;
    }

    private static IEnumerable<Sweep> Sweeps(List<TraceFile> ordered, double sweepS, LogOptions options)
    {
        // A reader gives the same object for the same row.
        Dictionary<SweepRow, SweepRow> rows = [];
        int count = 0;
        foreach (TraceFile trace in ordered)
        {
            rows.TryAdd(trace.Row, trace.Row);
            foreach (var (k, levelsDb) in trace.SweepsDb.Index())
            {
                DateTime utc = options.StartUtc?.AddSeconds(count * sweepS)
                    ?? trace.SavedUtc.AddSeconds((k + 1 - trace.SweepsDb.Length) * sweepS);
                count++;
                yield return new() { Time = utc, Rows = { (rows[trace.Row], levelsDb) } };
            }
        }
    }
}
