using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.Emitters;
using EdgeOccupancy.Core.Analysis.RollUps;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>The emitters that one site heard, and where it searched for them.</summary>
internal sealed class SiteEmitters
{
    private readonly (ChannelInfo Channel, double Seconds)[] _searched;

    /// <param name="latestName">For a period with no records.</param>
    public SiteEmitters(string node, string? latestName, Timeline timeline)
    {
        Node = node;
        EmitterWatch watch = new(timeline);
        PerChannel<double> searchedS = new();
        Whereabouts? where = null;
        foreach (Slice slice in timeline.IsEmpty ? [] : timeline.Slices())
        {
            watch.Add(slice);
            AddSearchedTime(slice, searchedS);
            where = where?.Then(Whereabouts.Of(slice)) ?? Whereabouts.Of(slice);
        }
        HasMoved = where?.HasMoved == true;
        string? name = where is null ? latestName : where.Site.Name;
        Name = HasMoved ? null : name;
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

    public bool HasMoved { get; }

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
