using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Systemd;

namespace EdgeOccupancy.Cli.Hosting;

/// <summary>Runs a program's jobs on the .NET Generic Host.</summary>
internal sealed class ServiceHost
{
    private readonly SystemdNotifier _systemd = new();

    /// <summary>The library's own test looks at the parent process, which the unit's sandbox hides.</summary>
    public static bool IsUnderSystemd { get; } = Environment.GetEnvironmentVariable("NOTIFY_SOCKET") is not null;

    private bool HasWatchdog { get; } =
        IsUnderSystemd && Environment.GetEnvironmentVariable("WATCHDOG_USEC") is not null;

    /// <summary>Call only on real progress. When the calls stop, systemd restarts the program.</summary>
    public void FeedWatchdog()
    {
        if (HasWatchdog)
        {
            _systemd.Notify(new("WATCHDOG=1"));
        }
    }

    /// <summary>Returns after a signal to stop, or once any job has ended. What a job threw is thrown again.</summary>
    /// <param name="inStoppingOrder">
    /// Each has stopped before the next is told to. They start in the opposite order.
    /// </param>
    public void Run(IReadOnlyList<HostedJob> inStoppingOrder)
    {
        using IHost host = Build(inStoppingOrder.Reverse());
        host.Start();
        Task[] running = [.. inStoppingOrder.Select(job => job.Running)];
        var lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
        Task.WhenAny(running).ContinueWith(_ => lifetime.StopApplication(), TaskScheduler.Default);
        host.WaitForShutdown();
        Array.Find(running, task => task.IsFaulted)?.GetAwaiter().GetResult();
    }

    private IHost Build(IEnumerable<HostedJob> inStartingOrder)
    {
        // The empty builder reads no settings and watches no files. The root is given since the current directory may
        // be gone.
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = "/" });
        // Each job bounds its own stopping, and the one that stores records must not be cut short.
        builder.Services.Configure<HostOptions>(options => options.ShutdownTimeout = Timeout.InfiniteTimeSpan);
        if (IsUnderSystemd)
        {
            builder.Services.AddSingleton<ISystemdNotifier>(_systemd);
            builder.Services.AddSingleton<IHostLifetime, SystemdLifetime>();
        }
        foreach (HostedJob job in inStartingOrder)
        {
            builder.Services.AddSingleton<IHostedService>(job);
        }
        return builder.Build();
    }
}
