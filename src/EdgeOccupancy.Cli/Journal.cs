using System.Collections.Concurrent;

namespace EdgeOccupancy.Cli;

/// <summary>The service's log. Writing never waits: when standard error is blocked and the queue is full, lines are dropped and counted.</summary>
internal sealed class Journal : IDisposable
{
    private readonly BlockingCollection<string> _lines = new(boundedCapacity: 256);
    // The library's own test looks at the parent process, which the unit's sandbox hides.
    private readonly bool _underSystemd = Environment.GetEnvironmentVariable("JOURNAL_STREAM") is not null && Environment.GetEnvironmentVariable("NOTIFY_SOCKET") is not null;
    private readonly Task _writer;
    private string? _lastWarning;
    private int _dropped;

    public Journal() => _writer = Task.Factory.StartNew(Write, TaskCreationOptions.LongRunning);

    public void Info(string message) => Add(_underSystemd ? "<6>" : "", message);

    /// <summary>A driver may repeat one complaint at every retune.</summary>
    public void Warn(string message)
    {
        if (Interlocked.Exchange(ref _lastWarning, message) != message)
        {
            Add(_underSystemd ? "<4>" : "warning: ", message);
        }
    }

    public void Dispose()
    {
        _lines.TryAdd("", TimeSpan.FromSeconds(0.5));
        _writer.Wait(TimeSpan.FromSeconds(0.5));
    }

    private void Add(string level, string message)
    {
        if (!_lines.TryAdd(_underSystemd ? level + message : $"{DateTime.UtcNow:HH:mm:ss}Z {level}{message}"))
        {
            Interlocked.Increment(ref _dropped);
        }
    }

    private void Write()
    {
        for (string line; (line = _lines.Take()) != "";)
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
