using System.IO.Hashing;
using System.Runtime.InteropServices;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Importing;

/// <summary>
/// Feeds a log's sweeps to a pipeline, and begins a new one whenever rows appear that the last did not know.
/// </summary>
/// <param name="targets">They all hold the same part of this log already, or none of it.</param>
internal sealed class LogImport(
    InputFile file,
    ImportOptions options,
    Preview preview,
    RecordHeader header,
    List<ImportTarget> targets
)
{
    private const int MostLayouts = 2000;

    private readonly DateTime? _reachedUtc = targets[0].Reached(header.Source);
    private readonly Cadence _cadence = preview.Cadence;
    private List<SweepRow> _rows = [.. preview.Rows];
    private (LogLookMaker Looks, Pipeline Pipeline)? _current;
    private int _layouts;

    public static void Run(
        InputFile file,
        SweepLog log,
        ImportOptions options,
        IReadOnlyList<ImportTarget> targets,
        Action progress
    )
    {
        using Preview preview = new(file, log);
        file.ReadAs(log.Description);
        Source source = log.Source with
        {
            OriginName = Path.GetFileName(file.Name),
            OriginHash = Fingerprint(preview.First),
            PlanVersion = ImportTarget.PlanVersion(options.Bands),
            Software = options.Software,
        };
        StepAdvice.For(preview.Rows, options.Bands, options.Threshold).ForEach(file.Warn);
        if (options.Identifies)
        {
            file.Warn("a log holds no samples, so kind and code stay empty. --identify needs an IQ recording.");
        }
        RecordHeader header = options.HeaderFor(source, log.Site, log.Clock);
        List<LogImport> imports =
        [
            .. targets
                .GroupBy(target => target.Reached(source))
                .Select(alike => new LogImport(file, options, preview, header, [.. alike])),
        ];
        if (imports.Max(import => import._reachedUtc) is { } reachedUtc)
        {
            file.Warn(
                $"its sweeps up to {UtcTime.Iso(reachedUtc)} were imported before, and count once. "
                    + ImportTarget.Remedy
            );
        }
        foreach (Sweep sweep in preview.Sweeps())
        {
            foreach (LogImport import in imports)
            {
                import.Add(sweep);
            }
            progress();
        }
        imports.ForEach(import => import._current?.Pipeline.Close());
    }

    /// <summary>From values rather than bytes, so that it survives gzip and a spreadsheet.</summary>
    private static string Fingerprint(Sweep first)
    {
        XxHash64 hash = new(first.Time.Ticks);
        foreach (var (row, levelsDb) in first.Rows)
        {
            // Adding zero makes -0 and 0 the same.
            double[] values = [Math.Round(row.FirstHz), .. levelsDb.Select(level => level + 0.0)];
            hash.Append(MemoryMarshal.AsBytes(values.AsSpan()));
        }
        return $"{hash.GetCurrentHashAsUInt64():x16}";
    }

    private void Add(Sweep sweep)
    {
        if (sweep.Time <= _reachedUtc + TimeSpan.FromMicroseconds(1))
        {
            return;
        }
        if (_current is null || !_current.Value.Looks.Fits(sweep))
        {
            _current?.Pipeline.Close();
            _current = BeginLayout(sweep);
        }
        var (looks, pipeline) = _current.Value;
        pipeline.Add(looks.Make(sweep), sweep.Time);
    }

    private (LogLookMaker, Pipeline) BeginLayout(Sweep sweep)
    {
        _layouts++;
        if (_layouts > MostLayouts)
        {
            throw file.Error(
                $"its frequency steps change more than {MostLayouts:N0} times. "
                    + "Split it into logs that each keep their settings."
            );
        }
        IEnumerable<SweepRow> rowsOfSweep = sweep.Rows.Select(each => each.Row);
        _rows = [.. _rows.Concat(rowsOfSweep).Distinct<SweepRow>(ReferenceEqualityComparer.Instance)];
        try
        {
            bool isAveraged = header.Source.Kind == SourceKind.AveragedLog;
            LogLookMaker looks = new(
                _rows,
                options.Bands,
                options.Threshold,
                _cadence,
                isAveraged,
                options.LogsTransmissions
            );
            Pipeline pipeline = new(looks.Layout, header, record => targets.ForEach(target => target.Add(record)));
            if (_layouts == 1)
            {
                Importer.WarnOfUnobserved(file, looks.Layout);
            }
            return (looks, pipeline);
        }
        catch (InputException error)
        {
            throw file.Error(error.Message);
        }
    }
}
