using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records.Figures;

namespace EdgeOccupancy.Core.Records.Encoding;

/// <summary>A hop's channels, one column of varints per property: like values side by side deflate best.</summary>
internal static class ChannelColumns
{
    private const int Frequency = 1;
    private const int Busy = 2;
    private const int Rises = 3;
    private const int Singles = 4;
    private const int States = 5;
    private const int FirstClass = 6;
    private const int ClassCount = 7;
    private const int Counts = 8;
    private const int PeakDepth = 9;
    private const int Names = 10;
    private const int Spill = 11;

    // The keys from 12 up are those of ChannelFigures.

    public static void Write(FieldWriter fields, ChannelRecord[] channels)
    {
        Differences(fields, Frequency, channels, channel => channel.FrequencyHz);
        Column(fields, Busy, channels.Select(channel => channel.Busy));
        Column(fields, Rises, channels.Select(channel => channel.Rises));
        Column(fields, Singles, channels.Select(channel => channel.Singles));
        Column(fields, States, channels.Select(PackedState));
        Differences(fields, FirstClass, channels, channel => channel.Levels.FirstClassDb);
        Column(fields, ClassCount, channels.Select(channel => channel.Levels.Counts.Length));
        Column(fields, Counts, channels.SelectMany(channel => channel.Levels.Counts.ToArray()));
        Column(fields, PeakDepth, channels.Select(PeakDepthCentiDb));
        if (channels.Any(channel => channel.Spill > 0))
        {
            Column(fields, Spill, channels.Select(channel => channel.Spill));
        }
        FigureColumns.Write(fields, channels);
        if (channels.Any(channel => channel.Name != ""))
        {
            fields.Text(Names, string.Join('\n', channels.Select(channel => channel.Name.ReplaceLineEndings(" "))));
        }
    }

    public static ChannelRecord[] Read(Fields fields)
    {
        VarintReader frequency = new(fields.Bytes(Frequency));
        VarintReader busy = new(fields.Bytes(Busy));
        VarintReader rises = new(fields.Bytes(Rises));
        VarintReader singles = new(fields.Bytes(Singles));
        VarintReader states = new(fields.Bytes(States));
        VarintReader peakDepth = new(fields.Bytes(PeakDepth));
        VarintReader firstClass = new(fields.Bytes(FirstClass));
        VarintReader classCount = new(fields.Bytes(ClassCount));
        VarintReader counts = new(fields.Bytes(Counts));
        VarintReader spill = new(fields.Bytes(Spill));
        bool hasSpill = fields.Has(Spill);
        string[] names = fields.Text(Names)?.Split('\n') ?? [];
        int[] allCounts = new int[VarintReader.CountIn(fields.Bytes(Counts))];
        for (int k = 0; k < allCounts.Length; k++)
        {
            allCounts[k] = counts.NextInt();
        }

        int channelCount = VarintReader.CountIn(fields.Bytes(Frequency));
        int used = 0;
        if (channelCount > Band.MostChannels)
        {
            throw new InvalidDataException("a hop has too many channels");
        }

        var channels = new ChannelRecord[channelCount];
        FigureSums[] sums = FigureColumns.Read(fields, channelCount);
        long frequencyHz = 0;
        long firstClassDb = 0;
        for (int k = 0; k < channels.Length; k++)
        {
            frequencyHz += frequency.NextSigned();
            firstClassDb += firstClass.NextSigned();
            LevelHistogram levels = new(checked((int)firstClassDb), allCounts.AsMemory(used, classCount.NextInt()));
            used += levels.Counts.Length;
            int state = states.NextInt();
            int depthCentiDb = peakDepth.NextInt();
            float levelMaxDb = levels.Counts.IsEmpty ? float.NaN : (float)(levels.LastClassDb - (depthCentiDb / 100.0));
            channels[k] = new(
                FrequencyHz: frequencyHz,
                Name: k < names.Length ? names[k] : "",
                Busy: busy.NextInt(),
                Rises: rises.NextInt(),
                Singles: singles.NextInt(),
                FirstBusy: (state & 1) != 0,
                LastBusy: (state & 2) != 0,
                LevelMaxDb: levelMaxDb,
                Flags: (Quality)(state >> 2),
                Levels: levels
            )
            {
                Spill = hasSpill ? spill.NextInt() : 0,
                Sums = sums[k],
            };
        }
        return channels;
    }

    private static int PackedState(ChannelRecord channel) =>
        (channel.FirstBusy ? 1 : 0) | (channel.LastBusy ? 2 : 0) | ((int)channel.Flags << 2);

    private static int PeakDepthCentiDb(ChannelRecord channel)
    {
        if (channel.Levels.Counts.IsEmpty)
        {
            return 0;
        }
        double depthDb = channel.Levels.LastClassDb - (double)channel.LevelMaxDb;
        return Math.Max(0, (int)Math.Round(100.0 * depthDb));
    }

    private static void Column(FieldWriter fields, int tag, IEnumerable<int> values)
    {
        VarintWriter column = new();
        foreach (int value in values)
        {
            column.Add(value);
        }
        fields.Bytes(tag, column.Written.Span);
    }

    private static void Differences(
        FieldWriter fields,
        int tag,
        ChannelRecord[] channels,
        Func<ChannelRecord, long> value
    )
    {
        VarintWriter column = new();
        for (int k = 0; k < channels.Length; k++)
        {
            column.AddSigned(value(channels[k]) - (k == 0 ? 0 : value(channels[k - 1])));
        }
        fields.Bytes(tag, column.Written.Span);
    }
}
