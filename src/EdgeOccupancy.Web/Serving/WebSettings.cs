using System.Net;
using System.Security.Cryptography;
using System.Text;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Web.Serving;

/// <summary>Where a page is served, and to whom. A class rather than a record, so that the secret is never printed with it.</summary>
internal sealed class WebSettings(IPEndPoint listen, string? secret)
{
    private const int ShortestSecret = 8;

    public IPEndPoint Listen => listen;

    public bool HasSecret { get; } = secret is not null || (IPAddress.IsLoopback(listen.Address) ? false
        : throw new InputException("Other machines can reach this address, so it needs a password. Add password = \"...\" under [web], or listen on 127.0.0.1."));

    public static IPEndPoint Usual { get; } = new(IPAddress.Loopback, 8073);

    public static IPEndPoint ParseListen(string text) => IPEndPoint.TryParse(text.Replace("localhost:", "127.0.0.1:", StringComparison.Ordinal), out IPEndPoint? listen) && listen.Port > 0
        ? listen
        : throw new InputException($"\"{text}\" is not an address and a port. Write it like 127.0.0.1:8073, or 0.0.0.0:8073 for every interface.");

    public static string ParseSecret(string text) => text.Length >= ShortestSecret ? text : throw new InputException($"It is too short. Use at least {ShortestSecret} characters.");

    /// <summary>A browser sends the secret as the password of any user, and a script as a bearer token.</summary>
    public bool Accepts(string authorization)
    {
        byte[] decoded = new byte[authorization.Length];
        string? given = authorization.Split(' ', 2) is not [var scheme, var value] ? null
            : scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) ? value
            : Convert.TryFromBase64String(value, decoded, out int length) ? Encoding.UTF8.GetString(decoded, 0, length).Split(':', 2).ElementAtOrDefault(1)
            : null;
        return given is not null && secret is not null && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), Encoding.UTF8.GetBytes(secret));
    }

    public override string ToString() => $"http://{listen}/";
}
