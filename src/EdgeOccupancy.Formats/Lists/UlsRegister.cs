using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>
/// The FCC's Universal Licensing System. A download has a file for each kind of record: FR has the frequencies, and the
/// others say whose each is, how wide, where, and whether the licence is still in force.
/// </summary>
internal sealed class UlsRegister(Bundle bundle, Vicinity? near)
{
    public const string Frequencies = "FR.dat";

    private const int Licence = 1;

    private static readonly string[] Others = ["HD.dat", "EN.dat", "EM.dat", "LO.dat"];
    private static readonly string[] Titles =
    [
        "Frequency assigned MHz",
        "Frequency upper band MHz",
        "Emission designator",
        "Licensee",
        "Call sign",
        "Latitude",
        "Longitude",
    ];

    private readonly HashSet<long> _lapsed = [];
    private readonly Dictionary<long, string> _licensees = [];
    private readonly Dictionary<(long Licence, double Mhz), string> _emissions = [];

    /// <summary>
    /// Location 0 is the licence's nearest. It stands in for those of mobiles, which have no position.
    /// </summary>
    private readonly Dictionary<(long Licence, int Location), (float LatitudeDeg, float LongitudeDeg)> _places = [];

    public static bool IsIn(Bundle bundle) => bundle.Has(Frequencies);

    public static Sheet? TryOpen(InputFile file, ListOptions options, Action<string> warn)
    {
        ReadOnlySpan<byte> beginning = FileKinds.Beginning(file);
        if (beginning is not [>= (byte)'A' and <= (byte)'Z', _, (byte)'|', >= (byte)'0' and <= (byte)'9', ..])
        {
            return null;
        }
        string kind = TextFile.Decode(beginning[..2]);
        if (kind != "FR")
        {
            return Others.Contains($"{kind}.dat")
                ? throw file.Error(
                    $"it holds the FCC's {kind} records, and the frequencies are in {Frequencies}. "
                        + "Name the whole zip file, or its folder."
                )
                : null;
        }
        string folder = Path.GetDirectoryName(file.Path) ?? "";
        return Open(
            file,
            Bundle.Of(folder, Others.Select(name => Path.Combine(folder, name)).Where(File.Exists), warn),
            options
        );
    }

    public static Sheet Open(InputFile frequencies, Bundle bundle, ListOptions options)
    {
        string[] missing = [.. Others.Where(name => !bundle.Has(name))];
        if (missing.Length > 0)
        {
            frequencies.Warn(
                $"{string.Join(", ", missing)} of the same download are not beside it. "
                    + "They tell which licences have lapsed, and the licensees, widths and places."
            );
        }
        UlsRegister register = new(bundle, options.Near);
        register.ReadOthers();
        return new(frequencies.Name, "the FCC's register", Titles, register.Rows(frequencies));
    }

    private static long Whole(string cell) => long.TryParse(cell, out long number) ? number : 0;

    private static double Real(string cell) => double.TryParse(cell, out double number) ? number : 0;

    /// <summary>A remark may run over several lines, and those begin with no kind.</summary>
    private static IEnumerable<SheetRow> Records(InputFile file, string kind) =>
        new CsvRows(file, file.Content, '|') { HasQuoting = false }
            .Rows()
            .Where(row => row[0] == kind);

    private IEnumerable<SheetRow> Records(string kind)
    {
        using InputFile? file = bundle.Open($"{kind}.dat");
        foreach (SheetRow row in file is null ? [] : Records(file, kind))
        {
            if (!_lapsed.Contains(Whole(row[Licence])))
            {
                yield return row;
            }
        }
    }

    private void ReadOthers()
    {
        foreach (SheetRow header in Records("HD").Where(row => row[5] is "C" or "E" or "T"))
        {
            _lapsed.Add(Whole(header[Licence]));
        }
        foreach (SheetRow location in near is null ? [] : Records("LO"))
        {
            NotePlace(location);
        }
        foreach (SheetRow entity in Records("EN").Where(row => row[5] == "L" && MayBeNear(Whole(row[Licence]))))
        {
            _licensees[Whole(entity[Licence])] = entity[7] != "" ? entity[7] : $"{entity[8]} {entity[10]}".Trim();
        }
        foreach (SheetRow emission in Records("EM").Where(row => MayBeNear(Whole(row[Licence]))))
        {
            var key = (Whole(emission[Licence]), Real(emission[7]));
            if (
                FrequencyText.NamedWidthHz(emission[9])
                > (FrequencyText.NamedWidthHz(_emissions.GetValueOrDefault(key, "")) ?? 0)
            )
            {
                _emissions[key] = string.Intern(emission[9]);
            }
        }
    }

    private void NotePlace(SheetRow location)
    {
        double? Degrees(int first) =>
            location[first] == ""
                ? null
                : (location[first + 3] is "S" or "W" ? -1 : 1)
                    * (
                        Whole(location[first])
                        + (Whole(location[first + 1]) / 60.0)
                        + (Real(location[first + 2]) / 3600)
                    );
        if ((Degrees(19), Degrees(23)) is not ({ } latitudeDeg, { } longitudeDeg))
        {
            return;
        }
        long licence = Whole(location[Licence]);
        var place = ((float)latitudeDeg, (float)longitudeDeg);
        _places[(licence, (int)Whole(location[8]))] = place;
        if (!_places.TryGetValue((licence, 0), out var nearest) || DistanceKm(place) < DistanceKm(nearest))
        {
            _places[(licence, 0)] = place;
        }
    }

    private double DistanceKm((float LatitudeDeg, float LongitudeDeg) place) =>
        near!.DistanceKm(place.LatitudeDeg, place.LongitudeDeg);

    private bool MayBeNear(long licence) =>
        !_places.TryGetValue((licence, 0), out var nearest) || DistanceKm(nearest) <= near!.RadiusKm + 1;

    private IEnumerable<SheetRow> Rows(InputFile frequencies)
    {
        int lapsedRows = 0;
        foreach (SheetRow row in Records(frequencies, "FR"))
        {
            long licence = Whole(row[Licence]);
            if (_lapsed.Contains(licence))
            {
                lapsedRows++;
                continue;
            }
            bool isPlaced =
                _places.TryGetValue((licence, (int)Whole(row[6])), out var place)
                || _places.TryGetValue((licence, 0), out place);
            string emission = _emissions.GetValueOrDefault((licence, Real(row[10])), "");
            string[] position = isPlaced ? [$"{place.LatitudeDeg}", $"{place.LongitudeDeg}"] : [];
            yield return row with
            {
                Cells = [row[10], row[11], emission, _licensees.GetValueOrDefault(licence, ""), row[4], .. position],
            };
        }
        if (lapsedRows > 0)
        {
            frequencies.Warn(
                $"left out {Quantity.Count(lapsedRows, "row")} of licences that are cancelled, expired or terminated."
            );
        }
    }
}
