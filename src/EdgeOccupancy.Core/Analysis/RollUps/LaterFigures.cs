using System.Buffers.Binary;
using EdgeOccupancy.Core.Records.Figures;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>
/// The numbers that version 1 of a row has no room for. They follow a part's own bytes, where a reader of version 1
/// stops. For each row there are those that differ from the row before, each after its id, and then the id 0. A reader
/// passes over the ids that it does not know, and takes what is missing for 0.
/// </summary>
/// <param name="bytes">Where they are written, or read from. It is empty in a part that a released hub wrote.</param>
internal sealed class LaterFigures(MemoryStream bytes)
{
    private const byte EndOfRow = 0;
    private const int EntryBytes = 1 + sizeof(double);

    /// <summary>
    /// Stored, in the order of <see cref="ToNumbers"/>. First comes the masked time of a row's four occupancies. Each
    /// figure then has four, for the two sums of its two totals.
    /// </summary>
    private static readonly byte[] Ids =
    [
        1,
        2,
        3,
        4,
        .. ChannelFigures.All.SelectMany(figure => Enumerable.Range(4 * figure.Key, 4)).Select(id => checked((byte)id)),
    ];

    private readonly double[] _last = new double[Ids.Length];

    public void Write(in Figures figures)
    {
        Span<double> row = stackalloc double[Ids.Length];
        Span<byte> entry = stackalloc byte[EntryBytes];
        ToNumbers(figures, row);
        for (int place = 0; place < row.Length; place++)
        {
            if (!row[place].Equals(_last[place]))
            {
                entry[0] = Ids[place];
                BinaryPrimitives.WriteDoubleLittleEndian(entry[1..], row[place]);
                bytes.Write(entry);
            }
        }
        bytes.WriteByte(EndOfRow);
        row.CopyTo(_last);
    }

    /// <param name="figures">As version 1 of the next row gives them.</param>
    public Figures Complete(in Figures figures)
    {
        Span<byte> number = stackalloc byte[sizeof(double)];
        for (int id = bytes.ReadByte(); id > EndOfRow; id = bytes.ReadByte())
        {
            bytes.ReadExactly(number);
            int place = Array.IndexOf(Ids, (byte)id);
            if (place >= 0)
            {
                _last[place] = BinaryPrimitives.ReadDoubleLittleEndian(number);
            }
        }
        return new(
            Completed(figures.Following, maskedS: _last[0], firstPlace: 4),
            Completed(figures.Alone, maskedS: _last[1], firstPlace: 6),
            Completed(figures.HourFollowing, maskedS: _last[2]),
            Completed(figures.HourAlone, maskedS: _last[3])
        );
    }

    private static void ToNumbers(in Figures figures, Span<double> row)
    {
        row[0] = figures.Following.Occupancy.MaskedS;
        row[1] = figures.Alone.Occupancy.MaskedS;
        row[2] = figures.HourFollowing.Hour.Occupancy.MaskedS;
        row[3] = figures.HourAlone.Hour.Occupancy.MaskedS;
        for (int figure = 0; figure < ChannelFigures.Count; figure++)
        {
            Span<double> own = row.Slice(4 + (4 * figure), 4);
            (own[0], own[1]) = figures.Following.MeanOf(figure);
            (own[2], own[3]) = figures.Alone.MeanOf(figure);
        }
    }

    private static HourCandidate Completed(HourCandidate candidate, double maskedS)
    {
        Occupancy occupancy = candidate.Hour.Occupancy with { MaskedS = maskedS };
        return candidate with { Hour = candidate.Hour with { Occupancy = occupancy } };
    }

    private Tally Completed(in Tally tally, double maskedS, int firstPlace)
    {
        FigureMeans means = default;
        for (int figure = 0; figure < ChannelFigures.Count; figure++)
        {
            int place = firstPlace + (4 * figure);
            means[figure] = new(_last[place], _last[place + 1]);
        }
        return tally.WithLaterFigures(maskedS, means);
    }
}
