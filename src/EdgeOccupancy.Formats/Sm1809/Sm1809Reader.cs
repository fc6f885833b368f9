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

    /// <summary>A short header claims room for a whole scan, and files that were joined have many headers.</summary>
    private const int MostStepsInFile = 10 * Core.Plans.Band.MostChannels;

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
    private long _steps;

    private Sm1809Reader(InputFile file, LogOptions options)
    {
        _file = file;
        _options = options;
        _lines = new(file, file.Content);
        _problems = new(file.Warn);
        _header = new(file);
    }

    public static SweepLog? TryOpen(InputFile file, LogOptions options)
    {
        Sm1809Header header = PeekHeader(file);
        if (header["FileType"] is null && header["FreqStart"] is null)
        {
            return null;
        }
        Source source = header.Source;
        Site site = header.Site;
        TimeZoneInfo zone = options.Zone ?? ZoneOf(header, options);
        Sm1809Reader reader = new(file, options);
        return new(source, site with { TimeZone = zone.Id }, reader.Sweeps());
    }

    private static Sm1809Header PeekHeader(InputFile file)
    {
        Sm1809Header header = new(file);
        LineReader lines = new(file, file.Content.OpenHead());
        while (lines.Number < 1000 && lines.Next(out var line) && !IsScan(line))
        {
            header.Add(line, lines.Number);
        }
        return header;
    }

    private static TimeZoneInfo ZoneOf(Sm1809Header header, LogOptions options)
    {
        string? name = header["TimeZone"];
        if (TimeZoneInfo.TryFindSystemTimeZoneById(name ?? "", out var stated))
        {
            return stated;
        }
        if (options.Zone is not null)
        {
            return options.Zone;
        }
        if (name is not null)
        {
            throw header.Error("TimeZone", $"its zone, \"{name}\", is not known. Give it with --timezone.");
        }
        return TimeZoneInfo.Local;
    }

    private static bool IsScan(ReadOnlySpan<byte> line)
    {
        ReadOnlySpan<byte> text = line.TrimStart(" \""u8);
        ReadOnlySpan<byte> beginning = text[..Math.Min(text.Length, 16)];
        return beginning is [>= (byte)'0' and <= (byte)'9', ..] && beginning.Contains((byte)':');
    }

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
            else if (HeaderBegunBy(line) is { } next)
            {
                // Files joined with cat.
                _header = next;
                _clock = null;
            }
            else if (!line.Trim(" \t,;\""u8).IsEmpty)
            {
                Skip("with no scan");
            }
        }
        _problems.Report();
    }

    private Sm1809Header? HeaderBegunBy(ReadOnlySpan<byte> line)
    {
        Sm1809Header header = new(_file);
        string? field = header.Add(line, _lines.Number)?.ToLowerInvariant();
        return field is "filetype" or "freqstart" or "date" or "locationname" ? header : null;
    }

    private void Begin()
    {
        _source ??= _header.Source;
        if (_source.LevelUnit != _header.Source.LevelUnit)
        {
            throw _header.Error("LevelUnits", "the unit changes here. Split the file at this header.");
        }
        _sweep.Rows.Clear();
        HashSet<SweepRow> used = [];
        foreach (SweepRow row in _header.Rows())
        {
            // Two bands that are the same need a row each, while a later header that repeats a band shares its row.
            bool isRepeated = !used.Add(row);
            if (!_known.TryGetValue(row, out var buffered) || isRepeated)
            {
                CountSteps(row);
                buffered = (row, new float[row.Steps]);
                _known[row] = buffered;
            }
            _sweep.Rows.Add(buffered);
        }
        _levelsDb = new float[_sweep.Rows.Sum(each => each.Row.Steps)];
        _clock = new(_file, ZoneOf(_header, _options));
        _previous = null;
    }

    private void CountSteps(SweepRow row)
    {
        _steps += row.Steps;
        if (_steps > MostStepsInFile)
        {
            throw _header.Error(
                "DataPoints",
                $"its headers have more than the limit of {MostStepsInFile:N0} different points. Split the file here."
            );
        }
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
        if (!TryReadLevels(cells.Rest, separator))
        {
            return Skip("with too few or too many values");
        }
        WarnOfAssumedNewDay(local, stamp);
        _previous = local;
        _sweep.Time = local.Kind == DateTimeKind.Utc ? local : _clock!.ToUtc(local, _lines.Number);
        CopyLevelsToRows();
        return true;
    }

    private bool TryReadLevels(ReadOnlySpan<byte> bands, byte separator)
    {
        int values = 0;
        int unreadable = 0;
        byte bandSeparator = separator == ',' ? (byte)';' : (byte)'\n';
        Cells lastBand = default;
        foreach (Range band in bands.Split(bandSeparator))
        {
            ReadOnlySpan<byte> text = bands[band].TrimStart((byte)' ');
            if (band.Start.Value > 0 && text.StartsWith(separator))
            {
                text = text[1..];
            }
            Cells levels = new(text, separator);
            lastBand = levels;
            Span<float> freeDb = _levelsDb.AsSpan(Math.Min(values, _levelsDb.Length));
            values += levels.ReadLevels(freeDb, out int unreadableHere);
            unreadable += unreadableHere;
        }
        if (values != _levelsDb.Length || (_lines.Unterminated && lastBand.EndsMidNumber()))
        {
            return false;
        }
        _problems.Values(_lines.Number, values, unreadable);
        return true;
    }

    private void WarnOfAssumedNewDay(DateTime local, string stamp)
    {
        if (_previous is not { } previous)
        {
            return;
        }
        bool fallsBack = local.Date > previous.Date && local.TimeOfDay < previous.TimeOfDay;
        bool isLongPause = local - previous > NewDayAfter;
        if (fallsBack && isLongPause && !FullStamp().IsMatch(stamp))
        {
            _file.Warn(
                $"at line {_lines.Number} the time falls back from {previous:HH:mm:ss} to {local:HH:mm:ss}, "
                    + "which is read as the next day. If there was no such pause, correct that line."
            );
        }
    }

    private void CopyLevelsToRows()
    {
        int first = 0;
        foreach (var (row, levelsDb) in _sweep.Rows)
        {
            _levelsDb.AsSpan(first, row.Steps).CopyTo(levelsDb);
            first += row.Steps;
        }
    }

    private DateTime? Stamp(string text)
    {
        if (FullStamp().Match(text) is { Success: true } full)
        {
            return StampWithDate(full);
        }
        if (LogDates.TimeOfDay(text) is not { } time)
        {
            return null;
        }
        DateTime day = _previous?.Date
            ?? Date(_header["Date"]?.Split(' ', 'T')[0] ?? "")
            ?? throw _header.Error("Date", "its header has no readable Date. Add a line like Date 2026-03-01.");
        bool isNextDay = day + time < _previous - NewDayAfter;
        return isNextDay ? day.AddDays(1) + time : day + time;
    }

    private DateTime? StampWithDate(Match full)
    {
        DateTime? stamp = Date(full.Groups["date"].Value) + LogDates.TimeOfDay(full.Groups["time"].Value);
        Group zone = full.Groups["zone"];
        if (stamp is not { } known || !zone.Success)
        {
            return stamp;
        }
        bool isTime = DateTimeOffset.TryParse($"{known:O}{zone}", null, out var zoned);
        return isTime && zoned.UtcDateTime.Year >= 1970 ? zoned.UtcDateTime : null;
    }

    private DateTime? Date(string text)
    {
        DateOrder order = _options.DateOrder
            ?? LogDates.OrderOf([text, _header["Date"] ?? ""])
            ?? throw _file.Error(LogDates.Ambiguity(text), _lines.Number);
        return LogDates.Date(text, order);
    }

    private bool Skip(string reason)
    {
        _problems.Skip(_lines.Number, _lines.Unterminated ? "cut off by the end of the file" : reason);
        return false;
    }

    [GeneratedRegex("^(?<date>[0-9]+[-/.][0-9]+[-/.][0-9]+)[ T]+(?<time>[^Z+-]+?) ?(?<zone>Z|[+-][0-9:]+)?$")]
    private static partial Regex FullStamp();
}
