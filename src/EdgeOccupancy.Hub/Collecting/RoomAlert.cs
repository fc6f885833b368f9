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
        try
        {
            Change("raised", $"{message} Make room, or set keep under [hub].");
        }
        catch (Exception error) when (Intake.IsStoreFailure(error))
        {
            // There is no room even for that. The log, the page and the gauge "collecting" still tell of it.
        }
    }

    public void Clear() => Change("cleared", message: null);

    private void Change(string state, string? message)
    {
        if (ledger.State.IsRaised(Hub, Kind, band: null) != (state == "raised"))
        {
            ledger.Append(
                new()
                {
                    Alert = new(Hub, UtcTime.Iso(DateTime.UtcNow), Kind, state, message),
                    ToWebhook = config.Webhook is null ? null : true,
                }
            );
            log.AlertChanged(Hub, Kind, state, message ?? "");
        }
    }
}
