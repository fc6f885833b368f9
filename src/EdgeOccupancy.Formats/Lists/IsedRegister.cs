using EdgeOccupancy.Formats.Input;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>Canada's Technical and Administrative Frequency List, which has no header.</summary>
internal static class IsedRegister
{
    private static readonly (int Column, string Title)[] Columns =
    [
        (1, "Frequency MHz"),
        (10, "Occupied bandwidth kHz"),
        (11, "Emission designator"),
        (54, "Licensee"),
        (33, "Call sign"),
        (40, "Latitude"),
        (41, "Longitude"),
    ];

    public static bool Recognises(IEnumerable<SheetRow> rows) =>
        rows.FirstOrDefault() is { Cells: ["TX" or "RX", _, _, ..] and { Length: > 11 } } first
        && Sheet.StartsWithDigit(first[1]);

    public static Sheet Open(InputFile file, IEnumerable<SheetRow> rows) =>
        new(
            file.Name,
            "ISED's register",
            Columns.Select(each => each.Title),
            rows.Select(row => row with { Cells = Array.ConvertAll(Columns, each => row[each.Column]) })
        );
}
