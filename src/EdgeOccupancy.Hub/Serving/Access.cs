using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>Who may see the hub, and who may change anything.</summary>
internal sealed class Access(HubConfig config, Ledger ledger, Sessions sessions, PasswordCheck passwords)
{
    public const string CookieName = "edgeocc_session";

    private static readonly Account Local = new("local", Role.Operator, null);

    public static Account Of(HttpContext context) => (Account)context.Items[typeof(Account)]!;

    public static bool IsBySession(HttpContext context) => context.Items.ContainsKey(typeof(Sessions));

    public static RefusalException TooOften(HttpContext context, string what, TimeSpan wait)
    {
        int waitS = (int)Math.Ceiling(wait.TotalSeconds);
        context.Response.Headers.RetryAfter = $"{waitS}";
        return new(StatusCodes.Status429TooManyRequests, $"Too many {what}. Try again in {waitS} s.");
    }

    public void Admit(HttpContext context)
    {
        HttpRequest request = context.Request;
        RequireOwnName(request);
        bool changes = request.Method is not ("GET" or "HEAD");
        if ((request.Method, request.Path.Value) is (_, SignInRoutes.LogIn) or ("POST", SignInRoutes.LogOut))
        {
            if (changes)
            {
                RequireOwnPageOrProgram(request);
            }
            return;
        }
        if (Identify(context) is not { } account)
        {
            AskForLogin(context);
            return;
        }
        context.Items[typeof(Account)] = account;
        if (!changes)
        {
            return;
        }
        RequireOwnPageOrProgram(request);
        if (account.Role != Role.Operator)
        {
            throw new RefusalException(
                StatusCodes.Status403Forbidden,
                $"{account.Name} may only view. Log in as an operator."
            );
        }
    }

    /// <summary>Null if the name or the password is wrong.</summary>
    public Account? UserBy(HttpContext context, FleetState state, string name, string password)
    {
        var (user, wait) = passwords.Try(state, name, password, config.Access.ClientOf(context));
        if (wait > TimeSpan.Zero)
        {
            throw TooOften(context, "wrong passwords came from your address", wait);
        }
        return user;
    }

    /// <summary>Another site's page can send JSON only after a preflight, which is never granted.</summary>
    private static void RequireOwnPageOrProgram(HttpRequest request)
    {
        bool isFromAnotherSite = request.Headers.Origin is [{ } origin] && !IsOwn(request, $"{origin}/");
        bool isBundle = request.Path == UpdateRoutes.Path && request.ContentType == UpdateRoutes.BundleType;
        if (!(request.HasJsonContentType() || isBundle) || isFromAnotherSite)
        {
            throw new RefusalException(
                StatusCodes.Status403Forbidden,
                $"A change must be sent as application/json, and a bundle as {UpdateRoutes.BundleType}, "
                    + "by the hub's own page or by a program."
            );
        }
    }

    private static bool IsOwn(HttpRequest request, string url) =>
        url.StartsWith($"http://{request.Host}/", StringComparison.Ordinal)
        || url.StartsWith($"https://{request.Host}/", StringComparison.Ordinal);

    /// <summary>A browser gets the form under the address that it asked for, so a shared link survives it.</summary>
    private static void AskForLogin(HttpContext context)
    {
        HttpRequest request = context.Request;
        bool usesBasic = request.Headers.Authorization.Count > 0 || request.Query.ContainsKey("basic");
        bool opensPage = request.Path.Value is "/" or "/report.html" && ErrorAnswer.OpensPage(request);
        if (!usesBasic && opensPage)
        {
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
            context.Response.Headers.WWWAuthenticate = ErrorAnswer.QuietChallenge;
            request.Path = SignInRoutes.LogIn;
            return;
        }
        if (!usesBasic && IsOwn(request, request.Headers.Referer.ToString()))
        {
            context.Response.Headers.WWWAuthenticate = ErrorAnswer.QuietChallenge;
            throw new RefusalException(
                StatusCodes.Status401Unauthorized,
                "You are signed out. Load the page again to sign in."
            );
        }
        throw new RefusalException(
            StatusCodes.Status401Unauthorized,
            "Log in with a name and password from `edgeocc-hub user`, or a bearer token from `edgeocc-hub token`."
        );
    }

    /// <summary>A token cannot be guessed, so wrong ones need no limit.</summary>
    private static Account? TokenBy(FleetState state, string secret)
    {
        string digest = Passwords.Digest(secret);
        Account? token = state.Accounts.Values.FirstOrDefault(account => account.IsToken && account.Hash == digest);
        if (token?.HasExpired(DateTime.UtcNow) == true)
        {
            throw new RefusalException(
                StatusCodes.Status401Unauthorized,
                "This token has expired. Make a new one with `edgeocc-hub token`."
            );
        }
        return token;
    }

    private void RequireOwnName(HttpRequest request)
    {
        bool isKnownName = config.HostNames.Contains(request.Host.Host, StringComparer.OrdinalIgnoreCase);
        if (!WebSettings.IsByAddress(request) && !isKnownName)
        {
            throw new RefusalException(
                StatusCodes.Status403Forbidden,
                "The hub does not answer to this name. Use its IP address, or add the name to host_names under [hub]."
            );
        }
    }

    private Account? Identify(HttpContext context)
    {
        FleetState state = ledger.RefreshIfPossible();
        if (!config.IsExposed && state.Accounts.Values.All(account => account.IsSession))
        {
            return Local;
        }
        if (context.Request.Cookies[CookieName] is { } secret && sessions.UserBy(secret) is { } user)
        {
            context.Items[typeof(Sessions)] = sessions;
            return user;
        }
        return WebSettings.LoginOf(context.Request) switch
        {
            ("", var token) => TokenBy(state, token),
            var (name, password) => UserBy(context, state, name, password),
            null => null,
        };
    }
}
