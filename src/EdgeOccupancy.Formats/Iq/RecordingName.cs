using System.Globalization;
using System.Text.RegularExpressions;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>What recorders put in the names of their files.</summary>
internal static partial class RecordingName
{
    /// <summary>A number with a prefix or a unit: 433.92M, 250k, 2M4, 2.4Msps, 433920000Hz.</summary>
    private const string NumberWithUnitPattern =
        @"(?<![A-Za-z0-9.])(?<number>[0-9]+([.,][0-9]+)?)"
        + @"((?<prefix>[kMG])(?<fraction>[0-9]+)?(?<unit>Hz|sps)?|(?<unit>Hz|sps))"
        + @"(?![A-Za-z0-9])";

    /// <summary>Each recorder's way of writing the time, as its source or its own files show.</summary>
    private static readonly Stamp[] Stamps =
    [
        new("GQRX", @"(?<=gqrx_)[0-9]{8}_[0-9]{6}", "yyyyMMdd_HHmmss", IsUtc: true),
        new("SDRconnect", @"(?<=SDRconnect_IQ_)[0-9]{8}_[0-9]{6}(?!Z)", "yyyyMMdd_HHmmss", IsUtc: false),
        new("URH", @"(?<=-)[0-9]{8}_[0-9]{6}(?=-[0-9_]+[KMG]?Hz-)", "yyyyMMdd_HHmmss", IsUtc: false),
        new("SDR++", @"[0-9]{2}-[0-9]{2}-[0-9]{2}_[0-9]{2}-[0-9]{2}-20[0-9]{2}", "HH-mm-ss_dd-MM-yyyy", IsUtc: false),
        new("SatDump", @"[0-9-]{10}_[0-9-]{8}-[0-9]{3}(?=_[0-9]+SPS)", "yyyy-MM-dd_HH-mm-ss-fff", IsUtc: true),
        new("SatDump", @"[0-9-]{10}_[0-9-]{8}(?=_[0-9]+SPS)", "yyyy-MM-dd_HH-mm-ss", IsUtc: true),
        new("SDRangel", @"[0-9-]{10}T[0-9]{2}_[0-9]{2}_[0-9]{2}_[0-9]{3}", "yyyy-MM-dd'T'HH_mm_ss_fff", IsUtc: true),
        new("SDR Console", @"[0-9]{2}-[A-Za-z]{3}-[0-9]{4} [0-9]{6}\.[0-9]{3}", "dd-MMM-yyyy HHmmss.fff", IsUtc: true),
        // SDR#, HDSDR, SDRuno and hackrf_transfer.
        new(Recorder: null, "20[0-9]{6}_[0-9]{6}(?=Z)", "yyyyMMdd_HHmmss", IsUtc: true),
        new(Recorder: null, "20[0-9]{6}T[0-9]{6}(?=Z)", "yyyyMMdd'T'HHmmss", IsUtc: true),
    ];

    /// <param name="zone">Of the recorders that write local time.</param>
    public static IqFacts Read(InputFile file, TimeZoneInfo zone)
    {
        string name = Path.GetFileName(file.Path);
        name = name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name;
        IqFacts numbers = OfGqrx(name) ?? OfUrh(name) ?? OfAnyNumbers(Path.GetFileNameWithoutExtension(name));
        return Start(file, name, zone).Or(numbers).Or(new() { Type = TypeOf(Path.GetExtension(name).TrimStart('.')) });
    }

    /// <summary>SDR++, SDR#, HDSDR and GQRX mark what they have demodulated.</summary>
    public static bool SaysAudio(InputFile file) => Audio().IsMatch(Path.GetFileName(file.Path));

    private static SampleType? TypeOf(string ending) =>
        ending.ToLowerInvariant() switch
        {
            "cu8" or "u8" or "complex16u" => new(NumberKind.Unsigned, 8),
            "cs8" or "s8" or "complex16s" => new(NumberKind.Signed, 8),
            "cu16" or "complex32u" => new(NumberKind.Unsigned, 16),
            "cs16" or "s16" or "complex32s" => new(NumberKind.Signed, 16),
            "cs32" or "s32" => new(NumberKind.Signed, 32),
            "cf32" or "f32" or "cfile" or "fc32" or "complex" => new(NumberKind.Float, 32),
            "cf64" => new(NumberKind.Float, 64),
            _ => null,
        };

    private static IqFacts Start(InputFile file, string name, TimeZoneInfo zone)
    {
        foreach (Stamp stamp in Stamps)
        {
            string text = Regex.Match(name, stamp.Pattern).Value;
            if (
                DateTime.TryParseExact(
                    text,
                    stamp.Layout,
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.None,
                    out DateTime time
                ) && time.Year is >= 1971 and <= 2200
            )
            {
                TimeZoneInfo written = stamp.IsUtc ? TimeZoneInfo.Utc : zone;
                return new(StartUtc: new LogClock(file, written).ToUtc(time, line: null))
                {
                    Recorder = stamp.Recorder,
                    StartOrigin = stamp.IsUtc ? "its name, in UTC" : $"its name, in local time, taken as {zone.Id}",
                };
            }
        }
        return new();
    }

    private static IqFacts? OfGqrx(string name) =>
        Gqrx().Match(name) is { Success: true } match
            ? new(
                CenterHz: double.Parse(match.Groups["center"].ValueSpan),
                SampleRateHz: double.Parse(match.Groups["rate"].ValueSpan)
            )
            {
                Type = new(NumberKind.Float, 32),
            }
            : null;

    /// <summary>It writes an underscore for the decimal point, and ends with its filter's width.</summary>
    private static IqFacts? OfUrh(string name)
    {
        static double Hz(Group number) => HzOf(NumberWithUnit().Match(number.Value.Replace('_', '.')));
        return Urh().Match(name) is { Success: true } match
            ? new(CenterHz: Hz(match.Groups["center"]), SampleRateHz: Hz(match.Groups["rate"]))
            : null;
    }

    /// <summary>Reads names like x_433.92M_250k. Without units, the higher number is the centre.</summary>
    private static IqFacts OfAnyNumbers(string name)
    {
        List<double> rates = [];
        List<double> centers = [];
        List<double> either = [];
        foreach (Match match in NumberWithUnit().Matches(name))
        {
            double hz = HzOf(match);
            if (hz is not (>= 1000 and < 1e12))
            {
                continue;
            }
            List<double> kind = match.Groups["unit"].Value.ToLowerInvariant() switch
            {
                "sps" => rates,
                "hz" => centers,
                _ => either,
            };
            kind.Add(hz);
        }
        centers.AddRange(either);
        centers.Sort();
        if (rates.Count == 0 && (centers.Count == 2 || centers is [< 20e6]))
        {
            rates.Add(centers[0]);
            centers.RemoveAt(0);
        }
        return new(CenterHz: centers is [var center] ? center : null, SampleRateHz: rates is [var rate] ? rate : null);
    }

    /// <summary>NaN when the digits make no number.</summary>
    private static double HzOf(Match match)
    {
        string digits = match.Groups["number"].Value.Replace(',', '.');
        string fraction = match.Groups["fraction"].Success ? $".{match.Groups["fraction"]}" : "";
        if (!double.TryParse(digits + fraction, out double number))
        {
            return double.NaN;
        }
        double unitHz = match.Groups["prefix"].Value.ToLowerInvariant() switch
        {
            "k" => 1e3,
            "m" => 1e6,
            "g" => 1e9,
            _ => 1,
        };
        return Math.Round(number * unitHz, 3);
    }

    [GeneratedRegex(NumberWithUnitPattern, RegexOptions.IgnoreCase)]
    private static partial Regex NumberWithUnit();

    [GeneratedRegex(@"_(?<center>[0-9]{1,12})_(?<rate>[0-9]{4,10})_fc\.raw$")]
    private static partial Regex Gqrx();

    [GeneratedRegex(@"-(?<center>[0-9]{1,3}(_[0-9]{1,9})?[KMG]Hz)-(?<rate>[0-9]{1,3}(_[0-9]{1,9})?[KMG]Sps)")]
    private static partial Regex Urh();

    [GeneratedRegex(@"^audio_|_AF\.wav$|^gqrx_[0-9_]+\.wav$", RegexOptions.IgnoreCase)]
    private static partial Regex Audio();

    private sealed record Stamp(string? Recorder, string Pattern, string Layout, bool IsUtc);
}
