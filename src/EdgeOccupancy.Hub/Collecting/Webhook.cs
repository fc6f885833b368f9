using System.Data.Common;
using System.Net;
using EdgeOccupancy.Hub.Fleet;

namespace EdgeOccupancy.Hub.Collecting;

/// <summary>Posts the ledger's alerts in order, each until it is accepted.</summary>
internal sealed class Webhook(Uri url, Ledger ledger, Func<bool> leads, ILogger log)
{
    private static readonly TimeSpan Poll = TimeSpan.FromSeconds(0.25);

    public async Task RunAsync(CancellationToken stop)
    {
        SocketsHttpHandler handler = new()
        {
            AllowAutoRedirect = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        };
        using HttpClient client = new(handler) { Timeout = TimeSpan.FromSeconds(15) };
        int failures = 0;
        while (!stop.IsCancellationRequested)
        {
            try
            {
                while (leads() && ledger.State.Undelivered is [var (position, alert), ..])
                {
                    await PostAsync(client, position, alert, stop);
                    ledger.Append(new() { Delivered = position });
                    failures = 0;
                }
            }
            catch (Exception error)
                when (error is HttpRequestException or OperationCanceledException or IOException or DbException)
            {
                failures++;
                // The address may hold a secret.
                if (!stop.IsCancellationRequested)
                {
                    log.WebhookFailed(url.Host, error.GetBaseException().Message.TrimEnd('.'));
                }
            }
            TimeSpan pause = failures == 0 ? Poll : Backoff.Delay(failures, TimeSpan.Zero, chance: 1);
            await Task.Delay(pause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static bool RefusesContent(HttpStatusCode status) =>
        status
            is HttpStatusCode.BadRequest
                or HttpStatusCode.RequestEntityTooLarge
                or HttpStatusCode.UnprocessableContent;

    private async Task PostAsync(HttpClient client, long position, EventPayload alert, CancellationToken stop)
    {
        using HttpRequestMessage request = new(HttpMethod.Post, url)
        {
            Content = new ByteArrayContent(alert.ToJson()) { Headers = { ContentType = new("application/json") } },
            Headers = { { "Idempotency-Key", $"{position}" } },
        };
        using HttpResponseMessage response = await client.SendAsync(
            request,
            HttpCompletionOption.ResponseHeadersRead,
            stop
        );
        // An alert that is refused for what it holds must not hold up all later ones.
        if (RefusesContent(response.StatusCode))
        {
            log.WebhookRefused(url.Host, alert.Node, (int)response.StatusCode);
            return;
        }
        response.EnsureSuccessStatusCode();
    }
}
