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

    public IPEndPoint Listen => listen;

    public bool HasSecret { get; } =
        secret is not null
        || (
            IPAddress.IsLoopback(listen.Address)
                ? false
                : throw new InputException(
                    "Other machines can reach this address, so it needs a password. "
                        + "Add password = \"...\" under [web], or listen on 127.0.0.1."
                )
        );

    public static IPEndPoint Usual { get; } = new(IPAddress.Loopback, 8073);

    public static IPEndPoint ParseListen(string text)
    {
        if (
            !(
                IPEndPoint.TryParse(
                    text.Replace("localhost:", "127.0.0.1:", StringComparison.Ordinal),
                    out IPEndPoint? listen
                )
                && listen.Port > 0
            )
        )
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
        byte[] decoded = new byte[authorization.Length];
        return authorization.Split(' ', 2) is not [var scheme, var value] ? null
            : scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) ? ("", value)
            : Convert.TryFromBase64String(value, decoded, out int length)
            && Encoding.UTF8.GetString(decoded, 0, length).Split(':', 2) is [var user, var password]
                ? (user, password)
            : null;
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
        if (
            secret is not null
            && !CryptographicOperations.FixedTimeEquals(
                Encoding.UTF8.GetBytes(LoginOf(context.Request)?.Password ?? ""),
                Encoding.UTF8.GetBytes(secret)
            )
        )
        {
            throw new RefusalException(
                StatusCodes.Status401Unauthorized,
                "Give the password from [web], with any user name, or as a bearer token."
            );
        }
    }

    public override string ToString() => $"http://{listen}/";
}
