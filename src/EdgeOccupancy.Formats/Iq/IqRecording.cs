using System.Text.RegularExpressions;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Iq;

/// <summary>
/// What is known of a recording, from flags, from its header or from its name. Null where that source does not say.
/// </summary>
internal sealed partial record IqFacts(
    IqFormat? Format = null,
    double? CenterHz = null,
    double? SampleRateHz = null,
    DateTime? StartUtc = null
)
{
    /// <summary>A number with a prefix or a unit: 433.92M, 250k, 2M4, 2.4Msps, 433920000Hz.</summary>
    private const string NumberWithUnitPattern =
        @"(?<![A-Za-z0-9.])(?<number>[0-9]+([.,][0-9]+)?)"
        + @"((?<prefix>[kMG])(?<fraction>[0-9]+)?(?<unit>Hz|sps)?|(?<unit>Hz|sps))"
        + @"(?![A-Za-z0-9])";

    /// <summary>Reads names like x_433.92M_250k.cu8. Without units, the higher number is the centre.</summary>
    public static IqFacts FromName(string path)
    {
        string name = Path.GetFileName(path);
        name = name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name;
        List<double> rates = [];
        List<double> centers = [];
        List<double> either = [];
        foreach (Match match in NumberWithUnit().Matches(Path.GetFileNameWithoutExtension(name)))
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
        return new(
            Format: FormatOf(Path.GetExtension(name).TrimStart('.')),
            CenterHz: centers is [var center] ? center : null,
            SampleRateHz: rates is [var rate] ? rate : null
        );
    }

    public static IqFormat? FormatOf(string name) =>
        name.ToLowerInvariant() switch
        {
            "cu8" or "complex16u" => IqFormat.Cu8,
            "cs8" or "complex16s" => IqFormat.Cs8,
            "cs16" or "complex32s" => IqFormat.Cs16,
            "cf32" or "cfile" or "fc32" or "complex" => IqFormat.Cf32,
            _ => null,
        };

    public IqFacts Or(IqFacts other) =>
        new(
            Format ?? other.Format,
            CenterHz ?? other.CenterHz,
            SampleRateHz ?? other.SampleRateHz,
            StartUtc ?? other.StartUtc
        );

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
}

/// <summary>Samples at one tuning.</summary>
/// <param name="StartUtc">Null when nothing states it.</param>
internal sealed record IqRecording(
    InputFile File,
    IqFormat Format,
    long CenterHz,
    double SampleRateHz,
    DateTime? StartUtc,
    Stream Samples
)
{
    /// <summary>Those of earlier tunings in the same file.</summary>
    public long SamplesBefore { get; init; }

    /// <exception cref="Core.InputException">
    /// A needed fact is missing; the message names the flag that supplies it.
    /// </exception>
    public static IqRecording Of(InputFile file, IqFacts facts, Stream samples)
    {
        if (facts is { Format: { } format, CenterHz: { } centerHz, SampleRateHz: { } rateHz })
        {
            bool isPlausible = rateHz is >= 1000 and <= 1e9 && centerHz is >= 0 and <= 1e12;
            if (!isPlausible)
            {
                throw file.Error(
                    $"a centre of {Quantity.Hz(centerHz)} and a sample rate of {Quantity.Hz(rateHz)} cannot "
                        + "be right. Give them with --center and --rate."
                );
            }

            return new(file, format, (long)Math.Round(centerHz), rateHz, facts.StartUtc, samples);
        }
        throw MissingFacts(file, facts);
    }

    private static Core.InputException MissingFacts(InputFile file, IqFacts facts)
    {
        List<(string Fact, string Flag)> missing = [];
        if (facts.Format is null)
        {
            missing.Add(("sample type", "--iq-format cu8"));
        }
        if (facts.CenterHz is null)
        {
            missing.Add(("centre frequency", "--center 433.92M"));
        }
        if (facts.SampleRateHz is null)
        {
            missing.Add(("sample rate", "--rate 250k"));
        }
        string names = string.Join(" or ", missing.Select(each => each.Fact));
        string flags = string.Join(' ', missing.Select(each => each.Flag));
        return file.Error($"the recording does not state its {names}. Add the true values, like {flags}.");
    }
}
