using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgeOccupancy.Core.Text;

/// <summary>Frequencies, durations and levels as people type and read them.</summary>
internal static partial class Quantity
{
    private const decimal HighestHz = 1e12m;
    private const decimal LongestS = 3650m * 86400;

    public static double ParseHz(string text)
    {
        var (number, unit) = Split(text);
        decimal? hz =
            number
            * unit switch
            {
                "" or "hz" => 1m,
                "k" or "khz" => 1e3m,
                "m" or "mhz" => 1e6m,
                "g" or "ghz" => 1e9m,
                _ => null,
            };
        if (hz is not (>= 1 and <= HighestHz))
        {
            throw new InputException(
                $"\"{text}\" is not a frequency. Write it like 446.1M, 12.5k or 12500, with a point for decimals."
            );
        }

        return (double)hz;
    }

    /// <summary>A radio frequency or a sample rate, where a small bare number means that the M was forgotten.</summary>
    public static double ParseRadioHz(string text)
    {
        double hz = ParseHz(text);
        if (hz < 6000 && Split(text).Unit == "")
        {
            throw new InputException($"\"{text}\" would be {Hz(hz)}. For megahertz write \"{text.Trim()}M\".");
        }

        return hz;
    }

    public static TimeSpan ParseDuration(string text)
    {
        var (number, unit) = Split(text);
        decimal? seconds =
            number
            * unit switch
            {
                "us" => 1e-6m,
                "ms" => 1e-3m,
                "s" or "sec" => 1m,
                "m" or "min" => 60m,
                "h" => 3600m,
                "d" => 86400m,
                _ => null,
            };
        if (seconds is not (>= 1e-6m and <= LongestS))
        {
            throw new InputException(
                $"\"{text}\" is not a duration. Write a positive number and a unit, like 4ms, 40s, 15m, 2h or 7d."
            );
        }

        return TimeSpan.FromTicks((long)(seconds * TimeSpan.TicksPerSecond));
    }

    /// <summary>
    /// The length of a stored interval. It divides an hour, so that intervals align to UTC and hours can slide over
    /// them.
    /// </summary>
    public static int ParseIntervalS(string text)
    {
        double seconds = ParseDuration(text).TotalSeconds;
        if (!(double.IsInteger(seconds) && 3600 % seconds == 0))
        {
            throw new InputException(
                $"\"{text}\" is not a whole number of seconds that divides an hour. Try 10s, 5m, 15m or 60m."
            );
        }

        return (int)seconds;
    }

    public static int ParseWhole(string text, int lowest, int highest)
    {
        double number = ParseNumber(text, lowest, highest);
        if (!double.IsInteger(number))
        {
            throw new InputException("Write a whole number.");
        }

        return (int)number;
    }

    public static double ParseNumber(string text, double lowest, double highest)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        bool isInRange = value >= lowest && value <= highest;
        if (!isNumber || !isInRange)
        {
            throw new InputException(
                $"\"{text}\" is not a number from {lowest} to {highest}. "
                    + "Write it with no unit, and with a point for decimals."
            );
        }

        return value;
    }

    public static string Hz(double hz) =>
        Math.Abs(hz) switch
        {
            >= 1e6 => $"{hz / 1e6:0.######} MHz",
            >= 1e3 => $"{hz / 1e3:0.###} kHz",
            _ => $"{hz:0.##} Hz",
        };

    public static string Duration(double seconds) =>
        seconds switch
        {
            < 0.9995 => $"{seconds * 1e3:0.##} ms",
            < 120 => $"{seconds:0.##} s",
            < 7200 => $"{seconds / 60:0.#} min",
            <= 72 * 3600 => $"{seconds / 3600:0.#} h",
            _ => $"{seconds / 86400:0.#} days",
        };

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count:N0} {noun}s";

    private static (decimal? Number, string Unit) Split(string text)
    {
        Match match = NumberAndUnit().Match(text);
        if (!match.Success)
        {
            return (null, "");
        }
        ReadOnlySpan<char> digits = match.Groups[1].ValueSpan;
        bool isNumber = decimal.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number);
        return isNumber && number <= HighestHz ? (number, match.Groups[2].Value.ToLowerInvariant()) : (null, "");
    }

    [GeneratedRegex(@"^\s*([0-9.]+(?:[eE][+-]?[0-9]+)?)\s*([A-Za-z]*)\s*$")]
    private static partial Regex NumberAndUnit();
}
