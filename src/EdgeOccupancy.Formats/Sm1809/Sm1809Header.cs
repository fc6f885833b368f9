using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Sm1809;

/// <summary>
/// The lines of name and value before the scans. Of a repeated field the first counts, and unknown ones are passed
/// over.
/// </summary>
internal sealed partial class Sm1809Header(InputFile file)
{
    /// <summary>What an analyser averages is not stated.</summary>
    private const double UnstatedAverages = 16;
    private const int MostFields = 10_000;
    private readonly Dictionary<string, (string Value, long Line)> _fields = new(StringComparer.OrdinalIgnoreCase);

    public bool IsEmpty => _fields.Count == 0;

    public string? this[string name] => _fields.GetValueOrDefault(name).Value is { Length: > 0 } value ? value : null;

    public Source Source =>
        new(this["Integration"] == "Continuous" ? SourceKind.AveragedLog : SourceKind.SampledLog, Unit)
        {
            Receiver = this["Receiver"] ?? this["Node"] ?? "SM.1809",
            Calibration = this["Calibration"],
        };

    public Site Site =>
        new()
        {
            Name = Known("LocationName"),
            LatitudeDeg = Degrees("Latitude", 90),
            LongitudeDeg = Degrees("Longitude", 180),
            Antenna = Known("AntennaType"),
        };

    private string Unit =>
        this["LevelUnits"]
            ?.Split(';', StringSplitOptions.TrimEntries)
            .Select(unit => Calibration.Recognise(unit) ?? (unit is "dBFS" or "dBS9" ? unit : "dB"))
            .Distinct()
            .ToArray() switch
        {
            null => "dB",
            [var unit] => unit,
            _ => throw Error("LevelUnits", "its bands have different units. Split it into one file for each."),
        };

    /// <returns>The field's name, or null when the line is none.</returns>
    public string? Add(ReadOnlySpan<byte> line, long number)
    {
        if (line.Length > 100_000 || Field().Match(TextFile.Decode(line)) is not { Success: true } field)
        {
            return null;
        }
        if (_fields.Count < MostFields)
        {
            _fields.TryAdd(
                field.Groups["name"].Value,
                (field.Groups["value"].Value.Trim(' ', '\t', ',', ';', '"'), number)
            );
        }
        return field.Groups["name"].Value;
    }

    public InputException Error(string name, string message) =>
        file.Error(message, _fields.TryGetValue(name, out var field) ? field.Line : null);

    /// <summary>The rows of one scan, in the order of its values.</summary>
    public SweepRow[] Rows()
    {
        double[] startsKhz = Numbers("FreqStart");
        double[] stopsKhz = Numbers("FreqStop");
        double[] points = Numbers("DataPoints");
        double[] filtersKhz = this["FilterBandwidth"] is null ? [0] : Numbers("FilterBandwidth", lenient: true);
        if (stopsKhz.Length != startsKhz.Length || (points.Length != startsKhz.Length && points.Length != 1))
        {
            throw Error(
                "FreqStart",
                "FreqStart, FreqStop and DataPoints list different numbers of bands. Correct the header."
            );
        }
        if (startsKhz.Select((_, band) => points[band % points.Length]).Sum() > Band.MostChannels)
        {
            throw Error(
                "DataPoints",
                $"it has more than the limit of {Band.MostChannels:N0} points in a scan. "
                    + "Record with a coarser step or a narrower range."
            );
        }
        Queue<(int Steps, int RolledOff, double Averages)> hops = new(Hops());
        List<SweepRow> rows = [];
        foreach (var (band, startKhz) in startsKhz.Index())
        {
            double count = points[band % points.Length];
            double filterHz = 1000 * filtersKhz[band % filtersKhz.Length];
            double stepHz = count > 1 ? Math.Round(1000 * (stopsKhz[band] - startKhz) / (count - 1), 3) : filterHz;
            if (!(stepHz >= 1) || count < 1 || !double.IsInteger(count))
            {
                throw Error(
                    "FreqStop",
                    "FreqStart, FreqStop (both in kHz) and DataPoints give no rising frequencies. Correct the header."
                );
            }
            for (int done = 0; done < count; done += rows[^1].Steps)
            {
                var (steps, rolledOff, averages) =
                    hops.TryDequeue(out var hop) && hop.Steps <= count - done
                        ? hop
                        : ((int)count - done, 0, UnstatedAverages);
                rows.Add(
                    new((1000 * startKhz) + (done * stepHz), stepHz, steps, rolledOff, averages)
                    {
                        FilterHz = filterHz,
                        AveragesAssumed = this["HopLayout"] is null,
                    }
                );
            }
        }
        return [.. rows];
    }

    private string? Known(string name) => this[name] is { } value && value != Sm1809Writer.Unknown ? value : null;

    /// <summary>The writer's own field, which keeps a log's hops apart so that each has its noise floor.</summary>
    private IEnumerable<(int, int, double)> Hops() =>
        HopRun()
            .Matches(this["HopLayout"] ?? "")
            .Select(run =>
                run.Groups.Values.Skip(1)
                    .Select(part => int.Parse(part.ValueSpan, CultureInfo.InvariantCulture))
                    .ToArray()
            )
            .Where(run => run[1] > 2 * run[2])
            .SelectMany(run => Enumerable.Repeat((run[1], run[2], (double)run[3]), run[0]))
            .Take(Band.MostChannels);

    private double[] Numbers(string name, bool lenient = false)
    {
        string text = this[name] ?? throw Error(name, $"its header has no {name}. Add that line; SM.1809 requires it.");
        double[] numbers =
        [
            .. text.Split(';')
                .Select(part =>
                    Cells.Number(
                        Encoding.UTF8.GetBytes(part.Replace("kHz", "", StringComparison.OrdinalIgnoreCase).Trim())
                    )
                ),
        ];
        return numbers.All(number => number is >= 0 and < 1e9) ? numbers
            : lenient ? [0]
            : throw Error(name, $"{name} is \"{text}\", which is no number. Correct it; frequencies are in kHz.");
    }

    private double? Degrees(string name, double limit)
    {
        if (Known(name) is not { } text)
        {
            return null;
        }
        Match match = Angle().Match(text.Replace(',', '.'));
        double Part(string group) =>
            match.Groups[group].Success ? double.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture) : 0;
        double degrees =
            (Part("d") + (Part("m") / 60) + (Part("s") / 3600))
            * (text.StartsWith('-') || text.ToUpperInvariant() is [.., 'S' or 'W'] ? -1 : 1);
        if (!match.Success || Math.Abs(degrees) > limit)
        {
            file.Warn($"its {name}, \"{text}\", cannot be read, and is left out.");
            return null;
        }
        return degrees;
    }

    [GeneratedRegex(@"^[\s""]*(?<name>[A-Za-z][A-Za-z0-9_]*)""?\s*[:=]?(?<value>.*)$")]
    private static partial Regex Field();

    [GeneratedRegex(
        @"^[-+]?((?<d>[0-9]{1,3})\.(?<m>[0-9]{1,2})\.(?<s>[0-9]{1,2}(\.[0-9]+)?)|(?<d>[0-9]{1,3}(\.[0-9]+)?))\s*[NSEW]?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Angle();

    [GeneratedRegex("([0-9]{1,6})x([0-9]{1,6})/([0-9]{1,6})/([0-9]{1,9})")]
    private static partial Regex HopRun();
}
