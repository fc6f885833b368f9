namespace EdgeOccupancy.Hub.Fleet;

/// <summary>
/// Who is signed in. Sessions are in the ledger, so they outlast a restart, and begin and end at all hubs at once.
/// Only a digest of each secret is kept, so a copy of the store signs nobody in.
/// </summary>
internal sealed class Sessions(Ledger ledger, TimeProvider time)
{
    public const int MostPerUser = 10;
    public static readonly TimeSpan Lifetime = TimeSpan.FromDays(14);

    private DateTime NowUtc => time.GetUtcNow().UtcDateTime;

    /// <returns>The secret for the cookie.</returns>
    public string Begin(Account user)
    {
        string secret = Passwords.Invent();
        Account session = new(NameOf(secret), Role.Viewer, Hash: "")
        {
            User = user.Name,
            PasswordDigest = Passwords.Digest(user.Hash!),
            ExpiresUtc = NowUtc + Lifetime,
        };
        ledger.Append(new() { Account = session });
        RemoveEnded();
        return secret;
    }

    /// <summary>As of the ledger's last refresh. Null if there is no such session, or it has ended.</summary>
    public Account? UserBy(string secret) => Find(secret) is { } session ? UserOf(session) : null;

    public void End(string secret)
    {
        ledger.Refresh();
        if (Find(secret) is { } session)
        {
            Remove(session);
        }
    }

    /// <summary>Also ends the oldest of a user who has too many.</summary>
    public void RemoveEnded()
    {
        Account[] all = [.. ledger.State.Accounts.Values.Where(account => account.IsSession)];
        var kept = all.Where(session => UserOf(session) is not null)
            .GroupBy(session => session.User)
            .SelectMany(same => same.OrderByDescending(session => session.ExpiresUtc).Take(MostPerUser));
        foreach (Account session in all.Except(kept))
        {
            Remove(session);
        }
    }

    private static string NameOf(string secret) => Account.SessionPrefix + Passwords.Digest(secret);

    private Account? Find(string secret) => ledger.State.Accounts.GetValueOrDefault(NameOf(secret));

    private void Remove(Account session) => ledger.Append(new() { Account = new(session.Name, session.Role, null) });

    private Account? UserOf(Account session)
    {
        Account? user = ledger.State.Accounts.GetValueOrDefault(session.User ?? "");
        bool hasSamePassword = user?.Hash is { } hash && Passwords.Digest(hash) == session.PasswordDigest;
        return hasSamePassword && !session.HasExpired(NowUtc) ? user : null;
    }
}
