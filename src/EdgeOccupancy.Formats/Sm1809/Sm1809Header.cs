using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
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
    private const int MostLines = 10_000;

    /// <summary>Monitoring receivers end at about 44 GHz, and most at 8.</summary>
    private const double HighestKhz = 44e6;
    private const double UnusualKhz = 8e6;
    private readonly Dictionary<string, (string Value, long Line)> _fields = new(StringComparer.OrdinalIgnoreCase);
    private int _lines;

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

    private string Unit
    {
        get
        {
            if (this["LevelUnits"] is not { } text)
            {
                return "dB";
            }
            string[] units = [.. text.Split(';', StringSplitOptions.TrimEntries).Select(KnownUnit).Distinct()];
            if (units.Length != 1)
            {
                throw Error("LevelUnits", "its bands have different units. Split it into one file for each.");
            }
            return units[0];
        }
    }

    /// <returns>The field's name, or null when the line is none.</returns>
    public string? Add(ReadOnlySpan<byte> line, long number)
    {
        _lines++;
        if (_lines > MostLines)
        {
            throw file.Error(
                $"its header has more than the limit of {MostLines:N0} lines. "
                    + "Shorten it, and check that each scan begins with its time.",
                number
            );
        }
        if (line.Length > 100_000 || Field().Match(TextFile.Decode(line)) is not { Success: true } field)
        {
            return null;
        }
        string name = field.Groups["name"].Value;
        string value = field.Groups["value"].Value.Trim(' ', '\t', ',', ';', '"');
        _fields.TryAdd(name, (value, number));
        return name;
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
        if (stopsKhz.Max() > HighestKhz)
        {
            file.Warn($"its FreqStop of {stopsKhz.Max():0} is too high for kHz, so its frequencies were read as Hz.");
            startsKhz = Array.ConvertAll(startsKhz, hz => hz / 1000);
            stopsKhz = Array.ConvertAll(stopsKhz, hz => hz / 1000);
            // The filter is in Hz too, unless that would make it narrower than any.
            filtersKhz = Array.ConvertAll(filtersKhz, filter => filter >= 1000 ? filter / 1000 : filter);
        }
        else if (startsKhz.Min() > UnusualKhz)
        {
            file.Warn(
                $"it begins at {Quantity.Hz(1000 * startsKhz.Min())}. If its FreqStart and FreqStop are in Hz, "
                    + "change them to kHz."
            );
        }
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
        Queue<Hop> hops = new(Hops());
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
            int done = 0;
            while (done < count)
            {
                int stepsLeft = (int)count - done;
                bool isStated = hops.TryDequeue(out Hop hop);
                if (!isStated || hop.Steps > stepsLeft)
                {
                    hop = new(stepsLeft, RolledOffSteps: 0, UnstatedAverages);
                }
                double firstHz = (1000 * startKhz) + (done * stepHz);
                SweepRow row = new(firstHz, stepHz, hop.Steps, hop.RolledOffSteps, hop.Averages)
                {
                    FilterHz = filterHz,
                    AveragesAssumed = this["HopLayout"] is null,
                };
                rows.Add(row);
                done += row.Steps;
            }
        }
        return [.. rows];
    }

    private static string KnownUnit(string unit) =>
        Calibration.Recognise(unit) ?? (unit is "dBFS" or "dBS9" ? unit : "dB");

    private string? Known(string name) => this[name] is { } value && value != Sm1809Writer.Unknown ? value : null;

    /// <summary>The writer's own field, which keeps a log's hops apart so that each has its noise floor.</summary>
    private IEnumerable<Hop> Hops() =>
        HopRun().Matches(this["HopLayout"] ?? "").SelectMany(HopsOfRun).Take(Band.MostChannels);

    private static IEnumerable<Hop> HopsOfRun(Match run)
    {
        int Part(string group) => int.Parse(run.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
        Hop hop = new(Part("steps"), Part("rolledOff"), Part("averages"));
        return hop.Steps > 2 * hop.RolledOffSteps ? Enumerable.Repeat(hop, Part("count")) : [];
    }

    private static double ParseNumber(string text)
    {
        string bare = text.Replace("kHz", "", StringComparison.OrdinalIgnoreCase).Trim();
        return Cells.Number(Encoding.UTF8.GetBytes(bare));
    }

    private double[] Numbers(string name, bool lenient = false)
    {
        string text = this[name] ?? throw Error(name, $"its header has no {name}. Add that line; SM.1809 requires it.");
        double[] numbers = [.. text.Split(';').Select(ParseNumber)];
        if (numbers.All(number => number is >= 0 and < 1e11))
        {
            return numbers;
        }
        if (lenient)
        {
            return [0];
        }
        throw Error(name, $"{name} is \"{text}\", which is no number. Correct it; frequencies are in kHz.");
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
        bool isNegative = text.StartsWith('-') || text.ToUpperInvariant() is [.., 'S' or 'W'];
        double magnitude = Part("d") + (Part("m") / 60) + (Part("s") / 3600);
        double degrees = isNegative ? -magnitude : magnitude;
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
        @"^[-+]?((?<d>[0-9]{1,3})\.(?<m>[0-9]{1,2})\.(?<s>[0-9]{1,2}(\.[0-9]+)?)"
            + @"|(?<d>[0-9]{1,3}(\.[0-9]+)?))\s*[NSEW]?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Angle();

    [GeneratedRegex("(?<count>[0-9]{1,6})x(?<steps>[0-9]{1,6})/(?<rolledOff>[0-9]{1,6})/(?<averages>[0-9]{1,9})")]
    private static partial Regex HopRun();

    private readonly record struct Hop(int Steps, int RolledOffSteps, double Averages);
}
