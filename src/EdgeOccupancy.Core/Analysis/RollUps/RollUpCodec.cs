using System.IO.Compression;
using System.IO.Hashing;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis.RollUps;

/// <summary>Some channels of a roll-up, and the frequencies that they hold.</summary>
internal sealed record Chunk(double LowHz, double HighHz, byte[] Bytes);

/// <summary>A roll-up in parts that can be read one without another. A part that was not read is empty.</summary>
internal sealed record PackedRollUp(
    DateTime StartUtc,
    int SpanS,
    byte[] Head,
    byte[] Steps,
    byte[] Records,
    Chunk[] Chunks
);

/// <summary>Each part is a version, its numbers deflated, and a CRC-32 (docs/records.md).</summary>
internal static class RollUpCodec
{
    private const byte Version = 1;
    private const int ChunkChannels = 32;

    public static PackedRollUp Pack(RollUp rollUp)
    {
        Chunk PackChunk((ChannelInfo Channel, Figures Figures)[] channels) =>
            new(
                channels.Min(each => each.Channel.FrequencyHz - (each.Channel.BandwidthHz / 2)),
                channels.Max(each => each.Channel.FrequencyHz + (each.Channel.BandwidthHz / 2)),
                Part((writer, rows) => WriteChannels(writer, rows, channels))
            );
        return new(
            rollUp.StartUtc,
            rollUp.SpanS,
            Head: Part((writer, rows) => WriteHead(writer, rows, rollUp)),
            Steps: Part((writer, rows) => WriteSteps(writer, rows, rollUp)),
            Records: Part(
                (writer, _) => WriteAll(writer, rollUp.Records, record => WriteBytes(writer, record.Bytes)),
                CompressionLevel.NoCompression
            ),
            Chunks: [.. rollUp.Channels.Chunk(ChunkChannels).Select(PackChunk)]
        );
    }

    /// <exception cref="InvalidDataException">A part is damaged.</exception>
    public static RollUp Unpack(PackedRollUp packed)
    {
        RollUp head = ReadHead(Open(packed.Head), packed);
        List<PackedRecord> ReadRecords(BinaryReader reader) =>
            ReadAll(reader, () => new PackedRecord(head.StartUtc, RollUp.HourS, reader.ReadBytes(reader.ReadInt32())));
        return head with
        {
            Steps = packed.Steps.Length == 0 ? [] : ReadSteps(Open(packed.Steps), head),
            Records = packed.Records.Length == 0 ? [] : ReadRecords(Open(packed.Records).Reader),
            Channels = [.. packed.Chunks.SelectMany(chunk => ReadChannels(Open(chunk.Bytes)))],
        };
    }

    private static byte[] Part(
        Action<BinaryWriter, FigureRows> write,
        CompressionLevel level = CompressionLevel.Fastest
    )
    {
        using MemoryStream plain = new();
        BinaryWriter writer = new(plain);
        using MemoryStream later = new();
        write(writer, new(new(later)));
        using MemoryStream part = new();
        part.WriteByte(Version);
        part.Write(BitConverter.GetBytes((int)plain.Length));
        later.WriteTo(plain);
        using (DeflateStream deflate = new(part, level, leaveOpen: true))
        {
            plain.WriteTo(deflate);
        }
        part.Write(Crc32.Hash(part.GetBuffer().AsSpan(0, (int)part.Length)));
        return part.ToArray();
    }

    private static OpenPart Open(byte[] part)
    {
        if (
            part is not [Version, _, _, _, _, _, _, _, _, ..]
            || Crc32.HashToUInt32(part.AsSpan(..^4)) != BitConverter.ToUInt32(part.AsSpan(^4))
        )
        {
            throw new InvalidDataException("A roll-up is damaged. Run `edgeocc-hub rebuild`.");
        }
        byte[] plain = new byte[BitConverter.ToInt32(part, 1)];
        using DeflateStream inflate = new(new MemoryStream(part, 5, part.Length - 9), CompressionMode.Decompress);
        inflate.ReadExactly(plain);
        MemoryStream later = new();
        inflate.CopyTo(later, bufferSize: 1024);
        later.Position = 0;
        return new(new(new MemoryStream(plain)), new(new(later)));
    }

    private static void WriteAll<T>(BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (T item in items)
        {
            write(item);
        }
    }

    private static List<T> ReadAll<T>(BinaryReader reader, Func<T> read) =>
        [.. Enumerable.Range(0, reader.Read7BitEncodedInt()).Select(_ => read())];

    private static void WriteBytes(BinaryWriter writer, byte[] bytes)
    {
        writer.Write(bytes.Length);
        writer.Write(bytes);
    }

    private static void WriteTime(BinaryWriter writer, DateTime utc) => writer.Write(UtcTime.UnixS(utc));

    private static DateTime ReadTime(BinaryReader reader) => UtcTime.FromUnixS(reader.ReadInt64());

    private static void WriteText(BinaryWriter writer, string? text)
    {
        writer.Write(text is not null);
        writer.Write(text ?? "");
    }

    private static string? ReadText(BinaryReader reader) =>
        (reader.ReadBoolean(), reader.ReadString()) is (true, var text) ? text : null;

    private static double? ReadKnown(BinaryReader reader) =>
        reader.ReadDouble() is not double.NaN and var number ? number : null;

    private static void WriteHead(BinaryWriter writer, FigureRows rows, RollUp rollUp)
    {
        writer.Write(rollUp.StepS);
        WriteTime(writer, rollUp.Starts.StartUtc);
        WriteTime(writer, rollUp.Starts.EndUtc);
        WriteText(writer, rollUp.Where.Site.Name);
        writer.Write(rollUp.Where.Site.LatitudeDeg ?? double.NaN);
        writer.Write(rollUp.Where.Site.LongitudeDeg ?? double.NaN);
        WriteAll(writer, rollUp.Bands, band =>
        {
            writer.Write(band.Name);
            writer.Write(band.LevelUnit);
            WriteAll(writer, band.Frequencies.Runs, run =>
            {
                writer.Write(run.FirstHz);
                writer.Write(run.StepHz);
                writer.Write(run.Count);
            });
            writer.Write(band.BandwidthHz);
            rows.Write(writer, band.Figures);
        });
        WriteAll(writer, rollUp.Entries, range =>
        {
            writer.Write(range.Stream);
            writer.Write(range.First);
            writer.Write(range.Last);
        });
        writer.Write(rollUp.Where.HasMoved);
    }

    private static RollUp ReadHead(OpenPart part, PackedRollUp packed)
    {
        var (reader, rows) = part;
        FrequencySet ReadFrequencies() =>
            new([.. ReadAll(reader, () => (reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt32()))]);
        BandFigures ReadBand() =>
            new(reader.ReadString(), reader.ReadString(), ReadFrequencies(), reader.ReadDouble(), rows.Read(reader));

        int stepS = reader.ReadInt32();
        Period starts = new(ReadTime(reader), ReadTime(reader));
        Site site = new()
        {
            Name = ReadText(reader),
            LatitudeDeg = ReadKnown(reader),
            LongitudeDeg = ReadKnown(reader),
        };
        List<BandFigures> bands = ReadAll(reader, ReadBand);
        List<SequenceRange> entries = ReadAll(reader, () =>
            new SequenceRange(reader.ReadString(), reader.ReadInt64(), reader.ReadInt64())
        );
        // The first release with roll-ups neither writes nor reads what follows.
        bool hasMore = reader.BaseStream.Position < reader.BaseStream.Length;
        bool hasMoved = hasMore && reader.ReadBoolean();
        return new(packed.StartUtc, packed.SpanS, stepS, starts, new(site, hasMoved), bands) { Entries = entries };
    }

    private static void WriteSteps(BinaryWriter writer, FigureRows rows, RollUp rollUp)
    {
        WriteAll(writer, rollUp.Steps, step =>
        {
            WriteTime(writer, step.StartUtc);
            writer.Write(step.SpanS);
            WriteAll(writer, step.Bands, band =>
            {
                writer.Write7BitEncodedInt(
                    rollUp.Bands.FindIndex(whole => (whole.Name, whole.LevelUnit) == (band.Name, band.LevelUnit))
                );
                rows.Write(writer, band.Figures);
            });
        });
    }

    private static List<RollUp> ReadSteps(OpenPart part, RollUp head)
    {
        var (reader, rows) = part;
        BandFigures ReadBand() => head.Bands[reader.Read7BitEncodedInt()] with { Figures = rows.Read(reader) };
        return ReadAll(reader, () =>
        {
            DateTime startUtc = ReadTime(reader);
            int stepS = reader.ReadInt32();
            return new RollUp(startUtc, stepS, stepS, new(startUtc, startUtc), head.Where, ReadAll(reader, ReadBand));
        });
    }

    private static void WriteChannels(
        BinaryWriter writer,
        FigureRows rows,
        (ChannelInfo Channel, Figures Figures)[] channels
    )
    {
        WriteAll(writer, channels, each =>
        {
            writer.Write(each.Channel.FrequencyHz);
            writer.Write(each.Channel.BandwidthHz);
            writer.Write(each.Channel.LevelUnit);
            WriteText(writer, each.Channel.Calibration);
            writer.Write(each.Channel.Band.Name);
            rows.Write(writer, each.Figures);
        });
    }

    private static List<(ChannelInfo Channel, Figures Figures)> ReadChannels(OpenPart part)
    {
        var (reader, rows) = part;
        ChannelInfo ReadChannel() =>
            new(
                Index: 0,
                reader.ReadInt64(),
                reader.ReadDouble(),
                reader.ReadString(),
                ReadText(reader),
                Name: "",
                new(reader.ReadString())
            );
        return ReadAll(reader, () => (ReadChannel(), rows.Read(reader)));
    }

    private readonly record struct OpenPart(BinaryReader Reader, FigureRows Rows);
}
