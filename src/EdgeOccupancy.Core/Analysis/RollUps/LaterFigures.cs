namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>
/// The figures that version 1 of a row has no room for. They follow a part's own bytes, where a reader of version 1
/// stops, and only those that are not 0 are written. A reader passes over the numbers that it does not know.
/// </summary>
internal sealed class LaterFigures
{
    private readonly Dictionary<(int Row, Slot Slot, Figure Figure), double> _values = [];

    /// <summary>The values are stored, so they never change.</summary>
    private enum Figure : byte
    {
        MaskedS = 0,
    }

    /// <summary>Which of a row's four occupancies a figure belongs to.</summary>
    private enum Slot : byte
    {
        Following = 0,
        Alone = 1,
        HourFollowing = 2,
        HourAlone = 3,
    }

    public static LaterFigures Read(byte[] bytes)
    {
        LaterFigures later = new();
        using BinaryReader reader = new(new MemoryStream(bytes));
        while (reader.BaseStream.Position < bytes.Length)
        {
            var key = (reader.Read7BitEncodedInt(), (Slot)reader.ReadByte(), (Figure)reader.ReadByte());
            later._values[key] = reader.ReadDouble();
        }
        return later;
    }

    public void WriteTo(BinaryWriter writer)
    {
        foreach (var ((row, slot, figure), value) in _values)
        {
            writer.Write7BitEncodedInt(row);
            writer.Write((byte)slot);
            writer.Write((byte)figure);
            writer.Write(value);
        }
    }

    public void Keep(int row, in Figures figures)
    {
        Keep(row, Slot.Following, figures.Following.Occupancy);
        Keep(row, Slot.Alone, figures.Alone.Occupancy);
        Keep(row, Slot.HourFollowing, figures.HourFollowing.Hour.Occupancy);
        Keep(row, Slot.HourAlone, figures.HourAlone.Hour.Occupancy);
    }

    /// <param name="figures">As version 1 of the row gives them.</param>
    public Figures Complete(int row, Figures figures)
    {
        Tally OfTally(Tally tally, Slot slot) => tally with { Occupancy = Complete(row, slot, tally.Occupancy) };
        HourCandidate OfHour(HourCandidate candidate, Slot slot)
        {
            BusyHour hour = candidate.Hour with { Occupancy = Complete(row, slot, candidate.Hour.Occupancy) };
            return candidate with { Hour = hour };
        }
        return _values.Count == 0
            ? figures
            : new(
                OfTally(figures.Following, Slot.Following),
                OfTally(figures.Alone, Slot.Alone),
                OfHour(figures.HourFollowing, Slot.HourFollowing),
                OfHour(figures.HourAlone, Slot.HourAlone)
            );
    }

    private void Keep(int row, Slot slot, in Occupancy occupancy)
    {
        if (occupancy.MaskedS != 0)
        {
            _values[(row, slot, Figure.MaskedS)] = occupancy.MaskedS;
        }
    }

    private Occupancy Complete(int row, Slot slot, Occupancy occupancy) =>
        occupancy with
        {
            MaskedS = _values.GetValueOrDefault((row, slot, Figure.MaskedS)),
        };
}
