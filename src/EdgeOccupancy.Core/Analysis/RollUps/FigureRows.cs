using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>
/// Figures as rows of numbers. A row is a mask, and then the numbers that differ from those of the row before: idle
/// channels of one hop differ in little but their highest level.
/// </summary>
/// <param name="later">Of the same part.</param>
internal sealed class FigureRows(LaterFigures later)
{
    private const int HourNumbers = Occupancy.NumberCount + 2;
    private const int HoursAt = 2 * Tally.NumberCount;

    private const int RowNumbers = HoursAt + (2 * HourNumbers);

    /// <summary>
    /// This fails to compile when a row outgrows its mask, whose bits would then wrap round in silence. Released hubs
    /// read these rows, so a new figure goes into <see cref="LaterFigures"/>.
    /// </summary>
    public const uint SpareBits = (8 * sizeof(ulong)) - RowNumbers;

    private readonly double[] _last = new double[RowNumbers];

    public void Write(BinaryWriter writer, in Figures figures)
    {
        Span<double> row = stackalloc double[_last.Length];
        figures.Following.ToNumbers(row);
        figures.Alone.ToNumbers(row[Tally.NumberCount..]);
        ToNumbers(figures.HourFollowing, row[HoursAt..]);
        ToNumbers(figures.HourAlone, row[(HoursAt + HourNumbers)..]);
        ulong changed = 0;
        for (int k = 0; k < row.Length; k++)
        {
            changed |= row[k].Equals(_last[k]) ? 0 : 1UL << k;
        }
        writer.Write(changed);
        for (; changed != 0; changed &= changed - 1)
        {
            writer.Write(row[(int)ulong.TrailingZeroCount(changed)]);
        }
        row.CopyTo(_last);
        later.Write(figures);
    }

    public Figures Read(BinaryReader reader)
    {
        for (ulong changed = reader.ReadUInt64(); changed != 0; changed &= changed - 1)
        {
            _last[ulong.TrailingZeroCount(changed)] = reader.ReadDouble();
        }
        ReadOnlySpan<double> row = _last;
        Figures figures = new(
            Tally.FromNumbers(row),
            Tally.FromNumbers(row[Tally.NumberCount..]),
            HourOf(row[HoursAt..]),
            HourOf(row[(HoursAt + HourNumbers)..])
        );
        return later.Complete(figures);
    }

    private static void ToNumbers(in HourCandidate candidate, Span<double> numbers)
    {
        numbers[0] = candidate.Rank;
        numbers[1] = candidate.Hour.Found ? UtcTime.UnixS(candidate.Hour.StartUtc) : 0;
        candidate.Hour.Occupancy.ToNumbers(numbers[2..]);
    }

    private static HourCandidate HourOf(ReadOnlySpan<double> numbers) =>
        numbers[0] == 0
            ? default
            : new(new(UtcTime.FromUnixS((long)numbers[1]), Occupancy.FromNumbers(numbers[2..])), (int)numbers[0]);
}
