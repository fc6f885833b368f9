using System.IO.Hashing;
using System.Runtime.InteropServices;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Importing;

/// <summary>Feeds a log's sweeps to a meter, and builds a new meter whenever rows appear that the last one did not know.</summary>
internal sealed class LogImport(InputFile file, ImportOptions options, Cadence cadence, RecordContext context, IEnumerable<SweepRow> firstRows)
{
    private const int MostLayouts = 2000;
    private List<SweepRow> _layout = [.. firstRows];
    private SweepMeter? _meter;
    private int _layouts;

    public static void Run(InputFile file, SweepLog log, ImportOptions options, IReadOnlyList<ImportTarget> targets, Action progress)
    {
        using Preview preview = new(file, log);
        Source source = log.Source with
        {
            OriginName = Path.GetFileName(file.Name),
            OriginHash = Fingerprint(preview.First),
            PlanVersion = ImportTarget.PlanVersion(options.Bands),
            Software = options.Software,
        };
        StepAdvice.For(preview.Rows, options.Bands, options.Threshold).ForEach(file.Warn);

        // Targets that hold different amounts of this log need a meter each.
        RecordContext Context(List<ImportTarget> same) => options.Context(source, log.Site, ClockSource.Stated, same);
        var imports = targets.GroupBy(target => target.Reached(source))
            .Select(same => (Reached: same.Key, Import: new LogImport(file, options, preview.Cadence, Context([.. same]), preview.Rows))).ToList();
        if (imports.Max(each => each.Reached) is { } reached)
        {
            file.Warn($"its sweeps up to {UtcTime.Iso(reached)} were imported before, and count once. {ImportTarget.Remedy}");
        }
        foreach (Sweep sweep in preview.Sweeps())
        {
            foreach (var (reachedUtc, import) in imports)
            {
                if (!(sweep.Time <= reachedUtc + TimeSpan.FromMicroseconds(1)))
                {
                    import.Add(sweep);
                }
            }
            progress();
        }
        imports.ForEach(each => each.Import._meter?.Recorder.Close());
    }

    /// <summary>From values rather than bytes, so that it survives gzip and a spreadsheet.</summary>
    private static string Fingerprint(Sweep first)
    {
        XxHash64 hash = new(first.Time.Ticks);
        foreach (var (row, levelsDb) in first.Rows)
        {
            // Adding zero makes -0 and 0 the same.
            hash.Append(MemoryMarshal.AsBytes<double>([Math.Round(row.FirstHz), .. levelsDb.Select(level => level + 0.0)]));
        }
        return $"{hash.GetCurrentHashAsUInt64():x16}";
    }

    private void Add(Sweep sweep)
    {
        if (_meter?.Fits(sweep) != true)
        {
            _meter?.Recorder.Close();
            _layout = _layouts++ < MostLayouts
                ? [.. _layout.Concat(sweep.Rows.Select(each => each.Row)).Distinct<SweepRow>(ReferenceEqualityComparer.Instance)]
                : throw file.Error($"its frequency steps change more than {MostLayouts:N0} times. Split it into logs that each keep their settings.");
            try
            {
                _meter = new(_layout, options.Bands, options.Threshold, cadence, context);
            }
            catch (InputException error)
            {
                throw file.Error(error.Message);
            }
            if (_layouts == 1 && _meter.Recorder.UnobservedChannels > 0)
            {
                file.Warn($"it does not cover {Quantity.Count(_meter.Recorder.UnobservedChannels, "channel")}, which will show as not observed.");
            }
        }
        _meter.Add(sweep);
    }
}
