using System.Text.Json;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Messaging;

/// <summary>A node's answers to the hub's commands, a step at a time.</summary>
internal sealed class Responder(
    Topics topics,
    IOutbox outbox,
    Publisher publisher,
    BrokerConnection connection,
    TimeProvider time
)
{
    private const int MostCommandBytes = 64 << 10;

    /// <summary>A hub sets aside a longer reply.</summary>
    private const int MostReplyBytes = 256 << 10;

    private const string NotUnderstood =
        "The command is not understood. Its kind is inventory, or resend with ranges of stream, first and last.";

    /// <returns>The steps of the answer. Each is awaited before the next is taken.</returns>
    public IEnumerable<Task> Answer(byte[] payload, CancellationToken cancel) =>
        Parse(payload) switch
        {
            { Kind: CommandPayload.Inventory } => [SendInventoryAsync(cancel)],
            { Kind: CommandPayload.Resend, Ranges: { } wanted } command when wanted.All(range => range.IsValid()) =>
                Resend(wanted.Joined(), command.TakesParts == true, cancel),
            _ => [ReplyAsync(new("error", Error: NotUnderstood), cancel)],
        };

    public static CommandPayload? Parse(byte[] payload)
    {
        try
        {
            return payload.Length > MostCommandBytes
                ? null
                : JsonSerializer.Deserialize(payload, PayloadJson.Default.CommandPayload);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <returns>Whether all of it was sent.</returns>
    private async Task<bool> ReplyAsync(CommandPayload reply, CancellationToken cancel)
    {
        CommandPayload cut = reply.CutTo(publisher.RoomOn(connection, topics.Reply));
        bool wasTaken = await publisher.OfferAsync(connection, new(topics.Reply, cut.ToJson()), cancel);
        return wasTaken && ReferenceEquals(cut, reply);
    }

    /// <summary>A hub that cannot join parts at least learns of the latest streams.</summary>
    private async Task SendInventoryAsync(CancellationToken cancel)
    {
        CommandPayload whole = new(CommandPayload.Inventory, outbox.Inventory());
        CommandPayload inventory = whole.CutTo(MostReplyBytes);
        bool wasSentWhole = await ReplyAsync(inventory, cancel);
        if (!wasSentWhole)
        {
            await publisher.SendInPartsAsync(connection, new(topics.Reply, inventory.ToJson()), cancel);
        }
    }

    private IEnumerable<Task> Resend(List<SequenceRange> wanted, bool hubTakesParts, CancellationToken cancel)
    {
        List<SequenceRange> sent = [];
        SendWindow window = new();
        async Task SendAsync(List<UnsentEntry> entries)
        {
            TimeSpan began = time.Monotonic();
            bool[] wereSent = await publisher.SendEntriesAsync(connection, entries, hubTakesParts, cancel);
            window.Note(entries.Count, time.Monotonic() - began);
            var accepted = entries.Where((_, k) => wereSent[k]);
            sent.AddRange(accepted.Select(entry => new SequenceRange(entry.Stream, entry.Sequence, entry.Sequence)));
        }
        List<UnsentEntry> together = [];
        foreach (UnsentEntry entry in wanted.SelectMany(outbox.Read))
        {
            together.Add(entry);
            if (together.Count >= window.Entries)
            {
                yield return SendAsync(together);
                together = [];
            }
        }
        yield return SendAsync(together);
        yield return ReplyAsync(new(CommandPayload.Resend, [.. wanted.Without(sent)]), cancel);
    }
}
