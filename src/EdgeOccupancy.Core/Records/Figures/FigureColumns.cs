using EdgeOccupancy.Core.Records.Encoding;

namespace EdgeOccupancy.Core.Records.Figures;

/// <summary>
/// The figures in a record's bytes: one column of signed sums for each. The column is empty where all sums are 0, and
/// absent where the record was made without the figure.
/// </summary>
internal static class FigureColumns
{
    public static void Write(FieldWriter fields, ChannelRecord[] channels)
    {
        foreach (var (place, figure) in ChannelFigures.All.Index())
        {
            long?[] sums = Array.ConvertAll(channels, channel => channel.Sums.Of(place));
            if (Array.TrueForAll(sums, sum => sum is null))
            {
                continue;
            }
            VarintWriter column = new();
            if (Array.Exists(sums, sum => sum is not (null or 0)))
            {
                Array.ForEach(sums, sum => column.AddSigned(sum ?? 0));
            }
            fields.Bytes(figure.Key, column.Written.Span);
        }
    }

    public static FigureSums[] Read(Fields fields, int channels)
    {
        var sums = new FigureSums[channels];
        for (int place = 0; place < ChannelFigures.Count; place++)
        {
            int key = ChannelFigures.All[place].Key;
            if (!fields.Has(key))
            {
                continue;
            }
            VarintReader column = new(fields.Bytes(key));
            bool areAllZero = fields.Bytes(key).Length == 0;
            for (int channel = 0; channel < channels; channel++)
            {
                sums[channel][place] = areAllZero ? 0 : column.NextSigned();
            }
        }
        return sums;
    }

    public static bool ArePossible(in FigureSums sums, long visits)
    {
        for (int place = 0; place < ChannelFigures.Count; place++)
        {
            if (sums[place] is { } sum && ChannelFigures.All[place].WithinLimits(sum, visits) != sum)
            {
                return false;
            }
        }
        return true;
    }
}
