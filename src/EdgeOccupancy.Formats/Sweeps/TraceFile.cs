using System.Text;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sweeps;

/// <summary>
/// A file with a line for each frequency. A bench analyser saves one trace so, under its settings. QtTinySA saves many,
/// one in each column, with the newest first and no times.
/// </summary>
/// <param name="SweepsDb">The oldest first.</param>
/// <param name="SavedUtc">When its last sweep was made.</param>
internal sealed record TraceFile(SweepRow Row, string LevelUnit, float[][] SweepsDb, DateTime SavedUtc, bool IsDated)
{
    private const int MostSettingLines = 500;
    private const int FewestPoints = 8;
    private const int MostLevels = 20_000_000;

    /// <summary>The analysers that write no unit give dBm.</summary>
    public bool StatesUnit { get; private init; }

    public bool HoldsMaxima { get; private init; }

    public bool HasOtherTraces { get; private init; }

    public static TraceFile? TryRead(InputFile file, LogOptions options)
    {
        if (FindStart(file) is not var (separator, lines))
        {
            return null;
        }
        TraceSettings settings = new(file, lines.FindAll(line => line.AsSpan().ContainsAnyExcept(" \t,;\"")));
        if (settings.HasZeroSpan)
        {
            throw file.Error("it is an analyser's trace over time, with a span of zero. Sweep a range instead.");
        }
        var (numbers, levelsDb, hasMore) = ReadPoints(file, separator, lines.Count);
        // A list of channels and their widths looks alike, but has no negative numbers.
        if (settings.LevelUnit is null && 2 * levelsDb.Count(point => point[0] < 0) <= levelsDb.Count)
        {
            return null;
        }
        double unitHz = settings.UnitHz ?? (numbers[^1] < 30_000 ? 1e6 : 1);
        SweepRow row = EvenSteps.Of(file, numbers.ConvertAll(number => number * unitHz)) with
        {
            FilterHz = settings.FilterHz,
        };
        var (unit, offsetDb) = UnitOf(file, settings.LevelUnit);

        int columns = levelsDb.Max(point => point.Length);
        bool isOfSweeps =
            settings.LevelUnit is null
            && !lines.Exists(line => line.Contains("trace", StringComparison.OrdinalIgnoreCase));
        float[] Column(int k) => [.. levelsDb.Select(point => k < point.Length ? point[k] + offsetDb : float.NaN)];
        float[][] sweepsDb =
        [
            .. Enumerable
                .Range(0, isOfSweeps ? columns : 1)
                .Reverse()
                .Select(Column)
                .Where(sweep => sweep.AsSpan().ContainsAnyExcept(float.NaN)),
        ];
        DateTime? savedUtc = settings.LocalTime(options.DateOrder) is { } local
            ? new LogClock(file, options.Zone ?? TimeZoneInfo.Local).ToUtc(local, line: null)
            : null;
        return sweepsDb.Length == 0
            ? null
            : new(row, unit, sweepsDb, savedUtc ?? file.WrittenUtc, IsDated: savedUtc is not null)
            {
                StatesUnit = settings.LevelUnit is not null,
                HoldsMaxima = settings.HoldsMaxima,
                HasOtherTraces = hasMore || (!isOfSweeps && columns > 1),
            };
    }

    private static (string Unit, float OffsetDb) UnitOf(InputFile file, string? stated)
    {
        if ("dBmV".Equals(stated, StringComparison.OrdinalIgnoreCase))
        {
            return (Calibration.Dbuv, 60);
        }
        return (
            Calibration.Recognise(stated ?? Calibration.Dbm)
                ?? throw file.Error($"it is an analyser's trace in {stated}. Save it in dBm, dBuV or dBuV/m."),
            0
        );
    }

    /// <returns>The separator, and the lines before the first run of points.</returns>
    private static (byte Separator, List<string> Before)? FindStart(InputFile file)
    {
        foreach (byte separator in ";\t, "u8)
        {
            LineReader lines = new(file, file.Content.OpenHead());
            List<string> before = [];
            int points = 0;
            int runStart = 0;
            while (points < FewestPoints && before.Count < MostSettingLines && lines.Next(out var line))
            {
                bool isPoint = Point(line, separator) is not null;
                runStart = isPoint && points == 0 ? before.Count : runStart;
                points =
                    isPoint ? points + 1
                    : line.Trim(" \t,;\""u8).IsEmpty ? points
                    : 0;
                before.Add(isPoint ? "" : TextFile.Decode(line[..Math.Min(line.Length, 300)]));
            }
            if (points == FewestPoints)
            {
                return (separator, before[..runStart]);
            }
        }
        return null;
    }

    /// <summary>Empty cells and units between the numbers are passed over.</summary>
    private static (double Frequency, float[] LevelsDb)? Point(ReadOnlySpan<byte> line, byte separator)
    {
        Cells cells = new(line, separator);
        double frequency = Cells.Number(cells.Next());
        List<float> levelsDb = [];
        while (frequency >= 0 && !cells.AtEnd)
        {
            ReadOnlySpan<byte> cell = cells.Next();
            double level = Cells.Number(cell);
            if (!double.IsNaN(level) || Ascii.EqualsIgnoreCase(cell, "nan"u8) || Ascii.EqualsIgnoreCase(cell, "-inf"u8))
            {
                levelsDb.Add(Math.Abs(level) <= 300 ? (float)level : float.NaN);
            }
            else if (!cell.IsEmpty && levelsDb.Count > 0 && !cell.StartsWith("dB"u8))
            {
                levelsDb.Add(float.NaN);
            }
        }
        return levelsDb.Count > 0 ? (frequency, [.. levelsDb]) : null;
    }

    /// <returns>Also whether another trace follows.</returns>
    private static (List<double> Frequencies, List<float[]> LevelsDb, bool HasMore) ReadPoints(
        InputFile file,
        byte separator,
        int linesBefore
    )
    {
        LineReader lines = new(file, file.Content);
        ReadProblems problems = new(file.Warn);
        List<double> frequencies = [];
        List<float[]> levelsDb = [];
        bool hasMore = false;
        while (!hasMore && lines.Next(out var line))
        {
            if (lines.Number <= linesBefore || Point(line, separator) is not var (frequency, levels))
            {
                continue;
            }
            hasMore = frequencies.Count > 1 && frequency <= frequencies[0];
            if (!hasMore)
            {
                // What is left of a last line that was cut off would be a wrong level.
                bool isCut =
                    lines.Unterminated && levelsDb.Count > 0 && Math.Abs(levels[^1]) < 0.2 * Math.Abs(levelsDb[^1][^1]);
                levels[^1] = isCut ? float.NaN : levels[^1];
                frequencies.Add(frequency);
                levelsDb.Add(levels);
                problems.Values(lines.Number, levels.Length, levels.Count(float.IsNaN));
            }
            if (levelsDb.Count > Band.MostChannels || (long)levelsDb.Count * levels.Length > MostLevels)
            {
                throw file.Error(
                    $"it has more than the limit of {Band.MostChannels:N0} points, or {MostLevels:N0} levels. "
                        + "Save fewer."
                );
            }
        }
        problems.Report();
        return (frequencies, levelsDb, hasMore);
    }
}
