using System.Net.Sockets;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Messaging.Updates;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Updating;

/// <summary>Has the hub's offers installed, and follows the slots' state for the status.</summary>
/// <param name="changed">Called when the hub should get a new status.</param>
internal sealed partial class UpdateJob(
    SystemSlots slots,
    UpdateLink link,
    StoreDirectory directory,
    Action changed,
    ILogger log
) : HostedJob
{
    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(1);

    /// <summary>Each attempt reads both slots, and adds to the hub's ledger. So the pauses double, up to this.</summary>
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(30);

    private volatile UpdateStatePayload? _state = slots.ReadState();
    private volatile RemoteBundle? _bundle;

    /// <summary>The last state that root has written. Only a change to it outdates what this job has to say.</summary>
    private UpdateStatePayload? _ofSlots = slots.ReadState();

    public StatusPayload Describe(StatusPayload status)
    {
        UpdateStatePayload? state = _state;
        if (_bundle is { } bundle && bundle.Offer.Id == state?.Id)
        {
            state = state with { FetchedBytes = bundle.FetchedBytes };
        }
        return status with { SystemVersion = slots.Version, Update = state };
    }

    protected override async Task RunAsync(CancellationToken stopping)
    {
        UpdateOffer? failed = null;
        TimeSpan pause = default;
        long retryAtMs = 0;
        while (!stopping.IsCancellationRequested)
        {
            FollowSlots();
            UpdateOffer? offer = link.Offer;
            bool isDue = offer != failed || Environment.TickCount64 >= retryAtMs;
            if (offer is not null && isDue && !IsAnswered(offer))
            {
                pause = offer == failed ? new[] { 2 * pause, LongestPause }.Min() : 10 * LookEvery;
                bool isDone = await TryInstallAsync(offer, stopping);
                failed = isDone ? null : offer;
                retryAtMs = Environment.TickCount64 + (long)pause.TotalMilliseconds;
            }
            await Task.Delay(LookEvery, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    [LoggerMessage(LogLevel.Information, "Update {Id}: {State}. {Reason}")]
    private static partial void LogState(ILogger log, string id, string state, string reason);

    private bool IsAnswered(UpdateOffer offer) =>
        offer.Id == _ofSlots?.Id || (offer.Id == _state?.Id && _state.State != UpdateState.Downloading);

    private void FollowSlots()
    {
        UpdateStatePayload? read = slots.ReadState();
        if (read != _ofSlots)
        {
            _ofSlots = read;
            Tell(read);
        }
        else if (link.Offer is null && _state?.State == UpdateState.Downloading)
        {
            Tell(read);
        }
    }

    /// <returns>False when it is to be tried again.</returns>
    private async Task<bool> TryInstallAsync(UpdateOffer offer, CancellationToken stopping)
    {
        RemoteBundle bundle = _bundle?.Offer == offer ? _bundle : new(offer, link, directory);
        _bundle = bundle;
        UpdateStatePayload downloading = new(offer.Id, UpdateState.Downloading);
        if (_state?.Id != offer.Id)
        {
            Tell(downloading);
        }
        try
        {
            RemoteBundle.Discard(directory, except: offer.Bundle);
            await bundle.ReachAsync(stopping);
            Tell(downloading);
            InstallAnswer answer = await new BundleServer(bundle, log.Warn).ServeForAsync(
                port => slots.InstallAsync(offer.Id, port, stopping),
                stopping
            );
            return Take(answer, bundle);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            return true;
        }
        catch (Exception error)
            when (error is LinkException or IOException or SocketException or UnauthorizedAccessException)
        {
            Tell(downloading with { Reason = $"It is held up, and will go on: {error.Message.TrimEnd('.')}." });
            return false;
        }
    }

    /// <returns>False when it is to be tried again.</returns>
    private bool Take(InstallAnswer answer, RemoteBundle bundle)
    {
        if (answer.State == InstallState.Busy)
        {
            Tell(new(bundle.Offer.Id, UpdateState.Downloading, answer.Reason));
            return false;
        }
        if (answer.State == InstallState.Refused && bundle.IsCutOff)
        {
            throw new LinkException("the hub does not send the bundle");
        }
        Tell(new(bundle.Offer.Id, answer.StateWord, answer.Reason));
        RemoteBundle.Discard(directory);
        return true;
    }

    private void Tell(UpdateStatePayload? state)
    {
        if (state == _state)
        {
            return;
        }
        _state = state;
        if (state is not null)
        {
            LogState(log, state.Id, state.StateWord, state.Reason ?? "");
        }
        changed();
    }
}
