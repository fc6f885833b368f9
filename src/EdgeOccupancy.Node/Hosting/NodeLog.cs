namespace EdgeOccupancy.Node.Hosting;

internal static partial class NodeLog
{
    [LoggerMessage(
        LogLevel.Information,
        "Measuring {Channels} in {Hops} with {Receiver}{Origin}. A record is stored every {Interval}, and on stopping."
    )]
    public static partial void Measuring(
        this ILogger log,
        string channels,
        string hops,
        string? receiver,
        string origin,
        string interval
    );

    [LoggerMessage(LogLevel.Information, "The schedule has a campaign from {From} to {To}.")]
    public static partial void NextCampaign(this ILogger log, string from, string to);

    [LoggerMessage(LogLevel.Information, "The schedule is over, so nothing is measured.")]
    public static partial void ScheduleIsOver(this ILogger log);

    [LoggerMessage("Plan {Version}: {State}. {Reason}")]
    public static partial void PlanAnswered(
        this ILogger log,
        LogLevel level,
        string version,
        string state,
        string reason
    );

    [LoggerMessage(LogLevel.Information, "Alert: {Text}")]
    public static partial void AlertRaised(this ILogger log, string text);

    [LoggerMessage(LogLevel.Information, "Cleared: {Kind} in {Band}.")]
    public static partial void AlertCleared(this ILogger log, string kind, string? band);

    [LoggerMessage(LogLevel.Error, "Stopped. {Unstored}")]
    public static partial void StoppedWithUnstored(this ILogger log, string unstored);

    [LoggerMessage(
        LogLevel.Warning,
        "Stopped. {Directory} was removed or replaced during this run, so it may lack the earlier records."
    )]
    public static partial void StoppedAfterRemoval(this ILogger log, string directory);

    [LoggerMessage(LogLevel.Information, "Stopped. Records are in {Directory}.")]
    public static partial void Stopped(this ILogger log, string directory);

    [LoggerMessage(
        LogLevel.Information,
        "Stopped. Records are in {Directory}; {Backlog:N0} will be sent at the next start."
    )]
    public static partial void StoppedWithBacklog(this ILogger log, string directory, long backlog);
}
