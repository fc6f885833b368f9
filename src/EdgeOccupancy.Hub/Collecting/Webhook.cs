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
        using HttpClient client = new(
            new SocketsHttpHandler { AllowAutoRedirect = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) }
        )
        {
            Timeout = TimeSpan.FromSeconds(15),
        };
        for (int failures = 0; !stop.IsCancellationRequested; )
        {
            try
            {
                for (; leads() && ledger.State.Undelivered is [var (position, alert), ..]; failures = 0)
                {
                    await PostAsync(client, position, alert, stop);
                    ledger.Append(new() { Delivered = position });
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
            await Task.Delay(failures == 0 ? Poll : Backoff.Delay(failures, TimeSpan.Zero, 1), stop)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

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
        if (
            response.StatusCode
            is HttpStatusCode.BadRequest
                or HttpStatusCode.RequestEntityTooLarge
                or HttpStatusCode.UnprocessableContent
        )
        {
            log.WebhookRefused(url.Host, alert.Node, (int)response.StatusCode);
            return;
        }
        response.EnsureSuccessStatusCode();
    }
}
