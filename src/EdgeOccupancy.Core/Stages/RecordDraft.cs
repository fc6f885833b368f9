using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Emitters;
using EdgeOccupancy.Core.Stages.Identifying;
using EdgeOccupancy.Core.Stages.Transmissions;

namespace EdgeOccupancy.Core.Stages;

/// <summary>The records of one interval, while the stages add to them.</summary>
internal sealed class RecordDraft(Layout layout, DateTime startUtc, RecordHeader header)
{
    public DateTime StartUtc => startUtc;

    public int DurationS => header.IntervalS;

    public Source Source { get; set; } = header.CalibratedSource;

    /// <summary>By <see cref="RecordedGroup.Index"/>.</summary>
    public GroupDraft[] Groups { get; } = [.. layout.Groups.Select(group => new GroupDraft(group))];

    /// <summary>No look follows on from this interval.</summary>
    public bool IsLast { get; init; }

    public Cadence Cadence => layout.Cadence;

    public Dictionary<Band, EmitterRecord[]> Emitters { get; } = [];

    /// <summary>Of the bands that log their transmissions, with the number that found no room.</summary>
    public Dictionary<Band, (Run[] Runs, int LeftOut)> Runs { get; } = [];

    public Hearing[] Hearings { get; set; } = [];

    public Dictionary<Band, TransmissionLog> Logs { get; } = [];

    public IEnumerable<IntervalRecord> Records()
    {
        foreach (var band in Groups.GroupBy(each => each.Group.Band))
        {
            HopRecord[] hops = [.. band.SelectMany(group => group.Finish())];
            yield return new(band.Key.Info, startUtc, DurationS, Source, header.Site, header.Clock(startUtc), hops)
            {
                Schedule = header.Schedule,
                Emitters = Emitters.GetValueOrDefault(band.Key),
                Transmissions = Logs.GetValueOrDefault(band.Key),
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

    public Activity[] Activities { get; set; } = [];

    /// <summary>For each channel, a bit for each tuning whose looks count. Null without the cross-check.</summary>
    public int[]? CleanTunings { get; set; }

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
