using System.Data.Common;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>The hub's own alert that its disk is full.</summary>
internal sealed class RoomAlert(Ledger ledger, HubConfig config, ILogger log)
{
    /// <summary>No node can have this id.</summary>
    public const string Hub = "(hub)";
    private const string Kind = "disk_full";

    public static bool IsLackOfRoom(Exception error)
    {
        const int NoSpace = 28;
        const int OverQuota = 122;
        return error
            is DiskFullException
                or IOException { HResult: NoSpace or OverQuota }
                or DbException { SqlState: "53100" };
    }

    public void Raise(string message)
    {
        EventPayload alert = ledger.Unwritten
            ?? Alert(AlertState.Raised, $"{message} Make room, or set keep under [hub].");
        try
        {
            Write(alert);
        }
        catch (Exception error) when (Intake.IsStoreFailure(error))
        {
            ledger.Unwritten = alert;
        }
    }

    public void Clear()
    {
        if (ledger.Unwritten is { } raised)
        {
            Write(raised);
        }
        Write(Alert(AlertState.Cleared, message: null));
    }

    private static EventPayload Alert(AlertState state, string? message) =>
        new(Hub, UtcTime.Iso(DateTime.UtcNow), Kind, state, message);

    private void Write(EventPayload alert)
    {
        if (ledger.State.IsRaised(Hub, Kind, band: null) != (alert.State == AlertState.Raised))
        {
            ledger.Append(new() { Alert = alert, ToWebhook = config.Webhook is null ? null : true });
            log.AlertChanged(Hub, Kind, alert.StateWord, alert.Message ?? "");
        }
        ledger.Unwritten = null;
    }
}
