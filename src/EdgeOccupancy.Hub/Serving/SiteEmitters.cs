using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Emitters;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>The emitters that one site heard, and where it searched for them.</summary>
internal sealed class SiteEmitters
{
    private readonly (ChannelInfo Channel, double Seconds)[] _searched;

    public SiteEmitters(string node, string? name, Timeline timeline)
    {
        Node = node;
        Name = name;
        EmitterWatch watch = new(timeline);
        PerChannel<double> searchedS = new();
        foreach (Slice slice in timeline.IsEmpty ? [] : timeline.Slices())
        {
            watch.Add(slice);
            AddSearchedTime(slice, searchedS);
        }
        Rows = watch.Rows();
        _searched =
        [
            .. timeline
                .Channels.ByFrequency.Where(channel => searchedS[channel.Index] > 0)
                .Select(channel => (channel, searchedS[channel.Index])),
        ];
    }

    public string Node { get; }

    public string? Name { get; }

    public List<EmitterRow> Rows { get; }

    /// <summary>For how long an emitter on this frequency would have been found.</summary>
    public double SearchedS(double hz) =>
        _searched
            .Where(each => Math.Abs(each.Channel.FrequencyHz - hz) <= each.Channel.BandwidthHz / 2)
            .GroupBy(each => each.Channel.FrequencyHz, each => each.Seconds)
            .Select(same => same.Sum())
            .DefaultIfEmpty()
            .Max();

    /// <summary>Version 0.1 observed channels, but did not look for emitters.</summary>
    private static void AddSearchedTime(Slice slice, PerChannel<double> searchedS)
    {
        foreach (IndexedHop each in slice.Hops.Where(each => each.Record.Emitters is not null))
        {
            foreach (var (place, _) in each.Hop.Channels.Index().Where(channel => channel.Item.Observations > 0))
            {
                searchedS[each.Indexes[place]] += each.WeightOf(place) * each.Hop.CoveredS;
            }
        }
    }
}
