namespace EdgeOccupancy.Core.Records.Encoding;

/// <summary>
/// Emitters and transmissions, each as a map of columns. All are whole numbers: hertz, milliseconds and tenths of a dB.
/// </summary>
internal static class SightingColumns
{
    public static void WriteEmitters(FieldWriter fields, EmitterRecord[] emitters)
    {
        Differences(fields, 1, emitters.Select(each => each.FrequencyHz));
        Column(fields, 2, emitters.Select(each => each.BandwidthHz));
        Column(fields, 3, emitters.Select(each => 10 * each.LevelDb));
        Column(fields, 4, emitters.Select(each => 1000 * each.OnS));
        Column(fields, 5, emitters.Select(each => (double)each.Looks));
        Column(fields, 6, emitters.Select(each => 1000 * each.FirstS));
        Column(fields, 7, emitters.Select(each => 1000 * each.LastS));
        Column(fields, 8, emitters.Select(each => (double)each.Flags));
        (int Emitter, HeardAs As)[] heard =
        [
            .. emitters.Index().SelectMany(each => each.Item.Heard, (each, heardAs) => (each.Index, heardAs)),
        ];
        if (heard.Length > 0)
        {
            Column(fields, 9, heard.Select(each => (double)each.Emitter));
            Column(fields, 10, heard.Select(each => Packed(each.As.Identity)));
            Column(fields, 11, heard.Select(each => 1000 * each.As.HeardS));
            Column(fields, 12, heard.Select(each => 10 * each.As.LevelDb));
            Column(fields, 13, heard.Select(each => 1000 * each.As.FirstS));
            Column(fields, 14, heard.Select(each => 1000 * each.As.LastS));
        }
    }

    public static EmitterRecord[] ReadEmitters(Fields fields)
    {
        Table heardTable = new(fields, 9, 14);
        ILookup<long, HeardAs> heard = heardTable.Rows.ToLookup(
            row => heardTable[9, row],
            row => new HeardAs(
                Unpacked(heardTable[10, row]),
                HeardS: heardTable[11, row] / 1000.0,
                LevelDb: heardTable[12, row] / 10.0,
                FirstS: heardTable[13, row] / 1000.0,
                LastS: heardTable[14, row] / 1000.0
            )
        );
        Table table = new(fields, 1, 8);
        table.AddUp(1);
        EmitterRecord Emitter(int row) =>
            new(
                FrequencyHz: table[1, row],
                BandwidthHz: table[2, row],
                LevelDb: table[3, row] / 10.0,
                OnS: table[4, row] / 1000.0,
                Looks: checked((int)table[5, row]),
                FirstS: table[6, row] / 1000.0,
                LastS: table[7, row] / 1000.0,
                Flags: (Quality)checked((int)table[8, row])
            )
            {
                Heard = [.. heard[row]],
            };
        return [.. table.Rows.Select(Emitter)];
    }

    public static void WriteLog(FieldWriter fields, TransmissionLog log)
    {
        Differences(fields, 1, log.Entries.Select(each => (long)Math.Round(1000 * each.StartS)));
        Column(fields, 2, log.Entries.Select(each => 1000 * each.DurationS));
        Differences(fields, 3, log.Entries.Select(each => each.FrequencyHz));
        Column(fields, 4, log.Entries.Select(each => each.BandwidthHz));
        Column(fields, 5, log.Entries.Select(each => 10 * each.LevelDb));
        Column(fields, 6, log.Entries.Select(each => Packed(each.Identity)));
        Column(fields, 7, log.Entries.Select(each => (double)each.Flags));
        fields.Real(8, log.ResolutionS);
        fields.Whole(9, log.LeftOut);
    }

    public static TransmissionLog ReadLog(Fields fields)
    {
        Table table = new(fields, 1, 7);
        table.AddUp(1);
        table.AddUp(3);
        TransmissionRecord Entry(int row) =>
            new(
                StartS: table[1, row] / 1000.0,
                DurationS: table[2, row] / 1000.0,
                FrequencyHz: table[3, row],
                BandwidthHz: table[4, row],
                LevelDb: table[5, row] / 10.0,
                Identity: Unpacked(table[6, row]),
                Flags: (Quality)checked((int)table[7, row])
            );
        return new([.. table.Rows.Select(Entry)], fields.Real(8) ?? 0, fields.Int(9));
    }

    private static double Packed(Identity identity) =>
        (int)identity.Kind | ((int)identity.Code.System << 4) | (identity.Code.Value << 8);

    private static Identity Unpacked(long packed) =>
        new((SignalKind)(packed & 15), new((CodeSystem)((packed >> 4) & 15), (int)((packed >> 8) & 0xFFFF)));

    private static void Column(FieldWriter fields, int tag, IEnumerable<double> values)
    {
        VarintWriter column = new();
        foreach (double value in values)
        {
            column.AddSigned((long)Math.Round(value));
        }
        fields.Bytes(tag, column.Written.Span);
    }

    private static void Differences(FieldWriter fields, int tag, IEnumerable<long> values)
    {
        long[] all = [.. values];
        Column(fields, tag, all.Select((value, row) => (double)(row == 0 ? value : value - all[row - 1])));
    }

    /// <summary>Consecutive columns, each as long as the first.</summary>
    private sealed class Table
    {
        private const int MostRows = 100_000;

        private readonly Dictionary<int, long[]> _columns = [];

        public Table(Fields fields, int firstTag, int lastTag)
        {
            int count = VarintReader.CountIn(fields.Bytes(firstTag));
            if (count > MostRows)
            {
                throw new InvalidDataException("it lists too many emitters or transmissions");
            }
            Rows = Enumerable.Range(0, count);
            for (int tag = firstTag; tag <= lastTag; tag++)
            {
                VarintReader reader = new(fields.Bytes(tag));
                _columns[tag] = new long[count];
                for (int row = 0; row < count; row++)
                {
                    _columns[tag][row] = reader.NextSigned();
                }
            }
        }

        public IEnumerable<int> Rows { get; }

        public long this[int tag, int row] => _columns[tag][row];

        public void AddUp(int tag)
        {
            long[] column = _columns[tag];
            for (int row = 1; row < column.Length; row++)
            {
                column[row] = checked(column[row] + column[row - 1]);
            }
        }
    }
}
