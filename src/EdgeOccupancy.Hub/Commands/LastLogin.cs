using EdgeOccupancy.Hub.Fleet;

namespace EdgeOccupancy.Hub.Commands;

internal static class LastLogin
{
    /// <summary>For after a user or a token was removed: tells what the hub does without one.</summary>
    public static void WarnIfGone(HubConfig config, FleetState state)
    {
        Account[] logins = [.. state.Accounts.Values.Where(account => !account.IsSession)];
        if (logins.Any(login => login.IsPerson))
        {
            return;
        }
        string consequence = (logins.Length > 0, config.IsExposed) switch
        {
            (true, _) => "Only tokens are left, so nobody can sign in to the page.",
            (_, true) => "That was the last login. The hub now lets nobody in, and will refuse to start.",
            _ => "That was the last login. The hub is now open: anyone on this machine can send plans and updates.",
        };
        Screen.Warn($"{consequence} Add a user with `edgeocc-hub user NAME --role operator`.");
    }
}
