using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub;

internal static partial class HubLog
{
    [LoggerMessage(LogLevel.Information, "Collecting from {Broker} into {Store}.")]
    public static partial void Collecting(this ILogger log, BrokerSettings broker, IFleetStore store);

    [LoggerMessage(
        LogLevel.Warning,
        "A healthy node may be quiet for 5 min, so this silent_after can raise false alerts."
    )]
    public static partial void SilenceIsShort(this ILogger log);

    [LoggerMessage(LogLevel.Information, "Plan {Version} for {Nodes}, by {Sender}.")]
    public static partial void PlanSent(this ILogger log, string version, string nodes, string sender);

    [LoggerMessage(LogLevel.Information, "{Node}: plan {Version}: {State}. {Reason}")]
    public static partial void PlanAnswered(this ILogger log, string node, string version, string state, string reason);

    [LoggerMessage(LogLevel.Information, "Update {Id} for {Nodes}, by {Sender}.")]
    public static partial void UpdateSent(this ILogger log, string id, string nodes, string sender);

    [LoggerMessage(LogLevel.Information, "{Node}: update {Id}: {State}. {Reason}")]
    public static partial void UpdateAnswered(this ILogger log, string node, string id, string state, string reason);

    [LoggerMessage(LogLevel.Information, "{Node}: {Kind} {State}. {Text}")]
    public static partial void AlertChanged(this ILogger log, string node, string kind, string state, string text);

    [LoggerMessage(LogLevel.Warning, "Records are still collected, but {Cause}.")]
    public static partial void PublishRefused(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Warning, "The webhook at {Host} failed ({Cause}). Alerts wait until it works.")]
    public static partial void WebhookFailed(this ILogger log, string host, string cause);

    [LoggerMessage(
        LogLevel.Warning,
        "The webhook at {Host} refused an alert of {Node} with status {Status}. It is not sent again."
    )]
    public static partial void WebhookRefused(this ILogger log, string host, string node, int status);

    [LoggerMessage(LogLevel.Information, "{Node} is forgotten, and its records are deleted.")]
    public static partial void Forgot(this ILogger log, string node);

    [LoggerMessage(LogLevel.Information, "Stopped.")]
    public static partial void Stopped(this ILogger log);
}
