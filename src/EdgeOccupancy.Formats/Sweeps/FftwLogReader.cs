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

    /// <summary>Each spectrum is compared with them all. A dongle's whole range takes about 900.</summary>
    private const int MostHops = 10_000;

    private readonly LineReader _lines = new(file, file.Content);
    private readonly ReadProblems _problems = new(file.Warn);
    private readonly SweepAssembler _assembler = new(file);
    private readonly List<SweepRow> _known = [];
    private readonly List<(double Hz, double Value, long Line)> _points = [];
    private DateTime? _start;
    private bool? _isLinear;

    private static ReadOnlySpan<byte> StartMark => "# Acquisition start:"u8;

    public static SweepLog? TryOpen(InputFile file)
    {
        if (file.Content.Head.IndexOf(StartMark) < 0)
        {
            return null;
        }
        Source source = new(SourceKind.AveragedLog, "dB") { Receiver = "rtl_power_fftw" };
        return new(source, Site.Unknown, new FftwLogReader(file).Sweeps());
    }

    private IEnumerable<Sweep> Sweeps()
    {
        bool more = true;
        while (more)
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
                _start = StartUtcOf(line[StartMark.Length..]);
                return true;
            }
            ReadPoint(line);
        }
        return false;
    }

    private static DateTime? StartUtcOf(ReadOnlySpan<byte> text)
    {
        string[] words = TextFile.Decode(text).Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries);
        if (words is not [var date, var time, ..])
        {
            return null;
        }
        DateTime? stamp = LogDates.Date(date, DateOrder.Dmy) + LogDates.TimeOfDay(time);
        return stamp is null ? null : DateTime.SpecifyKind(stamp.Value, DateTimeKind.Utc);
    }

    private void ReadPoint(ReadOnlySpan<byte> line)
    {
        int gap = line.IndexOfAny(" \t;"u8);
        if (gap < 0)
        {
            gap = line.IndexOf((byte)',');
        }
        double hz = gap > 0 ? Cells.Number(line[..gap].TrimEnd((byte)',')) : double.NaN;
        if (hz is > 0 and < 1e12 && !_lines.Unterminated)
        {
            if (_points.Count >= Band.MostChannels)
            {
                throw file.Error(
                    $"a spectrum has more than the limit of {Band.MostChannels:N0} points. Record with fewer bins.",
                    _lines.Number
                );
            }
            double value = Cells.Number(line[(gap + 1)..].Trim(" \t"u8));
            _points.Add((hz, value, _lines.Number));
        }
        else if (!line.IsEmpty && line[0] != '#')
        {
            string reason = _lines.Unterminated ? "cut off by the end of the file" : "with no frequency and level";
            _problems.Skip(_lines.Number, reason);
        }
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
        bool Fits(SweepRow row) =>
            Math.Abs(row.FirstHz - _points[0].Hz) < roughHz / 2
            && Math.Abs(row.StepHz - roughHz) < 0.1 * roughHz
            && row.Steps >= _points.Count;
        if (_known.Find(Fits) is { } known)
        {
            return known;
        }
        // Frequencies are printed to nine digits, so single steps differ by a few hertz.
        double steps = stepsHz.Sum(stepHz => Math.Round(stepHz / roughHz)) + 1;
        if (stepsHz[0] < 1 || steps > 2 * _points.Count)
        {
            return null;
        }
        if (_known.Count == MostHops)
        {
            throw file.Error(
                $"it has more than the limit of {MostHops:N0} different hops. Record a narrower range.",
                _lines.Number
            );
        }
        double meanStepHz = spanHz / (steps - 1);
        int rolledOffSteps = (int)steps / 10;
        SweepRow layout = new(_points[0].Hz, meanStepHz, (int)steps, rolledOffSteps, UnstatedAverages);
        _known.Add(layout);
        return layout;
    }

    private void DecideWhetherLinear()
    {
        double[] values = [.. _points.Select(point => point.Value).Where(double.IsFinite).Order()];
        if (values.Length == 0)
        {
            return;
        }
        double median = values[values.Length / 2];
        _isLinear = values[0] >= 0 && (median is < 1 or > 300);
        if (_isLinear.Value)
        {
            file.Warn("its values are linear, whatever its header says, and were converted to dB.");
        }
    }

    private float[] Levels(SweepRow row)
    {
        if (_isLinear is null)
        {
            DecideWhetherLinear();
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
