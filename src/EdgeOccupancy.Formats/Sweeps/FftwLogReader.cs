using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>
/// Reads rtl_power_fftw: for each hop, comments with its time in UTC, then lines of frequency and level.
/// </summary>
internal sealed class FftwLogReader(InputFile file)
{
    private const double UnstatedAverages = 1000;
    private readonly LineReader _lines = new(file, file.Content);
    private readonly ReadProblems _problems = new(file.Warn);
    private readonly SweepAssembler _assembler = new(file);
    private readonly List<SweepRow> _known = [];
    private readonly List<(double Hz, double Value, long Line)> _points = [];
    private DateTime? _start;
    private bool? _isLinear;

    private static ReadOnlySpan<byte> StartMark => "# Acquisition start:"u8;

    public static SweepLog? TryOpen(InputFile file) =>
        file.Content.Head.IndexOf(StartMark) < 0
            ? null
            : new(
                new(SourceKind.AveragedLog, "dB") { Receiver = "rtl_power_fftw" },
                Site.Unknown,
                new FftwLogReader(file).Sweeps()
            );

    private IEnumerable<Sweep> Sweeps()
    {
        for (bool more = true; more; )
        {
            DateTime? start = _start;
            more = ReadHop();
            if (start is { } time && Layout() is { } row)
            {
                if (_assembler.EndsBefore(time, row))
                {
                    yield return _assembler.Sweep;
                }
                _assembler.Add(time, row, Levels(row));
            }
            else
            {
                _points.ForEach(point => _problems.Skip(point.Line, "of a spectrum that is incomplete or has no time"));
            }
        }
        if (_assembler.Sweep.Rows.Count > 0)
        {
            yield return _assembler.Sweep;
        }
        _problems.Report();
    }

    /// <summary>Reads up to and including the start of the next hop. False at the end of the file.</summary>
    private bool ReadHop()
    {
        _points.Clear();
        while (_lines.Next(out var line))
        {
            line = line.Trim(" \t,;\""u8);
            if (line.StartsWith(StartMark))
            {
                _start =
                    TextFile
                        .Decode(line[StartMark.Length..])
                        .Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries)
                        is [var date, var time, ..]
                    && LogDates.Date(date, DateOrder.Dmy) + LogDates.TimeOfDay(time) is { } stamp
                        ? DateTime.SpecifyKind(stamp, DateTimeKind.Utc)
                        : null;
                return true;
            }
            int space = line.IndexOfAny(" \t;"u8) is >= 0 and var found ? found : line.IndexOf((byte)',');
            if (
                space > 0
                && Cells.Number(line[..space].TrimEnd((byte)',')) is > 0 and < 1e12 and var hz
                && !_lines.Unterminated
            )
            {
                _points.Add(
                    _points.Count < Band.MostChannels
                        ? (hz, Cells.Number(line[(space + 1)..].Trim(" \t"u8)), _lines.Number)
                        : throw file.Error(
                            $"a spectrum has more than the limit of {Band.MostChannels:N0} points. "
                                + "Record with fewer bins.",
                            _lines.Number
                        )
                );
            }
            else if (line is not ([] or [(byte)'#', ..]))
            {
                _problems.Skip(
                    _lines.Number,
                    _lines.Unterminated ? "cut off by the end of the file" : "with no frequency and level"
                );
            }
        }
        return false;
    }

    /// <summary>A spectrum with lines missing keeps the steps of the whole ones before it.</summary>
    private SweepRow? Layout()
    {
        if (_points.Count < 2)
        {
            return null;
        }
        double[] stepsHz = [.. _points.Zip(_points.Skip(1), (low, high) => high.Hz - low.Hz).Order()];
        double spanHz = _points[^1].Hz - _points[0].Hz;
        double roughHz = stepsHz[stepsHz.Length / 2];
        if (
            _known.Find(row =>
                Math.Abs(row.FirstHz - _points[0].Hz) < roughHz / 2
                && Math.Abs(row.StepHz - roughHz) < 0.1 * roughHz
                && row.Steps >= _points.Count
            ) is
            { } known
        )
        {
            return known;
        }
        // Frequencies are printed to nine digits, so single steps differ by a few hertz.
        double steps = stepsHz.Sum(stepHz => Math.Round(stepHz / roughHz)) + 1;
        if (stepsHz[0] < 1 || steps > 2 * _points.Count)
        {
            return null;
        }
        _known.Add(new(_points[0].Hz, spanHz / (steps - 1), (int)steps, (int)steps / 10, UnstatedAverages));
        return _known[^1];
    }

    private float[] Levels(SweepRow row)
    {
        if (
            _isLinear is null
            && _points.Where(point => double.IsFinite(point.Value)).Select(point => point.Value).Order().ToArray()
                is { Length: > 0 } values
        )
        {
            _isLinear = values[0] >= 0 && (values[values.Length / 2] is < 1 or > 300);
            if (_isLinear.Value)
            {
                file.Warn("its values are linear, whatever its header says, and were converted to dB.");
            }
        }
        float[] levelsDb = [.. Enumerable.Repeat(float.NaN, row.Steps)];
        foreach (var (hz, value, line) in _points)
        {
            double levelDb = _isLinear == true ? 10 * Math.Log10(value) : value;
            double step = Math.Round((hz - row.FirstHz) / row.StepHz);
            bool readable = Math.Abs(levelDb) <= 300 && step >= 0 && step < row.Steps;
            _problems.Values(line, 1, readable ? 0 : 1);
            if (readable)
            {
                levelsDb[(int)step] = (float)levelDb;
            }
        }
        return levelsDb;
    }
}
