using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>Who may see the hub, and who may change anything.</summary>
internal sealed class Access(HubConfig config, Ledger ledger)
{
    private static readonly Account Local = new("local", Role.Operator, null);

    /// <summary>An unknown name takes as long as a wrong password.</summary>
    private static readonly string Decoy = $"$7${Passwords.SlowIterations}$AAAAAAAAAAAAAAAA$";

    private readonly ConcurrentDictionary<string, bool> _proven = [];
    private readonly Lock _hashing = new();

    public static Account Of(HttpContext context) => (Account)context.Items[typeof(Account)]!;

    public void Admit(HttpContext context)
    {
        HttpRequest request = context.Request;
        if (
            !WebSettings.IsByAddress(request)
            && !config.HostNames.Contains(request.Host.Host, StringComparer.OrdinalIgnoreCase)
        )
        {
            throw new RefusalException(
                StatusCodes.Status403Forbidden,
                "The hub does not answer to this name. Use its IP address, or add the name to host_names under [hub]."
            );
        }
        var accounts = ledger.RefreshIfPossible().Accounts;
        Account account =
            accounts.IsEmpty && !config.IsExposed ? Local
            : WebSettings.LoginOf(request) is var (name, password)
            && Proves(password, accounts.GetValueOrDefault(name)?.Hash ?? Decoy)
                ? accounts[name]
            : throw new RefusalException(
                StatusCodes.Status401Unauthorized,
                "Log in with a name and password from `edgeocc-hub user`."
            );
        context.Items[typeof(Account)] = account;
        if (request.Method is "GET" or "HEAD")
        {
            return;
        }
        // Another site's page can send JSON only after a preflight, which is never granted.
        if (
            !request.HasJsonContentType()
            || (
                request.Headers.Origin is [{ } origin]
                && origin != $"http://{request.Host}"
                && origin != $"https://{request.Host}"
            )
        )
        {
            throw new RefusalException(
                StatusCodes.Status403Forbidden,
                "A change must be sent as application/json, by the hub's own page or by a program."
            );
        }
        if (account.Role != Role.Operator)
        {
            throw new RefusalException(
                StatusCodes.Status403Forbidden,
                $"{account.Name} may only view. Log in as an operator."
            );
        }
    }

    /// <summary>
    /// Every request carries the login, so a proof is remembered. Guesses take turns, and so get one core at most.
    /// </summary>
    private bool Proves(string password, string hash)
    {
        string key = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes($"{hash}\n{password}")));
        if (_proven.ContainsKey(key))
        {
            return true;
        }
        lock (_hashing)
        {
            return Passwords.Matches(password, hash) && (_proven[key] = true);
        }
    }
}
