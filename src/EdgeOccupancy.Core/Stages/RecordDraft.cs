using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages;

/// <summary>The records of one interval, while the stages add to them.</summary>
internal sealed class RecordDraft(Layout layout, DateTime startUtc, RecordHeader header)
{
    public DateTime StartUtc => startUtc;

    public int DurationS => header.IntervalS;

    public Source Source { get; set; } = header.CalibratedSource;

    /// <summary>By <see cref="RecordedGroup.Index"/>.</summary>
    public GroupDraft[] Groups { get; } = [.. layout.Groups.Select(group => new GroupDraft(group))];

    public IEnumerable<IntervalRecord> Records()
    {
        foreach (var band in Groups.GroupBy(each => each.Group.Band))
        {
            HopRecord[] hops = [.. band.SelectMany(group => group.Finish())];
            yield return new(band.Key.Info, startUtc, DurationS, Source, header.Site, header.Clock(startUtc), hops)
            {
                Schedule = header.Schedule,
            };
        }
    }
}

/// <summary>One group's part of a record.</summary>
internal sealed class GroupDraft(RecordedGroup group)
{
    /// <summary>
    /// A hop has one noise floor and threshold, so channels whose calibration differs by more are recorded apart.
    /// </summary>
    private const double OffsetClassDb = 0.5;

    public RecordedGroup Group => group;

    /// <summary>The counts, with the noise still in the source's own unit.</summary>
    public HopRecord Counts { get; set; } = new();

    /// <summary>For all its channels.</summary>
    public Quality Flags { get; set; }

    public Quality[] ChannelFlags { get; } = [.. group.ChannelFlags];

    /// <summary>What takes each channel's level to the record's unit. Null where there is no calibration.</summary>
    public float[]? OffsetsDb { get; set; }

    public IEnumerable<HopRecord> Finish()
    {
        HopRecord hop = Counts with
        {
            Flags = Counts.Flags | Flags,
            Channels =
            [
                .. Counts.Channels.Zip(ChannelFlags, (channel, flags) =>
                    channel with
                    {
                        Flags = channel.Flags | flags,
                    }
                ),
            ],
        };
        return OffsetsDb is null ? [hop] : SplitByOffset(hop, OffsetsDb);
    }

    private IEnumerable<HopRecord> SplitByOffset(HopRecord hop, float[] offsetsDb)
    {
        var classes = hop
            .Channels.Zip(offsetsDb, (channel, offsetDb) => (Channel: channel, OffsetDb: offsetDb))
            .GroupBy(each => Math.Floor(((each.OffsetDb - offsetsDb[0]) / OffsetClassDb) + 0.5));
        foreach (var alike in classes)
        {
            float offsetDb = alike.Average(each => each.OffsetDb);
            yield return hop with
            {
                NoiseDb = (float)(hop.NoiseDb + offsetDb),
                ThresholdDb = group.Band.Threshold.OverNoise ? (float)(hop.ThresholdDb + offsetDb) : hop.ThresholdDb,
                Channels = [.. alike.Select(each => each.Channel)],
            };
        }
    }
}
