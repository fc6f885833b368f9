using System.Net;
using System.Security.Cryptography;
using System.Text;
using EdgeOccupancy.Core;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Web.Serving;

/// <summary>
/// Where a node's page is served, and to whom. A class rather than a record, so that the secret is never printed with
/// it.
/// </summary>
internal sealed class WebSettings(IPEndPoint listen, string? secret)
{
    private const int ShortestSecret = 8;

    private readonly string? _secret = RequireSecretUnlessLoopback(listen, secret);

    public IPEndPoint Listen => listen;

    public bool HasSecret => _secret is not null;

    public static IPEndPoint Usual { get; } = new(IPAddress.Loopback, 8073);

    public static IPEndPoint ParseListen(string text)
    {
        string numeric = text.Replace("localhost:", "127.0.0.1:", StringComparison.Ordinal);
        if (!IPEndPoint.TryParse(numeric, out IPEndPoint? listen) || listen.Port == 0)
        {
            throw new InputException(
                $"\"{text}\" is not an address and a port. "
                    + "Write it like 127.0.0.1:8073, or 0.0.0.0:8073 for every interface."
            );
        }

        return listen;
    }

    public static string ParseSecret(string text)
    {
        if (text.Length < ShortestSecret)
        {
            throw new InputException($"It is too short. Use at least {ShortestSecret} characters.");
        }

        return text;
    }

    /// <summary>Any web site can point a name of its own at this machine, but not one of these.</summary>
    public static bool IsByAddress(HttpRequest request) =>
        request.Host.Host == "localhost" || IPAddress.TryParse(request.Host.Host, out _);

    /// <summary>From basic authentication, or a bearer token as the password of no user.</summary>
    public static (string User, string Password)? LoginOf(HttpRequest request)
    {
        string authorization = request.Headers.Authorization.ToString();
        if (authorization.Split(' ', 2) is not [var scheme, var value])
        {
            return null;
        }
        if (scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase))
        {
            return ("", value);
        }
        byte[] decoded = new byte[authorization.Length];
        if (!Convert.TryFromBase64String(value, decoded, out int length))
        {
            return null;
        }
        string login = Encoding.UTF8.GetString(decoded, 0, length);
        return login.Split(':', 2) is [var user, var password] ? (user, password) : null;
    }

    public void Admit(HttpContext context)
    {
        if (!HasSecret && !IsByAddress(context.Request))
        {
            throw new RefusalException(
                StatusCodes.Status403Forbidden,
                "Open this page as localhost or by its IP address, or set a password under [web]."
            );
        }
        if (_secret is not null && !GivesSecret(context.Request, _secret))
        {
            if (IsPollWithOldPassword(context.Request))
            {
                // The browser's dialog would hold the request up, and the page would take the node for dead.
                context.Response.Headers.WWWAuthenticate = ErrorAnswer.QuietChallenge;
            }
            throw new RefusalException(
                StatusCodes.Status401Unauthorized,
                "Give the password from [web], with any user name, or as a bearer token."
            );
        }
    }

    public override string ToString() => $"http://{listen}/";

    private static string? RequireSecretUnlessLoopback(IPEndPoint listen, string? secret)
    {
        if (secret is null && !IPAddress.IsLoopback(listen.Address))
        {
            throw new InputException(
                "Other machines can reach this address, so it needs a password. "
                    + "Add password = \"...\" under [web], or listen on 127.0.0.1."
            );
        }
        return secret;
    }

    private static bool IsPollWithOldPassword(HttpRequest request) =>
        request.Headers is { Authorization.Count: > 0, Referer.Count: > 0 } && !ErrorAnswer.OpensPage(request);

    private static bool GivesSecret(HttpRequest request, string secret)
    {
        string given = LoginOf(request)?.Password ?? "";
        return CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), Encoding.UTF8.GetBytes(secret));
    }
}
