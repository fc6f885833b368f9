using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.Node.Hosting;

/// <summary>Sends to the broker. On stopping it sends what is left, for a moment at most.</summary>
internal sealed class UplinkJob(Uplink uplink) : HostedJob
{
    private static readonly TimeSpan LastSendingMayTake = TimeSpan.FromSeconds(3);

    protected override async Task RunAsync(CancellationToken stopping)
    {
        using CancellationTokenSource abort = new();
        await using CancellationTokenRegistration countdown = stopping.Register(() =>
            abort.CancelAfter(LastSendingMayTake)
        );
        await uplink.RunAsync(finish: stopping, abort.Token);
    }
}
