using System.Text.RegularExpressions;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>Rows under headings, whatever kind of file they came from. They are read as they are needed.</summary>
internal sealed partial class Sheet
{
    /// <summary>Units and columns are judged by this many rows.</summary>
    public const int SampleRows = 2000;

    private const int MostTitleRows = 50;

    /// <summary>Headings are compared with each other. The widest registers have about 70.</summary>
    private const int MostHeadings = 1000;

    private readonly IEnumerable<SheetRow> _rest;

    /// <param name="titles">Empty when the file has no header.</param>
    public Sheet(string path, string kind, IEnumerable<string> titles, IEnumerable<SheetRow> rows)
    {
        Path = path;
        Kind = kind;
        Headings = [.. titles.Select(title => new Heading(title))];
        if (Headings.Count(heading => heading.Title != "") > MostHeadings)
        {
            throw new InputException(
                $"{path} has more than the limit of {MostHeadings:N0} headings. Remove the columns that are not needed."
            );
        }
        (Sample, _rest) = Peek(rows);
    }

    public string Path { get; }

    /// <summary>What the file was taken to be, like "a CSV list".</summary>
    public string Kind { get; }

    /// <summary>It tells which of point and comma may mark thousands.</summary>
    public char Separator { get; init; } = ',';

    public Heading[] Headings { get; }

    public List<SheetRow> Sample { get; }

    /// <summary>All of them. They can be gone through once.</summary>
    public IEnumerable<SheetRow> Rows => Sample.Concat(_rest);

    /// <summary>
    /// Finds the header: the row with a frequency heading that has a number under it. Null when there is none.
    /// </summary>
    public static Sheet? Find(string path, string kind, IEnumerable<SheetRow> rows, char separator, NamedColumn[] named)
    {
        var (first, rest) = Peek(rows);
        Sheet Below(int count, IEnumerable<string> titles) =>
            new(path, kind, titles, first.Skip(count).Concat(rest).Where(row => !row.IsComment))
            {
                Separator = separator,
            };

        for (int k = 0; k <= Math.Min(MostTitleRows, first.Count - 2); k++)
        {
            bool hasUnits = IsOfUnits(first[k + 1]);
            int below = k + (hasUnits ? 2 : 1);
            if (IsHeader(first[k], [.. first.Skip(below).Where(row => !row.IsComment).Take(5)], named))
            {
                return Below(
                    below,
                    first[k].Cells.Select((title, column) => hasUnits ? WithUnit(title, first[k + 1][column]) : title)
                );
            }
        }
        int key = named.FirstOrDefault(each => each.Role is Role.Frequency or Role.Lower)?.Index ?? 0;
        List<SheetRow> data = first.FindAll(row => !row.IsComment);
        return data.Count > 0 && data.TrueForAll(row => StartsWithDigit(row[key])) ? Below(0, []) : null;
    }

    public static bool StartsWithDigit(string cell) => cell is [>= '0' and <= '9', ..];

    public static bool IsOfUnits(SheetRow row) => row.Cells.All(cell => cell == "" || Unit().IsMatch(cell));

    public int? Column(Func<Heading, bool> isWanted) =>
        Array.FindIndex(Headings, heading => isWanted(heading)) is >= 0 and int index ? index : null;

    public string TitleOf(int column) =>
        Headings.ElementAtOrDefault(column) is { Title.Length: > 0 } heading
            ? $"\"{heading.Title}\""
            : $"column {column + 1}";

    /// <summary>Lists pasted together repeat their header, which is harmless while it is the same.</summary>
    /// <exception cref="InputException">
    /// It is another header, under which the columns may mean other things.
    /// </exception>
    public bool IsRepeatedHeader(SheetRow row)
    {
        if (Headings.Length == 0 || row.Cells.Any(StartsWithDigit))
        {
            return false;
        }
        Heading[] headings = [.. row.Cells.Select(cell => new Heading(cell))];
        bool IsSame(int column) =>
            Headings[column].Key == Heading.KeyOf(row[column]) || Headings[column].Words == Heading.KeyOf(row[column]);
        bool IsItsUnit(int column) =>
            Headings[column].Key.EndsWith(Heading.KeyOf(row[column]), StringComparison.Ordinal);
        if (Enumerable.Range(0, Headings.Length).All(IsOfUnits(row) ? IsItsUnit : IsSame))
        {
            return true;
        }
        bool isOther =
            row.Cells.Count(cell => cell != "") > 1
            && headings.Any(each => each.GivesFrequencies && each.IsPlain && each.Words != "");
        return isOther || (IsOfUnits(row) && headings.Any(each => each.UnitHz is not null))
            ? throw Error(row, "a different header begins here. Give the whole file one header.")
            : false;
    }

    public bool IsLongerThanHeader(SheetRow row) =>
        Headings.Length > 0
        && row.Cells.Length > Headings.Length
        && row.Cells.Skip(Headings.Length).Any(cell => cell != "");

    public InputException TooLong(SheetRow row) =>
        Error(
            row,
            "it has more cells than the header. Use a point for decimals, "
                + $"and put text that holds a '{Separator}' in quotes."
        );

    public InputException Error(SheetRow row, string message) => new($"{Path}, line {row.Line}: {message}");

    private static bool IsHeader(SheetRow row, SheetRow[] below, NamedColumn[] named)
    {
        // GQRX's header is a comment. Any other comment is only a remark.
        if (below.Length == 0 || (row.IsComment && (row.Cells.Length < 2 || row.Cells.Length != below[0].Cells.Length)))
        {
            return false;
        }
        int[] keys = KeysOf(row, named);
        bool HasNumber(SheetRow each) => keys.Any(key => StartsWithDigit(each[key]));
        bool isByNumber = named.Any(each => each.Index is not null && each.Role is Role.Frequency or Role.Lower);
        IEnumerable<SheetRow> beforeNextHeader = below.TakeWhile(each =>
            HasNumber(each) || (!isByNumber && KeysOf(each, named).Length == 0)
        );
        return !HasNumber(row) && beforeNextHeader.Any(HasNumber);
    }

    private static int[] KeysOf(SheetRow row, NamedColumn[] named)
    {
        Heading[] headings = [.. row.Cells.Select(cell => new Heading(cell))];
        NamedColumn[] namedKeys = Array.FindAll(named, each => each.Role is Role.Frequency or Role.Lower);
        return namedKeys.Length > 0
            ? [.. namedKeys.Select(each => each.FindIn(headings)).OfType<int>()]
            :
            [
                .. Enumerable
                    .Range(0, headings.Length)
                    .Where(column => headings[column].GivesFrequencies && !StartsWithDigit(row[column])),
            ];
    }

    private static string WithUnit(string title, string unit) =>
        Heading.KeyOf(title).EndsWith(Heading.KeyOf(unit), StringComparison.Ordinal) ? title : $"{title} {unit}";

    private static (List<SheetRow> First, IEnumerable<SheetRow> Others) Peek(IEnumerable<SheetRow> rows)
    {
        IEnumerator<SheetRow> reading = rows.GetEnumerator();
        IEnumerable<SheetRow> Rest()
        {
            while (reading.MoveNext())
            {
                yield return reading.Current;
            }
        }
        return ([.. Rest().Take(SampleRows)], Rest());
    }

    [GeneratedRegex(@"^[(\[]?\s*([kmg]?hz|db\S{0,6}|k?w|k?m|deg|°|-)\s*[)\]]?$", RegexOptions.IgnoreCase)]
    private static partial Regex Unit();
}
