using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>
/// A channel as the analysis knows it. Levels in another unit or calibration make another channel, so they never mix.
/// </summary>
/// <param name="Index">Its place in every per-channel array of the same analysis.</param>
internal sealed record ChannelInfo(
    int Index,
    long FrequencyHz,
    double BandwidthHz,
    string LevelUnit,
    string? Calibration,
    string Name,
    BandInfo Band
);

/// <summary>Numbers the channels in the order that they first appear.</summary>
internal sealed class ChannelTable
{
    private readonly Dictionary<(string, string?, double), Dictionary<long, int>> _indexes = [];
    private readonly List<ChannelInfo> _channels = [];
    private ChannelInfo[] _byFrequency = [];

    public int Count => _channels.Count;

    public IReadOnlyList<ChannelInfo> ByFrequency
    {
        get
        {
            if (_byFrequency.Length != Count)
            {
                _byFrequency =
                [
                    .. _channels.OrderBy(channel => channel.FrequencyHz).ThenBy(channel => channel.BandwidthHz),
                ];
            }
            return _byFrequency;
        }
    }

    public ChannelInfo this[int index] => _channels[index];

    /// <param name="channel">Its own index does not count.</param>
    public int IndexOf(ChannelInfo channel)
    {
        Dictionary<long, int> byFrequency = OfScale((channel.LevelUnit, channel.Calibration, channel.BandwidthHz));
        if (byFrequency.TryAdd(channel.FrequencyHz, Count))
        {
            _channels.Add(channel with { Index = Count });
        }
        return byFrequency[channel.FrequencyHz];
    }

    public int[] IndexesOf(IntervalRecord record, HopRecord hop)
    {
        var key = (record.Source.LevelUnit, record.Source.Calibration, hop.BandwidthHz);
        Dictionary<long, int> byFrequency = OfScale(key);
        int[] indexes = new int[hop.Channels.Length];
        for (int k = 0; k < indexes.Length; k++)
        {
            ref readonly ChannelRecord channel = ref hop.Channels[k];
            if (!byFrequency.TryGetValue(channel.FrequencyHz, out int index))
            {
                index = Count;
                byFrequency[channel.FrequencyHz] = index;
                ChannelInfo info = new(
                    index,
                    channel.FrequencyHz,
                    hop.BandwidthHz,
                    key.LevelUnit,
                    key.Calibration,
                    channel.Name,
                    record.Band
                );
                _channels.Add(info);
            }
            indexes[k] = index;
        }
        return indexes;
    }

    private Dictionary<long, int> OfScale((string LevelUnit, string? Calibration, double BandwidthHz) key)
    {
        if (!_indexes.TryGetValue(key, out Dictionary<long, int>? byFrequency))
        {
            byFrequency = [];
            _indexes[key] = byFrequency;
        }
        return byFrequency;
    }
}
