using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>
/// Makes one band's list of emitters for an interval. The summed spectrum gives their shapes. The counts, from which the
/// ghosts have been taken out, say whether they are real.
/// </summary>
internal static class EmitterList
{
    /// <summary>The skirts of two neighbours overlap by less than a channel of the usual raster.</summary>
    private const double SharedStepsHz = 12_500;

    /// <returns>In rising order of frequency.</returns>
    public static EmitterRecord[] Of(GroupParts[] groups, DateTime startUtc, bool isSweep)
    {
        List<EmitterRecord> found =
        [
            .. groups
                .GroupBy(each => each.Group.BandwidthHz)
                .SelectMany(Stretches)
                .SelectMany(stretch => new EmitterFinder(stretch, isSweep).Find(startUtc)),
        ];
        return [.. WithinLimit([.. WithoutRepeats(found)]).OrderBy(each => each.FrequencyHz)];
    }

    /// <param name="found">Those that were on the most come first.</param>
    private static IEnumerable<EmitterRecord> WithinLimit(EmitterRecord[] found) =>
        found.Length <= EmitterRecord.MostInRecord
            ? found
            : found[..EmitterRecord.MostInRecord]
                .Select(each => each with { Flags = each.Flags | Quality.EmittersCut });

    /// <summary>Where channels overlap, each shows the same emitter.</summary>
    private static IEnumerable<EmitterRecord> WithoutRepeats(List<EmitterRecord> found)
    {
        List<EmitterRecord> kept = [];
        foreach (
            EmitterRecord emitter in found.OrderByDescending(each => each.Looks).ThenByDescending(each => each.LevelDb)
        )
        {
            if (!kept.Exists(other => other.Holds(emitter.FrequencyHz) && emitter.Holds(other.FrequencyHz)))
            {
                kept.Add(emitter);
                yield return emitter;
            }
        }
    }

    private static bool Adjoin(Channel below, Channel above) =>
        (above.FrequencyHz - below.FrequencyHz) / below.BandwidthHz is > 0.6 and < 1.6;

    /// <summary>The place of the nearest channel at a stretch's end that keeps other times than the next one.</summary>
    private static int? LastOfAnotherUser(List<ChannelTrace> stretch, ChannelTrace next)
    {
        double fromHz = next.Channel.LowHz - SharedStepsHz;
        for (int place = stretch.Count - 1; place >= 0 && stretch[place].Channel.HighHz >= fromHz; place--)
        {
            if (stretch[place].KeepsOwnTimesFrom(next))
            {
                return place;
            }
            if (stretch[place].Counts.Own == 0)
            {
                break;
            }
        }
        return null;
    }

    /// <summary>Runs of adjoining channels in which something was added up, across the seams of hops too.</summary>
    private static IEnumerable<ChannelTrace[]> Stretches(IEnumerable<GroupParts> groups)
    {
        List<List<ChannelTrace>> stretches = [];
        foreach (ChannelTrace trace in groups.SelectMany(Traces).OrderBy(each => each.Channel.FrequencyHz))
        {
            if (
                stretches.Count == 0
                || !Adjoin(stretches[^1][^1].Channel, trace.Channel)
                || stretches[^1][^1].IsApartFrom(trace)
            )
            {
                stretches.Add([]);
            }
            else if (LastOfAnotherUser(stretches[^1], trace) is { } last)
            {
                // The steps between the two hold some of both.
                stretches[^1] = stretches[^1][..(last + 1)];
                stretches.Add([]);
            }
            stretches[^1].Add(trace);
        }
        return stretches
            .Where(stretch => stretch.Exists(each => each.Counts.Own > 0))
            .Select(stretch => stretch.ToArray());
    }

    private static IEnumerable<ChannelTrace> Traces(GroupParts parts) =>
        parts.Shapes is { } shapes
            ? Enumerable
                .Range(0, parts.Group.Channels.Length)
                .Where(place => shapes.Looks(place) > 0)
                .Select(place => new ChannelTrace(parts, shapes, place))
            : [];
}
