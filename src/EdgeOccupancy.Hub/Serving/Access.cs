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
        bool isKnownName = config.HostNames.Contains(request.Host.Host, StringComparer.OrdinalIgnoreCase);
        if (!WebSettings.IsByAddress(request) && !isKnownName)
        {
            throw new RefusalException(
                StatusCodes.Status403Forbidden,
                "The hub does not answer to this name. Use its IP address, or add the name to host_names under [hub]."
            );
        }
        Account account = LogIn(request);
        context.Items[typeof(Account)] = account;
        if (request.Method is "GET" or "HEAD")
        {
            return;
        }
        // Another site's page can send JSON only after a preflight, which is never granted.
        if (!request.HasJsonContentType() || IsFromAnotherSite(request))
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

    private static bool IsFromAnotherSite(HttpRequest request) =>
        request.Headers.Origin is [{ } origin]
        && origin != $"http://{request.Host}"
        && origin != $"https://{request.Host}";

    private Account LogIn(HttpRequest request)
    {
        var accounts = ledger.RefreshIfPossible().Accounts;
        if (accounts.IsEmpty && !config.IsExposed)
        {
            return Local;
        }
        if (WebSettings.LoginOf(request) is (string name, string password))
        {
            string hash = accounts.GetValueOrDefault(name)?.Hash ?? Decoy;
            if (Proves(password, hash))
            {
                return accounts[name];
            }
        }
        throw new RefusalException(
            StatusCodes.Status401Unauthorized,
            "Log in with a name and password from `edgeocc-hub user`."
        );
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
            bool matches = Passwords.Matches(password, hash);
            if (matches)
            {
                _proven[key] = true;
            }
            return matches;
        }
    }
}
