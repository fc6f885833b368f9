using Microsoft.Extensions.Logging;

namespace EdgeOccupancy.Cli.Hosting;

/// <summary>The log messages that both programs have.</summary>
internal static partial class CommonLog
{
    /// <summary>For the libraries, which word their own warnings because commands print them too.</summary>
    [LoggerMessage(LogLevel.Warning, "{Text}")]
    public static partial void Warn(this ILogger log, string text);

    [LoggerMessage(LogLevel.Information, "{Text}")]
    public static partial void Inform(this ILogger log, string text);

    [LoggerMessage(LogLevel.Information, "The page is at http://{Address}/")]
    public static partial void ServingPage(this ILogger log, System.Net.IPEndPoint address);
}
