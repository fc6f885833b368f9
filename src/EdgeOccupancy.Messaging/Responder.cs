using System.Text.Json;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Messaging;

/// <summary>A node's answer to a command, as the messages to publish.</summary>
internal sealed class Responder(Topics topics, IOutbox outbox)
{
    private const int MostCommandBytes = 64 << 10;

    public IEnumerable<(string Topic, byte[] Payload)> Answer(byte[] payload) => Parse(payload) switch
    {
        { Kind: CommandPayload.Inventory } => [Reply(new(CommandPayload.Inventory, outbox.Inventory()))],
        { Kind: CommandPayload.Resend, Ranges: { } wanted } when wanted.All(range => range.IsValid()) => Resend(wanted.Joined()),
        _ => [Reply(new("error", Error: "The command is not understood. Its kind is inventory, or resend with ranges of stream, first and last."))],
    };

    private static CommandPayload? Parse(byte[] payload)
    {
        try
        {
            return payload.Length > MostCommandBytes ? null : JsonSerializer.Deserialize(payload, PayloadJson.Default.CommandPayload);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private (string, byte[]) Reply(CommandPayload reply) => (topics.Reply, reply.ToJson());

    private IEnumerable<(string, byte[])> Resend(List<SequenceRange> wanted)
    {
        List<SequenceRange> sent = [];
        foreach (UnsentEntry entry in wanted.SelectMany(outbox.Read))
        {
            sent.Add(new(entry.Stream, entry.Sequence, entry.Sequence));
            yield return (topics.Record, entry.Bytes);
        }
        yield return Reply(new(CommandPayload.Resend, [.. wanted.Without(sent)]));
    }
}
