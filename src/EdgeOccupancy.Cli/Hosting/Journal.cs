using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace EdgeOccupancy.Cli.Hosting;

/// <summary>
/// A service's log, on standard error. Writing never waits: when that is blocked and the queue is full, lines are
/// dropped and counted. The console logger of .NET would end the process when the log's disk is full.
/// </summary>
internal sealed class Journal : ILogger, IDisposable
{
    private const string EndOfLog = "";
    private const string SyslogWarning = "<4>";
    private const string SyslogInformation = "<6>";
    private static readonly TimeSpan ClosingMayTake = TimeSpan.FromSeconds(0.5);

    private readonly BlockingCollection<string> _lines = new(boundedCapacity: 256);
    private readonly bool _toSystemd =
        ServiceHost.IsUnderSystemd && Environment.GetEnvironmentVariable("JOURNAL_STREAM") is not null;
    private readonly Task _writer;
    private string? _lastWarning;
    private int _dropped;

    public Journal() => _writer = Task.Factory.StartNew(WriteLines, TaskCreationOptions.LongRunning);

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Information;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        string message = formatter(state, exception);
        bool isWarning = logLevel >= LogLevel.Warning;
        if (isWarning && IsRepeat(message))
        {
            return;
        }
        string line = Prefix(isWarning) + message;
        if (!_lines.TryAdd(line))
        {
            Interlocked.Increment(ref _dropped);
        }
    }

    public void Dispose()
    {
        _lines.TryAdd(EndOfLog, ClosingMayTake);
        _writer.Wait(ClosingMayTake);
    }

    private string Prefix(bool isWarning)
    {
        if (_toSystemd)
        {
            return isWarning ? SyslogWarning : SyslogInformation;
        }
        string time = $"{DateTime.UtcNow:HH:mm:ss}Z ";
        return isWarning ? $"{time}warning: " : time;
    }

    /// <summary>A driver may repeat one complaint at every retune.</summary>
    private bool IsRepeat(string warning) => Interlocked.Exchange(ref _lastWarning, warning) == warning;

    private void WriteLines()
    {
        foreach (string line in _lines.GetConsumingEnumerable().TakeWhile(line => line != EndOfLog))
        {
            int dropped = Interlocked.Exchange(ref _dropped, 0);
            try
            {
                Screen.Note(dropped == 0 ? line : $"{line} ({dropped} later lines were dropped)");
            }
            catch (IOException)
            {
                // The log may lie on the very disk that is full.
                Interlocked.Add(ref _dropped, dropped + 1);
            }
        }
    }
}
