using System.Text;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>
/// The CSV export of RF Explorer's program: some lines of settings, a header with the frequencies in MHz, and then a
/// number, date, time, milliseconds and levels for each sweep.
/// </summary>
internal sealed partial class RfExplorerReader(
    InputFile file,
    byte separator,
    SweepRow row,
    DateOrder order,
    LogClock clock
)
{
    private const int CellsBeforeLevels = 4;

    public static SweepLog? TryOpen(InputFile file, LogOptions options)
    {
        string settings = FileKinds.Glance(file);
        if (!settings.Contains("RF Explorer CSV data file", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }
        LineReader lines = new(file, file.Content.OpenHead());
        var (separator, frequenciesHz) = ReadHeader(file, lines);
        SweepRow row = EvenSteps.Of(file, frequenciesHz);
        // The header rounds to kilohertz, and the settings do not.
        double startHz = 1e6 * Setting(settings, Start());
        double stepHz = 1e3 * Setting(settings, Step());
        bool settingsAgree =
            Math.Abs(startHz - frequenciesHz[0]) <= 1000
            && Math.Abs(startHz + (stepHz * (row.Steps - 1)) - frequenciesHz[^1]) <= 1000;
        row = settingsAgree && stepHz >= 1 ? row with { FirstHz = startHz, StepHz = Math.Round(stepHz, 3) } : row;

        TimeZoneInfo zone = options.Zone ?? TimeZoneInfo.Local;
        DateOrder order = options.DateOrder ?? OrderOf(file, lines, separator, settings);
        Source source = new(SourceKind.SampledLog, Calibration.Dbm) { Receiver = "RF Explorer" };
        return new(
            source,
            new() { TimeZone = zone.Id },
            new RfExplorerReader(file, separator, row, order, new(file, zone)).Sweeps()
        );
    }

    private static double Setting(string settings, Regex which) =>
        Cells.Number(Encoding.UTF8.GetBytes(which.Match(settings).Groups[1].Value));

    private static bool IsHeader(ReadOnlySpan<byte> line) =>
        line.Length > 10
        && Ascii.EqualsIgnoreCase(line.TrimStart("\" "u8)[..Math.Min(5, line.TrimStart("\" "u8).Length)], "Sweep"u8);

    private static (byte Separator, List<double> FrequenciesHz) ReadHeader(InputFile file, LineReader lines)
    {
        while (lines.Next(out var line))
        {
            if (IsHeader(line) && line.IndexOfAny("\t;,|"u8) is >= 0 and int at)
            {
                Cells cells = new(line, line[at]);
                List<double> frequenciesHz = [];
                for (int k = 0; !cells.AtEnd; k++)
                {
                    frequenciesHz.Add(1e6 * Cells.Number(cells.Next()));
                }
                return (line[at], [.. frequenciesHz.Skip(CellsBeforeLevels)]);
            }
        }
        throw file.Error(
            "it is an export of RF Explorer's with no times or frequencies over its sweeps. "
                + "Export the cumulative sweeps with a newer version."
        );
    }

    /// <summary>From format 5 on, the program writes American dates wherever it runs.</summary>
    private static DateOrder OrderOf(InputFile file, LineReader lines, byte separator, string settings)
    {
        HashSet<string> dates = [];
        while (lines.Next(out var line))
        {
            Cells cells = new(line, separator);
            cells.Next();
            dates.Add(TextFile.Decode(cells.Next()));
        }
        bool isAsWritten =
            Setting(settings, Version()) >= 5
            && !dates.Any(date => date.StartsWith('0') || date.Contains("/0", StringComparison.Ordinal));
        return LogDates.OrderOf(dates)
            ?? (isAsWritten ? DateOrder.Mdy : throw file.Error(LogDates.Ambiguity(dates.Max()!)));
    }

    private IEnumerable<Sweep> Sweeps()
    {
        LineReader lines = new(file, file.Content);
        ReadProblems problems = new(file.Warn);
        float[] levelsDb = new float[row.Steps];
        Sweep sweep = new();
        sweep.Rows.Add((row, levelsDb));
        byte[]? header = null;
        while (lines.Next(out var line))
        {
            if (IsHeader(line))
            {
                header ??= line.ToArray();
                if (!line.SequenceEqual(header))
                {
                    throw file.Error(
                        "a sweep of other frequencies begins here. Keep each export in a file of its own.",
                        lines.Number
                    );
                }
            }
            else if (
                header is not null
                && !line.Trim(" \t,;\""u8).IsEmpty
                && Read(line, lines, levelsDb, problems) is { } utc
            )
            {
                sweep.Time = utc;
                yield return sweep;
            }
        }
        problems.Report();
    }

    private DateTime? Read(ReadOnlySpan<byte> line, LineReader lines, float[] levelsDb, ReadProblems problems)
    {
        Cells cells = new(line, separator);
        cells.Next();
        DateTime? local =
            LogDates.Date(TextFile.Decode(cells.Next()), order) + LogDates.TimeOfDay(TextFile.Decode(cells.Next()));
        double fractionS = Cells.Number(cells.Next());
        Cells levels = cells;
        bool isWhole =
            cells.ReadLevels(levelsDb, out int unreadable) == row.Steps
            && !(lines.Unterminated && levels.EndsMidNumber());
        if (local is null || !isWhole)
        {
            problems.Skip(
                lines.Number,
                local is null ? "with an unreadable date or time" : "with too few or too many values"
            );
            return null;
        }
        problems.Values(lines.Number, row.Steps, unreadable);
        return clock.ToUtc(local.Value, lines.Number).AddSeconds(fractionS is >= 0 and < 1 ? fractionS : 0);
    }

    [GeneratedRegex("Start Frequency: *([0-9.,]+)", RegexOptions.IgnoreCase)]
    private static partial Regex Start();

    [GeneratedRegex("Step Frequency: *([0-9.,]+)", RegexOptions.IgnoreCase)]
    private static partial Regex Step();

    [GeneratedRegex("Format v([0-9]+)", RegexOptions.IgnoreCase)]
    private static partial Regex Version();
}
