using System.Text.RegularExpressions;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Sm1809;

/// <summary>Reads the exchange format of ITU-R SM.1809, in the dialects that docs/files.md lists.</summary>
internal sealed partial class Sm1809Reader
{
    /// <summary>A time that falls back by more than a change of the clocks can explain is on the next day.</summary>
    public static readonly TimeSpan NewDayAfter = TimeSpan.FromHours(2);

    private readonly InputFile _file;
    private readonly LogOptions _options;
    private readonly LineReader _lines;
    private readonly ReadProblems _problems;
    private readonly Sweep _sweep = new();
    private readonly Dictionary<SweepRow, (SweepRow, float[])> _known = [];
    private Sm1809Header _header;
    private LogClock? _clock;
    private Source? _source;
    private float[] _levelsDb = [];
    private DateTime? _previous;

    private Sm1809Reader(InputFile file, LogOptions options)
    {
        _file = file;
        _options = options;
        _lines = new(file, file.Content);
        _problems = new(file.Warn);
        _header = new(file);
    }

    private TimeZoneInfo Zone =>
        TimeZoneInfo.TryFindSystemTimeZoneById(_header["TimeZone"] ?? "", out var stated)
            ? stated
            : _options.Zone
                ?? (
                    _header["TimeZone"] is { } unknown
                        ? throw _header.Error(
                            "TimeZone",
                            $"its zone, \"{unknown}\", is not known. Give it with --timezone."
                        )
                        : TimeZoneInfo.Local
                );

    public static SweepLog? TryOpen(InputFile file, LogOptions options)
    {
        Sm1809Reader ahead = new(file, options);
        for (
            LineReader lines = new(file, file.Content.OpenHead());
            lines.Number < 1000 && lines.Next(out var line) && !IsScan(line);

        )
        {
            ahead._header.Add(line, lines.Number);
        }
        Sm1809Header header = ahead._header;
        return (header["FileType"] ?? header["FreqStart"]) is null
            ? null
            : new(
                header.Source,
                header.Site with
                {
                    TimeZone = (options.Zone ?? ahead.Zone).Id,
                },
                new Sm1809Reader(file, options).Sweeps()
            );
    }

    private static bool IsScan(ReadOnlySpan<byte> line) =>
        line.TrimStart(" \""u8) is [>= (byte)'0' and <= (byte)'9', ..] text
        && text[..Math.Min(text.Length, 16)].Contains((byte)':');

    private IEnumerable<Sweep> Sweeps()
    {
        while (_lines.Next(out var line))
        {
            if (IsScan(line))
            {
                if (ReadScan(line))
                {
                    yield return _sweep;
                }
            }
            else if (_clock is null)
            {
                _header.Add(line, _lines.Number);
            }
            else if (
                new Sm1809Header(_file) is var next
                && next.Add(line, _lines.Number)?.ToLowerInvariant()
                    is "filetype"
                        or "freqstart"
                        or "date"
                        or "locationname"
            )
            {
                // Files joined with cat.
                _header = next;
                _clock = null;
            }
            else if (!line.Trim(" \t,;\""u8).IsEmpty)
            {
                _problems.Skip(_lines.Number, _lines.Unterminated ? "cut off by the end of the file" : "with no scan");
            }
        }
        _problems.Report();
    }

    private void Begin()
    {
        if ((_source ??= _header.Source).LevelUnit != _header.Source.LevelUnit)
        {
            throw _header.Error("LevelUnits", "the unit changes here. Split the file at this header.");
        }
        _sweep.Rows.Clear();
        foreach (SweepRow row in _header.Rows())
        {
            // Two bands that are the same need a row each, while a later header that repeats a band shares its row.
            _sweep.Rows.Add(
                _known.TryGetValue(row, out var known) && !_sweep.Rows.Contains(known)
                    ? known
                    : _known[row] = (row, new float[row.Steps])
            );
        }
        _levelsDb = new float[_sweep.Rows.Sum(each => each.Row.Steps)];
        _clock = new(_file, Zone);
        _previous = null;
    }

    private bool ReadScan(ReadOnlySpan<byte> line)
    {
        if (_clock is null)
        {
            Begin();
        }
        int afterTime = line.IndexOfAny(Cells.Separators);
        byte separator = afterTime < 0 ? (byte)',' : line[afterTime];
        Cells cells = new(line, separator);
        string stamp = TextFile.Decode(cells.Next());
        if (Stamp(stamp) is not { } local)
        {
            return Skip("with an unreadable date or time");
        }
        if (_header["FileType"]?.Contains("Mobile", StringComparison.OrdinalIgnoreCase) == true)
        {
            cells.Next();
            cells.Next();
        }
        int values = 0;
        int unreadable = 0;
        ReadOnlySpan<byte> rest = cells.Rest;
        foreach (Range band in rest.Split(separator == ',' ? (byte)';' : (byte)'\n'))
        {
            ReadOnlySpan<byte> part = rest[band].TrimStart((byte)' ');
            cells = new(band.Start.Value > 0 && part.StartsWith(separator) ? part[1..] : part, separator);
            Cells levels = cells;
            values += levels.ReadLevels(_levelsDb.AsSpan(Math.Min(values, _levelsDb.Length)), out int unreadableHere);
            unreadable += unreadableHere;
        }
        if (values != _levelsDb.Length || (_lines.Unterminated && cells.EndsMidNumber()))
        {
            return Skip("with too few or too many values");
        }
        _problems.Values(_lines.Number, values, unreadable);
        if (
            local.Date > _previous?.Date
            && local - _previous > NewDayAfter
            && local.TimeOfDay < _previous.Value.TimeOfDay
            && !FullStamp().IsMatch(stamp)
        )
        {
            _file.Warn(
                $"at line {_lines.Number} the time falls back from {_previous:HH:mm:ss} to {local:HH:mm:ss}, "
                    + "which is read as the next day. If there was no such pause, correct that line."
            );
        }
        _previous = local;
        _sweep.Time = local.Kind == DateTimeKind.Utc ? local : _clock!.ToUtc(local, _lines.Number);
        values = 0;
        foreach (var (row, levelsDb) in _sweep.Rows)
        {
            _levelsDb.AsSpan(values, row.Steps).CopyTo(levelsDb);
            values += row.Steps;
        }
        return true;
    }

    private DateTime? Stamp(string text)
    {
        if (FullStamp().Match(text) is { Success: true } full)
        {
            DateTime? stamp = Date(full.Groups["date"].Value) + LogDates.TimeOfDay(full.Groups["time"].Value);
            return stamp is not { } known || !full.Groups["zone"].Success ? stamp
                : DateTimeOffset.TryParse($"{known:O}{full.Groups["zone"]}", null, out var zoned)
                && zoned.UtcDateTime.Year >= 1970
                    ? zoned.UtcDateTime
                : null;
        }
        if (LogDates.TimeOfDay(text) is not { } time)
        {
            return null;
        }
        DateTime day = _previous?.Date
            ?? Date(_header["Date"]?.Split(' ', 'T')[0] ?? "")
            ?? throw _header.Error("Date", "its header has no readable Date. Add a line like Date 2026-03-01.");
        return day + time < _previous - NewDayAfter ? day.AddDays(1) + time : day + time;
    }

    private DateTime? Date(string text) =>
        LogDates.Date(
            text,
            _options.DateOrder
                ?? LogDates.OrderOf([text, _header["Date"] ?? ""])
                ?? throw _file.Error(LogDates.Ambiguity(text), _lines.Number)
        );

    private bool Skip(string reason)
    {
        _problems.Skip(_lines.Number, _lines.Unterminated ? "cut off by the end of the file" : reason);
        return false;
    }

    [GeneratedRegex("^(?<date>[0-9]+[-/.][0-9]+[-/.][0-9]+)[ T]+(?<time>[^Z+-]+?) ?(?<zone>Z|[+-][0-9:]+)?$")]
    private static partial Regex FullStamp();
}
