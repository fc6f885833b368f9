using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>A hop's record, with the <see cref="ChannelInfo.Index"/> of each of its channels.</summary>
internal sealed record IndexedHop(IntervalRecord Record, HopRecord Hop, int[] Indexes)
{
    private double[]? _weights;

    public bool IsShared => _weights is not null;

    /// <summary>Less than 1 where another source saw the channel at the same time.</summary>
    public double WeightOf(int place) => _weights?[place] ?? 1;

    /// <summary>That of the channel which holds a frequency; null where none does.</summary>
    public double? WeightAt(double hz)
    {
        int place = Array.FindIndex(Hop.Channels, each => Math.Abs(each.FrequencyHz - hz) <= Hop.BandwidthHz / 2);
        return place < 0 ? null : WeightOf(place);
    }

    public void Weigh(int place, double weight)
    {
        _weights ??= [.. Enumerable.Repeat(1.0, Indexes.Length)];
        _weights[place] = weight;
    }
}

/// <summary>All channels over one step of time. It is reused: read it before asking for the next.</summary>
internal sealed class Slice(int durationS)
{
    public DateTime StartUtc { get; set; }

    public int DurationS => durationS;

    public DateTime EndUtc => StartUtc.AddSeconds(durationS);

    public PerChannel<Tally> Cells { get; } = new();

    /// <summary>What the slice was merged from. Filled only at <see cref="Timeline.StepS"/>.</summary>
    public List<IndexedHop> Hops { get; } = [];

    /// <summary>The same, record by record.</summary>
    public IEnumerable<IGrouping<IntervalRecord, IndexedHop>> Records =>
        Hops.GroupBy<IndexedHop, IntervalRecord>(each => each.Record, ReferenceEqualityComparer.Instance);
}
