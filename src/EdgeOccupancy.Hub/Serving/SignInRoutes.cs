using System.Data.Common;
using System.Text.Json;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Web.Reports;
using EdgeOccupancy.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Hub.Serving;

internal sealed record SignInRequest(string? Name, string? Password);

/// <summary>Signing in and out: the only routes that need no login.</summary>
internal sealed class SignInRoutes(Access access, Ledger ledger, Sessions sessions, Action<string> warn)
{
    public const string LogIn = "/login";
    public const string LogOut = "/logout";

    /// <summary>Each sign-in adds to the ledger, which a script in a loop must not fill.</summary>
    private readonly Allowance _signIns = new(atOnce: 30, TimeSpan.FromMinutes(5), TimeProvider.System);
    private readonly Lock _gate = new();

    public Dictionary<string, Route> All() =>
        new()
        {
            [LogIn] = WebServer.Sends(Page.ContentType, WriteForm),
            [$"POST {LogIn}"] = Storing(SignIn),
            [$"POST {LogOut}"] = Storing(SignOut),
        };

    private static void WriteForm(Stream output)
    {
        using Stream form = typeof(SignInRoutes).Assembly.GetManifestResourceStream("login.html")!;
        form.CopyTo(output);
    }

    private Route Storing(Route change) =>
        context =>
        {
            try
            {
                change(context);
            }
            catch (Exception error) when (error is DbException or IOException)
            {
                // The cause may name hosts and paths, and the client may be a stranger.
                warn($"Nobody can sign in or out ({error.Message.TrimEnd('.')}). Check the store.");
                throw new RefusalException(
                    StatusCodes.Status503ServiceUnavailable,
                    "The hub cannot write to its store, so nobody can sign in or out. Its log tells why."
                );
            }
            context.Response.ContentType = "application/json";
            context.Response.Body.Write("{}\n"u8);
        };

    private static CookieOptions CookieFor(HttpRequest request) =>
        new()
        {
            HttpOnly = true,
            // Strict would show the form to everyone who follows a link from a mail or a chat.
            SameSite = SameSiteMode.Lax,
            // Behind a proxy, only the origin tells that the browser uses HTTPS.
            Secure = request.IsHttps || request.Headers.Origin == $"https://{request.Host}",
        };

    private static (string Name, string Password) Read(HttpRequest request)
    {
        SignInRequest? given = null;
        try
        {
            given = JsonSerializer.Deserialize(request.Body, HubJson.Default.SignInRequest);
        }
        catch (Exception error) when (error is JsonException or BadHttpRequestException) { }
        return given is { Name: { } name, Password: { } password }
            ? (name, password)
            : throw new InputException("This is not a login. Send JSON with the texts name and password.");
    }

    private void SignIn(HttpContext context)
    {
        var (name, password) = Read(context.Request);
        if (access.UserBy(context, ledger.Refresh(), name, password) is not { } user)
        {
            context.Response.Headers.WWWAuthenticate = ErrorAnswer.QuietChallenge;
            throw new RefusalException(StatusCodes.Status401Unauthorized, "The name or the password is wrong.");
        }
        lock (_gate)
        {
            if (_signIns.WaitOf(name) is { Ticks: > 0 } wait)
            {
                throw Access.TooOften(context, "sign-ins under this name; a script should use a token", wait);
            }
            _signIns.Spend(name);
        }
        CookieOptions cookie = CookieFor(context.Request);
        cookie.MaxAge = Sessions.Lifetime;
        context.Response.Cookies.Append(Access.CookieName, sessions.Begin(user), cookie);
    }

    private void SignOut(HttpContext context)
    {
        if (context.Request.Cookies[Access.CookieName] is { } secret)
        {
            sessions.End(secret);
        }
        context.Response.Cookies.Delete(Access.CookieName, CookieFor(context.Request));
    }
}
