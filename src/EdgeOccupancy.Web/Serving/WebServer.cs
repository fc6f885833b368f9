using System.Net;
using System.Text.Json;
using EdgeOccupancy.Core;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace EdgeOccupancy.Web.Serving;

/// <summary>Answers one GET request. It may block, and it throws <see cref="InputException"/> only before it writes.</summary>
internal delegate void Route(HttpContext context);

/// <summary>Kestrel with a fixed table of routes that only read. Leaving out the host and routing saves a small board several megabytes.</summary>
internal sealed class WebServer(WebSettings settings, IReadOnlyDictionary<string, Route> routes, Action<string> warn) : IHttpApplication<HttpContext>
{
    private static readonly TimeSpan RetryEvery = TimeSpan.FromSeconds(10);

    /// <summary>Keeps trying to listen, since an address may come up after the node, and a page is no reason to stop measuring.</summary>
    public async Task RunAsync(Action listening, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            KestrelServerOptions options = new() { AddServerHeader = false, AllowSynchronousIO = true, Limits = { MaxConcurrentConnections = 64, MaxRequestBodySize = 0 } };
            options.Listen(settings.Listen, listener => listener.Protocols = HttpProtocols.Http1);
            using KestrelServer server = new(Options.Create(options), new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance), NullLoggerFactory.Instance);
            TimeSpan wait = Timeout.InfiniteTimeSpan;
            try
            {
                await server.StartAsync(this, CancellationToken.None);
                listening();
            }
            catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
            {
                warn($"The page cannot be served at {settings} ({error.GetBaseException().Message}). Measuring goes on; check listen under [web].");
                wait = RetryEvery;
            }
            await Task.Delay(wait, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    /// <summary>On a thread of its own: the pool's few threads also carry the uplink.</summary>
    public Task ProcessRequestAsync(HttpContext context) => Task.Factory.StartNew(() => Answer(context), TaskCreationOptions.LongRunning);

    private static void Refuse(HttpResponse response, int status, string message)
    {
        response.StatusCode = status;
        response.ContentType = "application/json";
        response.Headers.Remove("Content-Disposition");
        response.Body.Write(System.Text.Encoding.UTF8.GetBytes($"{{\"error\":\"{JsonEncodedText.Encode(message)}\"}}\n"));
    }

    private void Answer(HttpContext context)
    {
        var (request, response) = (context.Request, context.Response);
        response.Headers.CacheControl = "no-store";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.XFrameOptions = "DENY";
        try
        {
            // Without a password only the address protects the page, and any web site can point a name of its own at loopback.
            if (!settings.HasSecret && request.Host.Host != "localhost" && !IPAddress.TryParse(request.Host.Host, out _))
            {
                Refuse(response, StatusCodes.Status403Forbidden, "Open this page as localhost or by its IP address, or set a password under [web].");
            }
            else if (settings.HasSecret && !settings.Accepts(request.Headers.Authorization.ToString()))
            {
                response.Headers.WWWAuthenticate = "Basic realm=\"edgeocc\", charset=\"UTF-8\"";
                Refuse(response, StatusCodes.Status401Unauthorized, "Give the password from [web], with any user name, or as a bearer token.");
            }
            else if (!routes.TryGetValue(request.Path.Value ?? "", out Route? route))
            {
                Refuse(response, StatusCodes.Status404NotFound, $"There is no such route. The routes are {string.Join(", ", routes.Keys)}.");
            }
            else if (request.Method is not ("GET" or "HEAD"))
            {
                response.Headers.Allow = "GET, HEAD";
                Refuse(response, StatusCodes.Status405MethodNotAllowed, "Use GET: nothing can be changed here.");
            }
            else
            {
                route(context);
            }
        }
        catch (Exception error) when (!response.HasStarted && error is InputException or IOException or InvalidDataException or UnauthorizedAccessException)
        {
            Refuse(response, error is InputException ? StatusCodes.Status400BadRequest : StatusCodes.Status500InternalServerError, error.Message);
        }
    }
}
