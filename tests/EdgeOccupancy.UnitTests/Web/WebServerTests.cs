using System.Collections.Concurrent;
using System.Net;
using EdgeOccupancy.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.UnitTests;

public sealed class WebServerTests : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _warnings = [];
    private readonly CancellationTokenSource _stop = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private Task _serving = Task.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await _stop.CancelAsync();
        await _serving;
        _stop.Dispose();
    }

    [Fact]
    public async Task A_fault_of_the_server_is_logged_and_a_mistake_of_the_client_is_not()
    {
        await ServeAsync(
            new()
            {
                ["/mistake"] = _ => throw new InputException("Write it otherwise."),
                ["/fault"] = _ => throw new IOException("The disk is gone."),
            }
        );

        Assert.Equal(HttpStatusCode.BadRequest, (await _http.GetAsync("mistake")).StatusCode);
        Assert.Equal(HttpStatusCode.InternalServerError, (await _http.GetAsync("fault")).StatusCode);
        Assert.Equal(["GET /fault failed with status 500. IOException: The disk is gone."], _warnings);
    }

    [Fact]
    public async Task An_answer_that_fails_half_way_is_logged_and_does_not_arrive_as_whole()
    {
        static void FailHalfWay(HttpContext context)
        {
            context.Response.Body.Write("a,b\n"u8);
            throw new IOException("The disk is gone.");
        }
        await ServeAsync(new() { ["/half"] = FailHalfWay });

        await Assert.ThrowsAsync<HttpRequestException>(() => _http.GetStringAsync("half"));
        Assert.Equal(["GET /half broke off. IOException: The disk is gone."], _warnings);
    }

    [Fact]
    public async Task Readers_that_stall_hold_up_no_report_and_still_get_their_whole_export()
    {
        // More than the buffers of a connection hold.
        const int Blocks = 512;
        byte[] block = new byte[1 << 16];
        int working = 0;
        bool haveOverlapped = false;
        void Work()
        {
            if (Interlocked.Increment(ref working) > 1)
            {
                haveOverlapped = true;
            }
            Thread.Yield();
            Interlocked.Decrement(ref working);
        }
        void Export(HttpContext context)
        {
            for (int k = 0; k < Blocks; k++)
            {
                Work();
                context.Response.Body.Write(block);
            }
        }
        Turns turns = new(atOnce: 1);
        await ServeAsync(new() { ["/export"] = turns.For(Export), ["/report"] = turns.For(_ => Work()) });
        Task<HttpResponseMessage> Begin() => _http.GetAsync("export", HttpCompletionOption.ResponseHeadersRead);

        HttpResponseMessage[] stalled = [await Begin(), await Begin(), await Begin(), await Begin()];
        Task<HttpResponseMessage> queued = Begin();
        Assert.Equal(HttpStatusCode.OK, (await _http.GetAsync("report")).StatusCode);
        Assert.False(queued.IsCompleted);

        stalled[0].Dispose();
        byte[][] exports = await Task.WhenAll(
            stalled[1].Content.ReadAsByteArrayAsync(),
            (await queued).Content.ReadAsByteArrayAsync()
        );
        Assert.All(exports, export => Assert.Equal(Blocks * block.Length, export.Length));
        Assert.False(haveOverlapped);
        Assert.Empty(_warnings);
        Array.ForEach(stalled, response => response.Dispose());
    }

    [Theory]
    [InlineData("report.html", "text/html", "text/html")]
    [InlineData("report.html", "*/*", "application/json")]
    [InlineData("api/v1/export", "text/html", "application/json")]
    public async Task An_error_is_a_page_only_for_a_browser_that_opens_one(string path, string accept, string expected)
    {
        await ServeAsync([]);
        _http.DefaultRequestHeaders.Add("Accept", accept);

        Assert.Equal(expected, (await _http.GetAsync(path)).Content.Headers.ContentType?.MediaType);
    }

    private Task ServeAsync(Dictionary<string, Route> routes)
    {
        WebServer server = new(new(IPAddress.Loopback, Wait.FreePort()), _ => { }, routes, _warnings.Enqueue);
        TaskCompletionSource listening = new(TaskCreationOptions.RunContinuationsAsynchronously);
        _http.BaseAddress = new(server.Url);
        _serving = server.RunAsync(listening.SetResult, _stop.Token);
        return listening.Task;
    }
}
