using Microsoft.Extensions.Hosting;

namespace EdgeOccupancy.Cli.Hosting;

/// <summary>
/// One job of a program, as a hosted service. Unlike a <see cref="BackgroundService"/>, it runs even when it is stopped
/// at once, so the work that it does on stopping is never skipped.
/// </summary>
internal abstract class HostedJob : IHostedService, IDisposable
{
    private readonly CancellationTokenSource _stopping = new();

    public Task Running { get; private set; } = Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        Running = Task.Run(() => RunAsync(_stopping.Token), CancellationToken.None);
        return Task.CompletedTask;
    }

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        await _stopping.CancelAsync();
        await Running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public virtual void Dispose() => _stopping.Dispose();

    /// <summary>For work that blocks. The pool has few threads, and they carry the network.</summary>
    protected static Task OnOwnThread(Action work) => Task.Factory.StartNew(work, TaskCreationOptions.LongRunning);

    /// <summary>When it ends by itself, the whole program stops.</summary>
    protected abstract Task RunAsync(CancellationToken stopping);
}

/// <summary>For a job that is one method of another object.</summary>
internal sealed class MethodJob(Func<CancellationToken, Task> run) : HostedJob
{
    protected override Task RunAsync(CancellationToken stopping) => run(stopping);
}
