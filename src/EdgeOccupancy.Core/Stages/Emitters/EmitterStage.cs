using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>
/// Gathers each interval's emissions into emitters. It needs the spectrum, so it takes looks as they come; whether an
/// emitter is real it learns from the counts, which the cross-check has cleaned.
/// </summary>
internal sealed class EmitterStage(Layout layout, bool isSweep) : IStage
{
    /// <summary>
    /// After a larger step of the crystal's correction, what was added up before lies at a wrong frequency.
    /// </summary>
    private const double LargestStepPpm = 2;

    /// <summary>The skirts of two neighbours overlap by less than a channel of the usual raster.</summary>
    private const double SharedStepsHz = 12_500;

    private readonly GroupShapes?[] _shapes = new GroupShapes?[layout.Groups.Count];
    private double _correctionPpm;

    public void Take(Look look)
    {
        if (look.IsUsable && Math.Abs(look.Visit.CorrectionPpm - _correctionPpm) > LargestStepPpm)
        {
            Clear();
        }
        _correctionPpm = look.IsUsable ? look.Visit.CorrectionPpm : _correctionPpm;
        foreach (GroupLevels levels in look.Groups)
        {
            if (levels.IsObserved)
            {
                _shapes[levels.Group.Index] ??= new(levels.Group, look.Spectrum);
                _shapes[levels.Group.Index]!.Add(look.Spectrum, levels);
            }
        }
    }

    public void AddTo(RecordDraft draft)
    {
        foreach (var groups in draft.Groups.GroupBy(each => each.Group.Band))
        {
            List<EmitterRecord> found =
            [
                .. groups
                    .GroupBy(each => each.Group.BandwidthHz)
                    .SelectMany(Stretches)
                    .SelectMany(stretch => new EmitterFinder(stretch, isSweep).Find(draft.StartUtc)),
            ];
            draft.Emitters[groups.Key] = [.. WithinLimit([.. WithoutRepeats(found)]).OrderBy(each => each.FrequencyHz)];
        }
        Clear();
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
    private IEnumerable<ChannelTrace[]> Stretches(IEnumerable<GroupDraft> groups)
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

    private IEnumerable<ChannelTrace> Traces(GroupDraft draft) =>
        _shapes[draft.Group.Index] is { } shapes
            ? Enumerable
                .Range(0, draft.Group.Channels.Length)
                .Where(place => shapes.Looks(place) > 0)
                .Select(place => new ChannelTrace(draft, shapes, place))
            : [];

    private void Clear()
    {
        foreach (GroupShapes? shapes in _shapes)
        {
            shapes?.Clear();
        }
    }
}
