using System.Globalization;

namespace EdgeOccupancy.Formats.Input;

/// <summary>
/// Walks the cells of one line of a sweep log. A general CSV reader would not do: these files have no header, rows of
/// differing length and gigabytes of numbers.
/// </summary>
internal ref struct Cells(ReadOnlySpan<byte> line, byte separator)
{
    /// <summary>
    /// Beyond this a value is damage, such as a decimal point that a spreadsheet took for a thousands mark.
    /// </summary>
    private const double LargestLevelDb = 300;

    // Spreadsheets pad short rows with empty cells.
    private ReadOnlySpan<byte> _rest = line[..(line.LastIndexOfAnyExcept(separator, (byte)' ') + 1)];

    public static ReadOnlySpan<byte> Separators => ",;\t"u8;

    public readonly bool AtEnd => _rest.IsEmpty;

    public readonly ReadOnlySpan<byte> Rest => _rest;

    private static ReadOnlySpan<double> Tens =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>A number with a decimal point or comma. NaN when it is none.</summary>
    public static double Number(ReadOnlySpan<byte> cell)
    {
        bool typesetMinus = cell.StartsWith("\u2212"u8);
        cell = typesetMinus ? cell[3..] : cell;
        if (cell.Length > 40)
        {
            return double.NaN;
        }
        Span<byte> plain = stackalloc byte[cell.Length];
        cell.Replace(plain, (byte)',', (byte)'.');
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (!isNumber || !double.IsFinite(value))
        {
            return double.NaN;
        }
        return typesetMinus ? -value : value;
    }

    /// <summary>The digits after the decimal mark.</summary>
    public static int Decimals(ReadOnlySpan<byte> cell)
    {
        int mark = cell.LastIndexOfAny(".,"u8);
        return mark >= 0 ? cell.Length - mark - 1 : 0;
    }

    /// <summary>Without its quotes and surrounding spaces.</summary>
    public ReadOnlySpan<byte> Next()
    {
        ReadOnlySpan<byte> rest = _rest.TrimStart((byte)' ');
        int quoted = rest.StartsWith((byte)'"') ? rest[1..].IndexOf((byte)'"') + 1 : 0;
        int length = rest[quoted..].IndexOf(separator);
        _rest = length < 0 ? [] : rest[(quoted + length + 1)..];
        ReadOnlySpan<byte> cell = (length < 0 ? rest : rest[..(quoted + length)]).Trim(" \t\""u8);
        cell = cell.StartsWith("\u00A0"u8) ? cell[2..] : cell;
        return cell.EndsWith("\u00A0"u8) ? cell[..^2] : cell;
    }

    /// <summary>Reads all remaining cells as levels, NaN where unreadable.</summary>
    /// <returns>How many cells there were, which may be more than fit.</returns>
    public int ReadLevels(Span<float> levelsDb, out int unreadable)
    {
        int count = 0;
        unreadable = 0;
        while (!AtEnd)
        {
            double level = TryPlainDecimal(out double plain) ? plain : Number(Next());
            bool readable = Math.Abs(level) <= LargestLevelDb;
            unreadable += readable ? 0 : 1;
            if (count < levelsDb.Length)
            {
                levelsDb[count] = readable ? (float)level : float.NaN;
            }
            count++;
        }
        return count;
    }

    /// <summary>
    /// -2 may be what is left of -23.51. It shows by having fewer decimals than any other cell, or among whole numbers,
    /// fewer digits.
    /// </summary>
    public bool EndsMidNumber()
    {
        int fewestDecimals = int.MaxValue;
        int shortest = int.MaxValue;
        ReadOnlySpan<byte> last = Next();
        while (!AtEnd)
        {
            fewestDecimals = Math.Min(fewestDecimals, Decimals(last));
            shortest = Math.Min(shortest, last.Length);
            last = Next();
        }
        bool hasOtherCells = shortest < int.MaxValue;
        bool lacksDecimals = Decimals(last) < Math.Min(fewestDecimals, 2);
        bool lacksDigits = fewestDecimals == 0 && last.Length < shortest;
        return hasOtherCells && (lacksDecimals || lacksDigits);
    }

    private bool TryPlainDecimal(out double value)
    {
        ReadOnlySpan<byte> text = _rest;
        int at = text[0] == ' ' ? 1 : 0;
        bool negative = (uint)at < (uint)text.Length && text[at] == '-';
        at += negative ? 1 : 0;
        int first = at;
        int point = -1;
        long digits = 0;
        for (; (uint)at < (uint)text.Length; at++)
        {
            uint digit = (uint)(text[at] - '0');
            if (digit <= 9)
            {
                digits = (10 * digits) + digit;
            }
            else if (text[at] == '.' && point < 0)
            {
                point = at;
            }
            else
            {
                break;
            }
        }
        int length = at - first;
        bool hasDigits = length > (point < 0 ? 0 : 1);
        bool endsCell = at >= text.Length || text[at] == separator;
        if (!hasDigits || length >= Tens.Length || !endsCell)
        {
            value = 0;
            return false;
        }
        int decimals = point < 0 ? 0 : at - point - 1;
        // Both operands are exact, so a level written like the threshold equals it.
        value = (negative ? -digits : digits) / Tens[decimals];
        _rest = text[Math.Min(at + 1, text.Length)..];
        return true;
    }
}
