using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis.Emitters;

/// <summary>Gathers the emitters of every interval, so that one transmitter becomes one row.</summary>
internal sealed class EmitterWatch(Timeline timeline)
{
    private readonly EmitterSet _emitters = new();
    private readonly PerChannel<double> _searchedS = new();

    /// <summary>From before the crystal's error was known. They wait for the first record that states it.</summary>
    private EmitterSet _uncorrected = new();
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
            AddSearchedTime(hops);
            AddEmitters(hops.Key, [.. hops]);
        }
    }

    /// <summary>In rising order of frequency. Call it once all slices are added.</summary>
    public List<EmitterRow> Rows()
    {
        CorrectWaiting(ppm: 0);
        _emitters.Settle();
        var searched = timeline
            .Channels.ByFrequency.Where(each => _searchedS[each.Index] > 0)
            .ToLookup(each => (each.LevelUnit, each.Calibration));
        double SearchedS(EmitterSum emitter)
        {
            ChannelInfo? nearest = searched[emitter.Scale]
                .MinBy(each => Math.Abs(each.FrequencyHz - emitter.FrequencyHz));
            return nearest is null ? double.NaN : _searchedS[nearest.Index];
        }
        return [.. _emitters.All.SelectMany(emitter => EmitterRow.Of(emitter, SearchedS(emitter)))];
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

    private void AddSearchedTime(IEnumerable<IndexedHop> hops)
    {
        foreach (IndexedHop each in hops)
        {
            foreach (var (place, channel) in each.Hop.Channels.Index().Where(channel => channel.Item.Looks > 0))
            {
                double lookedAtS = channel.Looks * Occupancy.SpacingS(each.Hop, channel);
                _searchedS[each.Indexes[place]] += each.WeightOf(place) * lookedAtS;
            }
        }
    }

    private void AddEmitters(IntervalRecord record, IndexedHop[] hops)
    {
        if (record.Source.CrystalPpm is { } ppm)
        {
            CorrectWaiting(ppm - (record.Source.Ppm ?? 0));
        }
        bool waits = record.Source is { Kind: SourceKind.IqReceiver, CrystalPpm: null };
        IndexedHop[] shared = Array.FindAll(hops, each => each.IsShared);
        foreach (EmitterRecord emitter in record.Emitters!)
        {
            _isCut |= emitter.Flags.HasFlag(Quality.EmittersCut);
            double weight = shared.Min(each => each.WeightAt(emitter.FrequencyHz)) ?? 1;
            (waits ? _uncorrected : _emitters).Add(new(record, emitter, weight));
        }
    }

    private void CorrectWaiting(double ppm)
    {
        foreach (EmitterSum emitter in _uncorrected.All)
        {
            emitter.Correct(ppm);
            _emitters.Add(emitter);
        }
        _uncorrected = new();
    }
}
