using System.Collections.Concurrent;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Hub.Updating;

/// <summary>
/// Sends offers and pieces of bundles on one connection, beside the collector's loop. A node has one request open at a
/// time, so only its latest is kept. What fails is asked for again.
/// </summary>
internal sealed class BundleSender(BrokerConnection connection, IBundleStore bundles, Ledger ledger, ILogger log)
{
    private const int MostPieceBytes = 16 << 10;

    /// <summary>By node. Null asks for the offer.</summary>
    private readonly ConcurrentDictionary<string, BundleRange?> _requests = [];
    private readonly Lock _starting = new();
    private bool _isSending;

    public void Offer(string node) => Send(node, range: null);

    public void Send(string node, BundleRange? range)
    {
        lock (_starting)
        {
            _requests[node] = range;
            if (!_isSending)
            {
                _isSending = true;
                _ = Task.Run(SendAllAsync);
            }
        }
    }

    private async Task SendAllAsync()
    {
        while (TakeRequests() is [_, ..] requests)
        {
            try
            {
                Message[] messages = [.. requests.SelectMany(request => Answer(request.Key, request.Value))];
                LinkException?[] refusals = await connection.PublishAllAsync(messages, CancellationToken.None);
                if (Array.Find(refusals, refusal => refusal is not null) is { } refused)
                {
                    log.PublishRefused(refused.Message);
                }
            }
            catch (Exception error) when (error is LinkException || Intake.IsStoreFailure(error))
            {
                log.Warn($"A part of an update was not sent: {error.Message.TrimEnd('.')}. The node will ask again.");
            }
        }
    }

    private KeyValuePair<string, BundleRange?>[] TakeRequests()
    {
        lock (_starting)
        {
            var requests = _requests.ToArray();
            _requests.Clear();
            _isSending = requests.Length > 0;
            return requests;
        }
    }

    private IEnumerable<Message> Answer(string node, BundleRange? range)
    {
        string topic = Topics.Of(node).Command;
        Rollouts all = ledger.State.Rollouts;
        Rollout? rollout = all.WantedOf(node);
        if (rollout is null || !all.StateOf(rollout, node).State.IsFetching())
        {
            return [new(topic, new CommandPayload(CommandPayload.UpdateKind).ToJson())];
        }
        if (range?.Id != rollout.Id)
        {
            CommandPayload offer = new(CommandPayload.UpdateKind)
            {
                Offer = new(rollout.Id, rollout.Bundle, rollout.Bytes),
            };
            return [new(topic, offer.ToJson())];
        }
        if (bundles.Read(rollout.Bundle, range.Offset, range.Bytes) is not { } bytes)
        {
            ledger.Append(new() { RolloutStop = new(rollout.Id, "The hub no longer has the bundle. Send it again.") });
            return [];
        }
        int pieceBytes = Math.Clamp(connection.RoomOn(topic) - BundlePiece.HeaderBytes, 1, MostPieceBytes);
        long tag = BundlePiece.TagOf(rollout.Bundle);
        return bytes
            .Chunk(pieceBytes)
            .Select((piece, k) => new BundlePiece(tag, range.Offset + (k * pieceBytes), piece))
            .Select(piece => new Message(topic, piece.ToPayload()));
    }
}
