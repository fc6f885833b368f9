using System.Net;
using EdgeOccupancy.Core;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace EdgeOccupancy.Web.Serving;

/// <summary>
/// Answers one request. It may block, and it throws <see cref="InputException"/> only before it writes.
/// </summary>
internal delegate void Route(HttpContext context);

/// <summary>Ends a request with this status and message.</summary>
internal sealed class RefusalException(int status, string message) : Exception(message)
{
    public int Status => status;
}

/// <summary>
/// Kestrel with a fixed table of routes. Leaving out the host and routing saves a small board several megabytes.
/// </summary>
/// <param name="admit">Sees every request first, and throws <see cref="RefusalException"/> to keep it out.</param>
/// <param name="routes">By path for GET, and as "POST /path" otherwise.</param>
/// <param name="tls">Wraps each connection. Null is plain HTTP.</param>
internal sealed class WebServer(
    IPEndPoint listen,
    Route admit,
    IReadOnlyDictionary<string, Route> routes,
    Action<string> warn,
    Func<ConnectionDelegate, ConnectionDelegate>? tls = null
) : IHttpApplication<HttpContext>
{
    private static readonly TimeSpan RetryEvery = TimeSpan.FromSeconds(10);

    public int MostConnections { get; init; } = 64;

    public string Url => $"{(tls is null ? "http" : "https")}://{listen}/";

    /// <summary>
    /// Keeps trying to listen, since an address may come up after the node, and a page is no reason to stop measuring.
    /// </summary>
    public async Task RunAsync(Action listening, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            using KestrelServer server = CreateServer();
            TimeSpan wait = Timeout.InfiniteTimeSpan;
            try
            {
                await server.StartAsync(this, CancellationToken.None);
                listening();
            }
            catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
            {
                warn(
                    $"The page cannot be served at {Url} ({error.GetBaseException().Message}). "
                        + "All else goes on; check the setting listen."
                );
                wait = RetryEvery;
            }
            await Task.Delay(wait, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public static Route Sends(string contentType, Action<Stream> write) =>
        context =>
        {
            context.Response.ContentType = contentType;
            write(context.Response.Body);
        };

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception) { }

    /// <summary>On a thread of its own: the pool's few threads also carry the uplink.</summary>
    public Task ProcessRequestAsync(HttpContext context) =>
        Task.Factory.StartNew(() => Answer(context), TaskCreationOptions.LongRunning);

    private KestrelServer CreateServer()
    {
        KestrelServerOptions options = new()
        {
            AddServerHeader = false,
            AllowSynchronousIO = true,
            Limits = { MaxConcurrentConnections = MostConnections, MaxRequestBodySize = 1 << 20 },
        };
        options.Listen(listen, listener =>
        {
            listener.Protocols = HttpProtocols.Http1;
            if (tls is not null)
            {
                listener.Use(tls);
            }
        });
        SocketTransportFactory transport = new(
            Options.Create(new SocketTransportOptions()),
            NullLoggerFactory.Instance
        );
        return new(Options.Create(options), transport, NullLoggerFactory.Instance);
    }

    private static int StatusOf(Exception error) =>
        error switch
        {
            RefusalException refusal => refusal.Status,
            InputException => StatusCodes.Status400BadRequest,
            Microsoft.AspNetCore.Http.BadHttpRequestException bad => bad.StatusCode,
            _ => StatusCodes.Status500InternalServerError,
        };

    private void Answer(HttpContext context)
    {
        HttpRequest request = context.Request;
        HttpResponse response = context.Response;
        response.Headers.CacheControl = "no-store";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.XFrameOptions = "DENY";
        try
        {
            admit(context);
            string path = request.Path.Value ?? "";
            string key = request.Method is "GET" or "HEAD" ? path : $"{request.Method} {path}";
            if (routes.TryGetValue(key, out Route? route))
            {
                route(context);
            }
            else if (routes.ContainsKey(path))
            {
                response.Headers.Allow = routes.ContainsKey($"POST {path}") ? "GET, HEAD, POST" : "GET, HEAD";
                ErrorAnswer.Send(context, StatusCodes.Status405MethodNotAllowed, $"Use {response.Headers.Allow}.");
            }
            else
            {
                ErrorAnswer.Send(
                    context,
                    StatusCodes.Status404NotFound,
                    $"There is no such route. The routes are {string.Join(", ", routes.Keys)}."
                );
            }
        }
        catch (Exception error) when (!context.RequestAborted.IsCancellationRequested)
        {
            Fail(context, error);
        }
    }

    private void Fail(HttpContext context, Exception error)
    {
        int status = StatusOf(error);
        bool hasStarted = context.Response.HasStarted;
        bool isOwnFault = status == StatusCodes.Status500InternalServerError || hasStarted;
        bool isCancelled = error is OperationCanceledException or ConnectionResetException;
        if (isOwnFault && !isCancelled)
        {
            string outcome = hasStarted ? "broke off" : "failed with status 500";
            string cause = $"{error.GetType().Name}: {error.Message}".ReplaceLineEndings(" ");
            warn($"{context.Request.Method} {context.Request.Path} {outcome}. {cause}");
        }
        if (hasStarted)
        {
            // Half an answer must not pass for a whole one.
            context.Abort();
            return;
        }
        ErrorAnswer.Send(context, status, error.Message);
    }
}
