using System.Threading.Channels;

namespace EdgeOccupancy.Messaging.Updates;

/// <summary>
/// A node's end of an update, on whichever connection the uplink has. It passes the uplink's loop by, which would send
/// a status after every piece.
/// </summary>
internal sealed class UpdateLink(string node)
{
    /// <summary>A piece takes half of this on a poor 2G link.</summary>
    private static readonly TimeSpan AskAgainAfter = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(1);

    private readonly Topics _topics = Topics.Of(node);
    private readonly Channel<BundlePiece> _pieces = Channel.CreateBounded<BundlePiece>(1024);
    private volatile BrokerConnection? _connection;
    private volatile UpdateOffer? _offer;
    private volatile bool _isFetching;

    /// <summary>The latest. Null when there is none, or the hub has taken it back.</summary>
    public UpdateOffer? Offer => _offer;

    public void Use(BrokerConnection connection) => _connection = connection;

    /// <returns>Whether the message was about an update. It does not wait.</returns>
    public bool TryTake(Delivery delivery)
    {
        if (delivery.Topic != _topics.Command || delivery.Retained)
        {
            return false;
        }
        if (BundlePiece.Parse(delivery.Payload) is { } piece)
        {
            if (_isFetching)
            {
                _pieces.Writer.TryWrite(piece);
            }
            return true;
        }
        if (Responder.Parse(delivery.Payload) is not { Kind: CommandPayload.UpdateKind } command)
        {
            return false;
        }
        _offer = UpdateOffer.IsValid(command.Offer) ? command.Offer : null;
        return true;
    }

    /// <summary>Asks again after a lost message or a new connection. One call at a time.</summary>
    /// <exception cref="LinkException">Nothing came for <paramref name="patience"/>, or the offer has ended.</exception>
    public async Task<byte[]> FetchAsync(
        UpdateOffer offer,
        long offset,
        int lengthBytes,
        TimeSpan patience,
        CancellationToken cancel
    )
    {
        byte[] bytes = new byte[lengthBytes];
        int filled = 0;
        long progressAtMs = Environment.TickCount64;
        BrokerConnection? askedOn = null;
        long quietSinceMs = 0;
        _isFetching = true;
        try
        {
            while (filled < lengthBytes)
            {
                if (_offer != offer || Environment.TickCount64 - progressAtMs > patience.TotalMilliseconds)
                {
                    throw new LinkException("the hub does not send the bundle");
                }
                bool isOverdue = Environment.TickCount64 - quietSinceMs > AskAgainAfter.TotalMilliseconds;
                if (_connection is { Closed.IsCompleted: false } connection && (connection != askedOn || isOverdue))
                {
                    askedOn = connection;
                    quietSinceMs = Environment.TickCount64;
                    await AskAsync(connection, new(offer.Id, offset + filled, lengthBytes - filled), cancel);
                }
                BundlePiece? piece = await NextPieceAsync(cancel);
                if (piece?.Tag == BundlePiece.TagOf(offer.Bundle) && piece.Offset == offset + filled)
                {
                    int taken = Math.Min(piece.Bytes.Length, lengthBytes - filled);
                    piece.Bytes[..taken].CopyTo(bytes.AsMemory(filled));
                    filled += taken;
                    progressAtMs = Environment.TickCount64;
                    quietSinceMs = progressAtMs;
                }
            }
            return bytes;
        }
        finally
        {
            _isFetching = false;
        }
    }

    private async Task AskAsync(BrokerConnection connection, BundleRange range, CancellationToken cancel)
    {
        CommandPayload request = new(CommandPayload.FetchKind) { Fetch = range };
        try
        {
            await connection.PublishAsync(new(_topics.Reply, request.ToJson()), cancel);
        }
        catch (LinkException)
        {
            // The uplink finds that out for itself, and connects again.
        }
    }

    private async Task<BundlePiece?> NextPieceAsync(CancellationToken cancel)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        limit.CancelAfter(LookEvery);
        Task arrival = _pieces.Reader.WaitToReadAsync(limit.Token).AsTask();
        await arrival.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancel.ThrowIfCancellationRequested();
        return _pieces.Reader.TryRead(out BundlePiece? piece) ? piece : null;
    }
}
