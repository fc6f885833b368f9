using System.Globalization;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>How a list is read.</summary>
/// <param name="BandwidthHz">For rows that state none. Null guesses it from the mode and the band.</param>
internal sealed record ListOptions(double? BandwidthHz = null)
{
    public NamedColumn[] Columns { get; init; } = [];

    public Vicinity? Near { get; init; }

    /// <summary>The list says who may be there, and its channels are not measured.</summary>
    public bool IsOfAssignments { get; init; }

    /// <summary>The header that an error advises.</summary>
    public string Example { get; init; } = "frequency_mhz,name";

    /// <summary>Takes the line that says what each file was taken to be.</summary>
    public Action<string> Note { get; init; } = _ => { };
}

/// <summary>A column as the user names it.</summary>
/// <param name="Column">Its heading, or its number from 1.</param>
internal sealed record NamedColumn(Role Role, string Column, double? UnitHz)
{
    public int? Index =>
        int.TryParse(Column, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number > 0
            ? number - 1
            : null;

    /// <summary>Reads frequency=Tx:MHz,frequency=4,name=Holder.</summary>
    public static NamedColumn[] ParseAll(string text) =>
        [.. text.Split(',', StringSplitOptions.TrimEntries).Select(Parse)];

    /// <summary>Null when there is no such column.</summary>
    public int? FindIn(Heading[] headings)
    {
        string key = Heading.KeyOf(Column);
        int exact = Array.FindIndex(headings, heading => heading.Key == key);
        int found = exact >= 0 ? exact : Array.FindIndex(headings, heading => heading.Words == key);
        return Index ?? (found >= 0 ? found : null);
    }

    private static NamedColumn Parse(string text)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [var role, { Length: > 0 } column])
        {
            throw new InputException(
                $"\"{text}\" names no column. Write it like frequency=Tx:MHz,name=3, with a heading or a number."
            );
        }
        int colon = column.LastIndexOf(':');
        double? unitHz = colon > 0 ? FrequencyText.UnitHz(column[(colon + 1)..]) : null;
        return new(Spelling.Choice<Role>(role), unitHz is null ? column : column[..colon], unitHz);
    }
}

/// <summary>A circle around a site.</summary>
internal sealed partial record Vicinity(double LatitudeDeg, double LongitudeDeg, double RadiusKm)
{
    private const double EarthRadiusKm = 6371;

    /// <summary>Reads 51.5,-0.12,30.</summary>
    public static Vicinity Parse(string text)
    {
        static double Number(string part) =>
            double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : double.NaN;
        double[] numbers = [.. text.Replace("km", "", StringComparison.OrdinalIgnoreCase).Split(',').Select(Number)];
        return numbers is [>= -90 and <= 90, >= -180 and <= 180, > 0 and < 50_000]
            ? new(numbers[0], numbers[1], numbers[2])
            : throw new InputException(
                $"\"{text}\" is no place and distance. Write latitude, longitude and km, like 51.5,-0.12,30."
            );
    }

    /// <summary>In decimals, or in degrees, minutes and seconds. Null when the text is neither.</summary>
    public static double? Degrees(string text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double plain))
        {
            return Math.Abs(plain) <= 180 ? plain : null;
        }
        double[] parts =
        [
            .. Part()
                .Matches(text.Replace(',', '.'))
                .Select(part => double.Parse(part.ValueSpan, CultureInfo.InvariantCulture)),
        ];
        double degrees = parts.Select((part, k) => part / Math.Pow(60, k)).Sum();
        bool isNegative = text.AsSpan().ContainsAny("-\u2212SW");
        return parts.Length is >= 1 and <= 3 && degrees <= 180 ? (isNegative ? -degrees : degrees) : null;
    }

    public double DistanceKm(double latitudeDeg, double longitudeDeg)
    {
        static double Haversine(double degrees) => Math.Pow(Math.Sin(double.DegreesToRadians(degrees) / 2), 2);
        double cosines =
            Math.Cos(double.DegreesToRadians(latitudeDeg)) * Math.Cos(double.DegreesToRadians(LatitudeDeg));
        double share = Haversine(latitudeDeg - LatitudeDeg) + (cosines * Haversine(longitudeDeg - LongitudeDeg));
        return 2 * EarthRadiusKm * Math.Asin(Math.Sqrt(Math.Clamp(share, 0, 1)));
    }

    [GeneratedRegex(@"[0-9]{1,9}(\.[0-9]+)?")]
    private static partial Regex Part();
}
