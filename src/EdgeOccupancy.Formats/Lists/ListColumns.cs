using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Lists;

/// <summary>Which columns of a sheet are read, and as what.</summary>
internal sealed class ListColumns
{
    private const int MostLeftOutNamed = 8;

    private readonly Sheet _sheet;
    private readonly ListOptions _options;

    public ListColumns(Sheet sheet, ListOptions options)
    {
        _sheet = sheet;
        _options = options;
        Frequencies = FindFrequencies();
        Lower = Numeric(Role.Lower).FirstOrDefault();
        Upper = Numeric(Role.Upper).FirstOrDefault();
        if (Frequencies.Length == 0 && Lower is null)
        {
            throw new InputException(
                $"{sheet.Path} has no column of frequencies. Name one, like --columns frequency=3:MHz."
            );
        }
        Widths = [.. Numeric(Role.Bandwidth), .. Numeric(Role.Emission)];
        Names = FindNames();
        Mode = First(Role.Mode);
        UserType = IsNamed(Role.Type)
            ? First(Role.Type)
            : sheet.Column(heading => heading.Key is "usertype" or "typeofuser") ?? First(Role.Type);
        Latitude = Position(Role.Latitude);
        Longitude = Position(Role.Longitude);
        if (
            options.IsOfAssignments
            && sheet.Column(heading => heading.Key == "duplex") is { } duplex
            && sheet.Column(heading => heading.Key == "offset") is { } offset
        )
        {
            Duplex = (duplex, new(sheet, offset, givenUnitHz: 1e6));
        }
    }

    public FrequencyColumn[] Frequencies { get; }

    public FrequencyColumn? Lower { get; }

    public FrequencyColumn? Upper { get; }

    /// <summary>A row's width is in the first of these that it fills. So is its name in <see cref="Names"/>.</summary>
    public FrequencyColumn[] Widths { get; }

    public int[] Names { get; }

    public int? Mode { get; }

    public int? UserType { get; }

    /// <summary>One column, or one each for the side, degrees, minutes and seconds.</summary>
    public int[] Latitude { get; }

    public int[] Longitude { get; }

    /// <summary>How CHIRP gives the frequency on which a radio transmits.</summary>
    public (int Direction, FrequencyColumn Offset)? Duplex { get; }

    public FrequencyColumn Key => Frequencies.FirstOrDefault() ?? Lower!;

    private IEnumerable<FrequencyColumn> AllNumeric =>
        Frequencies.Concat(Widths).Append(Lower).Append(Upper).Append(Duplex?.Offset).OfType<FrequencyColumn>();

    private IEnumerable<int> LeftOut
    {
        get
        {
            int?[] used =
            [
                .. AllNumeric.SelectMany(column => new[] { column.Index, column.UnitColumn }),
                .. Names.Concat(Latitude).Concat(Longitude).Cast<int?>(),
                Mode,
                UserType,
                Duplex?.Direction,
            ];
            int count =
                _sheet.Headings.Length > 0 ? _sheet.Headings.Length : _sheet.Sample.Max(row => row.Cells.Length);
            return Enumerable.Range(0, count).Where(column => !used.Contains(column) && IsFilled(column));
        }
    }

    /// <summary>For the user.</summary>
    public string Describe()
    {
        IEnumerable<string> Titles(params int?[] columns) =>
            columns.OfType<int>().Where(IsFilled).Select(_sheet.TitleOf);
        IEnumerable<string> Described(params FrequencyColumn?[] columns) =>
            columns.OfType<FrequencyColumn>().Where(each => IsFilled(each.Index)).Select(each => each.Description);
        (string What, IEnumerable<string> From)[] uses =
        [
            ("frequency", Described([.. Frequencies, Duplex?.Offset])),
            ("edges", Described(Lower, Upper)),
            ("bandwidth", Described(Widths)),
            ("name", Titles([.. Names.Cast<int?>()])),
            ("type of user", Titles(UserType)),
            ("mode", Titles(Mode)),
            ("position", Titles([.. Latitude.Concat(Longitude).Cast<int?>()])),
        ];
        string used = string.Join(
            "; ",
            uses.Where(use => use.From.Any()).Select(use => $"{use.What} from {string.Join(" and ", use.From)}")
        );
        string[] leftOut = [.. LeftOut.Select(_sheet.TitleOf)];
        string more = leftOut.Length > MostLeftOutNamed ? $" and {leftOut.Length - MostLeftOutNamed} more" : "";
        return leftOut.Length == 0
            ? used
            : $"{used}. Left out: {string.Join(", ", leftOut.Take(MostLeftOutNamed))}{more}";
    }

    /// <summary>The columns that are left out, though their numbers lie close to the frequencies.</summary>
    public IEnumerable<int> LeftOutFrequencies()
    {
        bool IsAlike(SheetRow row, int column) =>
            row[column].Length > 3
            && FrequencyText.Split(row[column], columnUnitHz: null, _sheet.Separator).Number
                / FrequencyText.Split(row[Key.Index], columnUnitHz: null, _sheet.Separator).Number
                is > 0.85
                    and < 1.15;
        bool IsUnknown(int column) =>
            _sheet.Headings.ElementAtOrDefault(column) is not { Role: not (null or Role.Frequency) };
        return IsNamed(Role.Frequency)
            ? []
            : LeftOut.Where(column => IsUnknown(column) && IsMostly(column, row => IsAlike(row, column), share: 0.8));
    }

    private bool IsFilled(int column) => _sheet.Sample.Exists(row => row[column] != "");

    private bool IsMostly(int column, Func<SheetRow, bool> holds, double share = 0.5)
    {
        List<SheetRow> filled = _sheet.Sample.FindAll(row => row[column] != "");
        return filled.Count(holds) > share * filled.Count;
    }

    private bool IsNamed(Role role) => Array.Exists(_options.Columns, each => each.Role == role);

    private IEnumerable<(int Index, double? UnitHz)> Of(Role role)
    {
        static bool IsOfFrequency(Role each) => each is Role.Frequency or Role.Lower or Role.Upper;
        if (IsNamed(role) || (IsOfFrequency(role) && (IsNamed(Role.Frequency) || IsNamed(Role.Lower))))
        {
            return _options.Columns.Where(each => each.Role == role).Select(each => (Find(each), each.UnitHz));
        }
        return Enumerable
            .Range(0, _sheet.Headings.Length)
            .Where(column => _sheet.Headings[column].Role == role)
            .Select(column => (column, (double?)null));
    }

    private int Find(NamedColumn named) =>
        named.FindIn(_sheet.Headings) is { } column && (column < _sheet.Headings.Length || IsFilled(column))
            ? column
            : throw new InputException(
                $"{_sheet.Path} has no column \"{named.Column}\". Its headings are: "
                    + $"{string.Join(", ", _sheet.Headings.Take(60).Select(each => each.Title).DefaultIfEmpty("none"))}."
            );

    private int? First(Role role) => Of(role).Select(each => (int?)each.Index).FirstOrDefault();

    private IEnumerable<FrequencyColumn> Numeric(Role role) =>
        Of(role)
            .Select(each => new FrequencyColumn(
                _sheet,
                each.Index,
                isWidth: role is Role.Bandwidth or Role.Emission,
                each.UnitHz
            ));

    private FrequencyColumn[] FindFrequencies()
    {
        if (IsNamed(Role.Frequency) || IsNamed(Role.Lower))
        {
            return [.. Numeric(Role.Frequency)];
        }
        if (_sheet.Headings.Length == 0)
        {
            return [new(_sheet, 0)];
        }
        FrequencyColumn[] all = [.. Numeric(Role.Frequency)];
        FrequencyColumn[] sound = Array.FindAll(all, HoldsFrequencies);
        return sound.Length > 0 ? sound : [.. all.Where(column => _sheet.Headings[column.Index].IsPlain).Take(1)];
    }

    /// <summary>Under "Tx" there may be a count or a tone as well.</summary>
    private bool HoldsFrequencies(FrequencyColumn column)
    {
        Heading heading = _sheet.Headings[column.Index];
        bool IsFrequency(SheetRow row)
        {
            string first = FrequencyText.Parts(FrequencyText.Ends(row[column.Index])?.Lower ?? row[column.Index])[0];
            return column.Hz(row, first) >= 9e3 && (heading.IsPlain || heading.UnitHz is not null || first.Length > 3);
        }
        // In a long register, the sample may have none of them.
        return IsFilled(column.Index) ? IsMostly(column.Index, IsFrequency, share: 0.2) : heading.IsPlain;
    }

    private int[] FindNames()
    {
        int[] columns = [.. Of(Role.Name).Select(each => each.Index)];
        if (IsNamed(Role.Name))
        {
            return columns;
        }
        return _sheet.Headings.Length > 0
            ? [.. columns.OrderBy(column => _sheet.Headings[column].NameRank)]
            :
            [
                .. Enumerable
                    .Range(0, 3)
                    .Where(column =>
                        IsMostly(column, row =>
                            char.IsLetter(row[column][0]) && FrequencyText.UnitHz(row[column]) is null
                        )
                    )
                    .Take(1),
            ];
    }

    /// <summary>Ofcom has both forms, and the decimal one is simpler.</summary>
    private int[] Position(Role role)
    {
        int[] columns = _options.Near is null ? [] : [.. Of(role).Select(each => each.Index)];
        int[] whole = Array.FindAll(columns, column =>
            _sheet.Headings.ElementAtOrDefault(column)?.Key.StartsWith("sid", StringComparison.Ordinal) != true
        );
        return whole.Length > 0 && !IsNamed(role) ? whole[..1] : columns;
    }
}
