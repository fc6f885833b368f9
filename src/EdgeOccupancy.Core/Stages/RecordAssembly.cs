using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Emitters;
using EdgeOccupancy.Core.Stages.Identifying;
using EdgeOccupancy.Core.Stages.Transmissions;

namespace EdgeOccupancy.Core.Stages;

/// <summary>
/// The last step. It joins an interval's parts into one record for each band, and is the only place where one part may
/// use another. It keeps nothing from one interval to the next.
/// </summary>
internal static class RecordAssembly
{
    /// <summary>
    /// A hop has one noise floor and threshold, so channels whose calibration differs by more are recorded apart.
    /// </summary>
    private const double OffsetClassDb = 0.5;

    public static IEnumerable<IntervalRecord> Of(IntervalParts parts) =>
        parts.Groups.GroupBy(each => each.Group.Band, (band, groups) => OfBand(parts, band, [.. groups]));

    private static IntervalRecord OfBand(IntervalParts parts, Band band, GroupParts[] groups)
    {
        RecordHeader header = parts.Header;
        Source source = header.CalibratedSource;
        if (parts.Crystal is { } crystal)
        {
            source = source with { CrystalPpm = crystal.MeasuredPpm };
        }
        HopRecord[] hops = [.. groups.SelectMany(group => HopsOf(group, parts.Crystal))];
        EmitterRecord[] emitters = EmitterList.Of(groups, parts.StartUtc, parts.IsSweep);
        if (band.Identifies && parts.Hearings is { } hearings)
        {
            emitters = Array.ConvertAll(emitters, emitter => HeardEmitters.With(emitter, hearings, parts.StartUtc));
        }
        BandRuns? runs = parts.Runs.GetValueOrDefault(band);
        return new(band.Info, parts.StartUtc, header.IntervalS, source, header.Site, header.Clock(parts.StartUtc), hops)
        {
            Schedule = header.Schedule,
            Emitters = emitters,
            Transmissions = runs is null ? null : LogMaker.Of(parts, groups, runs, emitters),
        };
    }

    private static IEnumerable<HopRecord> HopsOf(GroupParts parts, CrystalDoubt? crystal)
    {
        ChannelRecord ChannelAt(int place)
        {
            ChannelRecord counts = parts.CountsOf(place);
            return counts with { Flags = counts.Flags | parts.FlagsOf(place) };
        }
        HopRecord hop = parts.Counts with
        {
            Flags = parts.Counts.Flags | (crystal?.FlagOf(parts.Group) ?? Quality.None),
            Channels = [.. Enumerable.Range(0, parts.Group.Channels.Length).Select(ChannelAt)],
        };
        return parts.Calibration.OffsetsDb is { } offsetsDb
            ? SplitByOffset(hop, offsetsDb, parts.Group.Band.Threshold)
            : [hop];
    }

    private static IEnumerable<HopRecord> SplitByOffset(HopRecord hop, float[] offsetsDb, ThresholdRule rule)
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
                ThresholdDb = rule.OverNoise ? (float)(hop.ThresholdDb + offsetDb) : hop.ThresholdDb,
                Channels = [.. alike.Select(each => each.Channel)],
            };
        }
    }
}
