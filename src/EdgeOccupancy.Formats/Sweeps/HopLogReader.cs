using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>
/// Reads the logs that have one row per hop: those of rtl_power, its forks, rx_power, soapy_power and hackrf_sweep.
/// </summary>
internal sealed class HopLogReader
{
    private readonly InputFile _file;
    private readonly HopLogDialect _dialect;
    private readonly LineReader _lines;
    private readonly LogClock _clock;
    private readonly ReadProblems _problems;
    private readonly SweepAssembler _assembler;
    private readonly Dictionary<HopHeader, (SweepRow Row, int Values)> _known = [];
    private readonly float[] _levelsDb = new float[Band.MostChannels + 1];
    private byte[] _lastDate = [];
    private byte[] _lastTime = [];
    private DateTime? _lastStamp;

    private HopLogReader(InputFile file, HopLogDialect dialect, TimeZoneInfo zone)
    {
        _file = file;
        _dialect = dialect;
        _lines = new(file, file.Content);
        _clock = new(file, zone);
        _problems = new(file.Warn);
        _assembler = new(file);
    }

    public static SweepLog? TryOpen(InputFile file, LogOptions options)
    {
        if (HopLogDialect.Recognise(file, options.DateOrder) is not { } dialect)
        {
            return null;
        }
        TimeZoneInfo zone = options.Zone
            ?? (dialect.Tool == HopTool.SoapyPower ? TimeZoneInfo.Utc : TimeZoneInfo.Local);
        SourceKind kind = dialect.Tool == HopTool.HackrfSweep ? SourceKind.SampledLog : SourceKind.AveragedLog;
        Source source = new(kind, "dB") { Receiver = dialect.ToolName };
        return new(source, new() { TimeZone = zone.Id }, new HopLogReader(file, dialect, zone).Sweeps());
    }

    private IEnumerable<Sweep> Sweeps()
    {
        while (_lines.Next(out var line))
        {
            if (ReadRow(line) is var (time, row))
            {
                if (_assembler.EndsBefore(time, row))
                {
                    yield return _assembler.Sweep;
                }
                _assembler.Add(time, row, _levelsDb);
            }
        }
        if (_assembler.Sweep.Rows.Count > 0)
        {
            yield return _assembler.Sweep;
        }
        _problems.Report();
    }

    private (DateTime, SweepRow)? ReadRow(ReadOnlySpan<byte> line)
    {
        if (line.Trim(" \t,;\""u8).IsEmpty)
        {
            return null;
        }
        Cells cells = new(line, _dialect.Separator);
        ReadOnlySpan<byte> date = cells.Next();
        ReadOnlySpan<byte> timeOfDay = cells.Next();
        var header = HopHeader.Read(ref cells);
        if (!header.IsPlausible || cells.AtEnd)
        {
            return Skip(_lines.Unterminated ? "cut off by the end of the file" : "with no sweep data");
        }
        if (Stamp(date, timeOfDay) is not { } time)
        {
            return Skip("with an unreadable date or time");
        }
        Cells levels = cells;
        int values = cells.ReadLevels(_levelsDb, out int unreadable);
        if (values > _levelsDb.Length)
        {
            throw _file.Error(
                $"it has {values:N0} levels, and the limit is {Band.MostChannels:N0}. Record with a coarser step.",
                _lines.Number
            );
        }
        HopHeader hop = header with { Count = 0 };
        bool isNew = !_known.TryGetValue(hop, out var known);
        if (isNew && _dialect.Layout(header, values) is { } layout)
        {
            known = (layout, values);
            _known[hop] = known;
        }
        bool mayEndMidNumber = _lines.Unterminated && _dialect.Tool != HopTool.RtlPower;
        if (known.Values != values || (mayEndMidNumber && levels.EndsMidNumber()))
        {
            Skip(_lines.Unterminated ? "cut off by the end of the file" : "with too few or too many values");
            return isNew && !_lines.Unterminated ? Unobserved(time, header) : null;
        }
        bool isSpareValueUnreadable = values > known.Row.Steps && float.IsNaN(_levelsDb[values - 1]);
        if (isSpareValueUnreadable)
        {
            unreadable--;
        }
        _problems.Values(_lines.Number, known.Row.Steps, unreadable);
        return (time, known.Row);
    }

    /// <summary>Where the header alone fixes the steps, a broken row still shows them, as a gap.</summary>
    private (DateTime, SweepRow)? Unobserved(DateTime time, HopHeader header)
    {
        if (_dialect.Tool is HopTool.RtlPower or HopTool.RtlPowerFork || header.ImpliedSteps > Band.MostChannels)
        {
            return null;
        }
        SweepRow row = _dialect.Layout(header, (int)header.ImpliedSteps)!;
        _known[header with { Count = 0 }] = (row, row.Steps);
        _levelsDb.AsSpan(0, row.Steps).Fill(float.NaN);
        return (time, row);
    }

    private DateTime? Stamp(ReadOnlySpan<byte> date, ReadOnlySpan<byte> timeOfDay)
    {
        if (!date.SequenceEqual(_lastDate) || !timeOfDay.SequenceEqual(_lastTime))
        {
            _lastDate = date.ToArray();
            _lastTime = timeOfDay.ToArray();
            _lastStamp = ParseStamp(date, timeOfDay);
        }
        return _lastStamp;
    }

    private DateTime? ParseStamp(ReadOnlySpan<byte> date, ReadOnlySpan<byte> timeOfDay)
    {
        // With -E, keenerd's fork writes epoch seconds and a label.
        double epochS = Cells.Number(date);
        if (epochS is > 1e8 and < 7e9)
        {
            return DateTime.UnixEpoch.AddSeconds(epochS);
        }
        DateTime? day = LogDates.Date(TextFile.Decode(date), _dialect.DateOrder);
        DateTime? local = day + LogDates.TimeOfDay(TextFile.Decode(timeOfDay));
        return local is null ? null : _clock.ToUtc(local.Value, _lines.Number);
    }

    private (DateTime, SweepRow)? Skip(string reason)
    {
        _problems.Skip(_lines.Number, reason);
        return null;
    }
}
