using System.Text.Json;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.UnitTests;

public class MessagePartTests
{
    private static readonly string Topic = Topics.Of("n").Record;

    [Fact]
    public void Parts_fit_their_room_and_join_to_the_message_even_when_some_come_twice()
    {
        Random random = new(1);
        PartAssembler assembler = new();
        for (int trial = 0; trial < 200; trial++)
        {
            byte[] payload = Bytes(random, random.Next(1, 40_000));
            int roomBytes = random.Next(256, 5000);

            byte[][] parts = [.. MessagePart.Split(new(Topic, payload), roomBytes)];

            Assert.All(parts, part => Assert.InRange(part.Length, 1, roomBytes));
            var delivered = parts.SelectMany((part, k) => k % 3 == 1 ? [part, part] : new[] { part });
            Message whole = Assert.Single(delivered.Select(part => assembler.Add("n", Read(part))).OfType<Message>());
            Assert.Equal(Topic, whole.Topic);
            Assert.Equal(payload, whole.Payload);
        }
    }

    [Fact]
    public void A_message_that_lost_a_part_never_appears_and_an_altered_one_is_refused()
    {
        MessagePart[] parts = [.. MessagePart.Split(new(Topic, Bytes(new(1), 2000)), 1000).Select(Read)];
        PartAssembler assembler = new();

        Assert.All(parts.Where((_, k) => k != 1), part => Assert.Null(assembler.Add("n", part)));

        parts[1].Data[0] ^= 1;
        Assert.Throws<InvalidDataException>(() => Array.ForEach(parts, part => assembler.Add("n", part)));
        Assert.Throws<InvalidDataException>(() => assembler.Add("n", parts[0] with { TotalBytes = int.MaxValue }));
        Assert.Throws<InvalidDataException>(() => assembler.Add("n", parts[0] with { Offset = int.MaxValue }));
        Assert.Throws<InvalidDataException>(() => assembler.Add("n", parts[0] with { Of = "plan" }));
    }

    [Fact]
    public void A_status_that_is_too_large_never_lists_only_some_of_its_faults()
    {
        StatusPayload status = new("n", Online: true)
        {
            Faults = Enumerable.Range(0, 10).ToDictionary(k => $"kind{k}", _ => new string('x', 300)),
        };

        Assert.Equal(10, status.CutTo(1500).Faults!.Count);
        Assert.InRange(status.CutTo(1500).ToJson().Length, 800, 1500);
        Assert.Null(status.CutTo(500).Faults);
    }

    private static MessagePart Read(byte[] json) =>
        JsonSerializer.Deserialize(json, PayloadJson.Default.CommandPayload)!.Part!;

    private static byte[] Bytes(Random random, int count)
    {
        byte[] bytes = new byte[count];
        random.NextBytes(bytes);
        return bytes;
    }
}
