using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis.Emitters;

/// <summary>Gathers the emitters of every interval, so that one transmitter becomes one row.</summary>
internal sealed class EmitterWatch(Timeline timeline)
{
    private readonly CorrectedEmitters _emitters = new();
    private readonly PerChannel<double> _searchedS = new();
    private bool _isCut;

    /// <summary>Some records were made by a version that did not look for emitters.</summary>
    public bool HasUnsearchedRecords { get; private set; }

    public void Add(Slice slice)
    {
        foreach (var hops in slice.Records)
        {
            if (hops.Key.Emitters is null)
            {
                HasUnsearchedRecords = true;
                continue;
            }
            AddSearchedTime(hops, hops.Key.Emitters);
            AddEmitters(hops.Key, [.. hops]);
        }
    }

    /// <summary>In rising order of frequency. Call it once all slices are added.</summary>
    public List<EmitterRow> Rows()
    {
        var searched = timeline
            .Channels.ByFrequency.Where(each => _searchedS[each.Index] > 0)
            .ToLookup(each => (each.LevelUnit, each.Calibration));
        double SearchedS(EmitterSum emitter)
        {
            ChannelInfo? nearest = searched[emitter.Scale]
                .MinBy(each => Math.Abs(each.FrequencyHz - emitter.FrequencyHz));
            return nearest is null ? double.NaN : _searchedS[nearest.Index];
        }
        return [.. _emitters.Finish().SelectMany(emitter => EmitterRow.Of(emitter, SearchedS(emitter)))];
    }

    public IEnumerable<Caution> Cautions()
    {
        if (HasUnsearchedRecords)
        {
            yield return new(
                "emitters_unsearched",
                "Records of version 0.1 hold no emitters, so nothing is known of the emitters in their time.",
                Distorts: true
            );
        }
        if (_isCut)
        {
            yield return new(
                "emitters_cut",
                $"Some intervals had more than {EmitterRecord.MostInRecord} emitters in one band. Those that were on "
                    + "the least are left out there. Split the band, or raise the threshold.",
                Distorts: true
            );
        }
        if (timeline.ThresholdDb is not null)
        {
            yield return new(
                "emitters_threshold",
                "Emitters and transmissions were found at the threshold that was in force. "
                    + "Another one does not change them.",
                Distorts: true
            );
        }
    }

    /// <summary>
    /// For how long a user of the channel would have been taken for a part of a wider emitter. Neighbours that are told
    /// apart in some intervals and not in others would else seem silent in those.
    /// </summary>
    /// <param name="unsure">Those of <paramref name="all"/> that may be several users.</param>
    private static double HiddenS(long channelHz, double widthHz, EmitterRecord[] unsure, EmitterRecord[] all)
    {
        double hiddenS = 0;
        foreach (EmitterRecord emitter in unsure)
        {
            hiddenS = emitter.Holds(channelHz) ? Math.Max(hiddenS, emitter.OnS) : hiddenS;
        }
        bool IsListedHere(EmitterRecord emitter) =>
            Math.Abs(emitter.FrequencyHz - channelHz) <= (widthHz / 2) + EmitterSum.ToleranceHz(emitter.BandwidthHz);
        return hiddenS > 0 && !Array.Exists(all, IsListedHere) ? hiddenS : 0;
    }

    private void AddSearchedTime(IEnumerable<IndexedHop> hops, EmitterRecord[] emitters)
    {
        EmitterRecord[] unsure = Array.FindAll(emitters, emitter => emitter.Flags.HasFlag(Quality.WidthUnsure));
        foreach (IndexedHop each in hops)
        {
            foreach (var (place, channel) in each.Hop.Channels.Index().Where(channel => channel.Item.Looks > 0))
            {
                double lookedAtS = channel.Looks * Occupancy.SpacingS(each.Hop, channel);
                double hiddenS = unsure is []
                    ? 0
                    : HiddenS(channel.FrequencyHz, each.Hop.BandwidthHz, unsure, emitters);
                _searchedS[each.Indexes[place]] += each.WeightOf(place) * Math.Max(0, lookedAtS - hiddenS);
            }
        }
    }

    private void AddEmitters(IntervalRecord record, IndexedHop[] hops)
    {
        EmitterSet set = _emitters.SetFor(record);
        IndexedHop[] shared = Array.FindAll(hops, each => each.IsShared);
        foreach (EmitterRecord emitter in record.Emitters!)
        {
            _isCut |= emitter.Flags.HasFlag(Quality.EmittersCut);
            double weight = shared.Min(each => each.WeightAt(emitter.FrequencyHz)) ?? 1;
            set.Add(new(record, emitter, weight));
        }
    }
}
