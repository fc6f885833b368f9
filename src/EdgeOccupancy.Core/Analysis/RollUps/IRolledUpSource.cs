using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>How much of the records an answer needs.</summary>
internal enum Detail
{
    /// <summary>Single intervals or transmissions, which only records have.</summary>
    Intervals,

    /// <summary>Records as long as there are any, since their busy hour slides.</summary>
    Exact,

    /// <summary>Over a long period, hours will do.</summary>
    Overview,
}

/// <summary>Channels over time, and nothing else of the records.</summary>
internal sealed record Trend(ChannelTable Channels, IEnumerable<Slice> Slices, int ResolutionS);

/// <summary>Records that are also kept added up, and for longer.</summary>
internal interface IRolledUpSource : IRecordSource
{
    Timeline TimelineOf(Question question, Detail detail);

    /// <summary>Null where roll-ups cannot give it.</summary>
    Trend? TrendOf(Question question);
}

internal static class Timelines
{
    public static Timeline Over(this Question question, IRecordSource source, Detail detail) =>
        (source as IRolledUpSource)?.TimelineOf(question, detail)
        ?? question.Over(source.Records(question.FromUtc, question.ToUtc));
}
