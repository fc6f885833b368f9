using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using System.Text.Json;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Analysis.RollUps;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Hub.Storing.Embedded;

/// <summary>
/// A file for each node's hour and day, in a folder for each month. It begins with the lengths of its parts, so that a
/// reader takes only those that it needs.
/// </summary>
internal sealed class RollUpFiles(string nodesPath, Disk disk, Func<IEnumerable<string>> nodes) : IRollUpStore
{
    private const int CountsBytes = 4 * sizeof(int);
    private const int ChunkEntryBytes = (2 * sizeof(double)) + sizeof(int);

    /// <summary>It usually holds the lengths and the head too.</summary>
    private const int FirstReadBytes = 2048;

    private readonly ConcurrentDictionary<string, RollUpState> _states = [];

    public IReadOnlyDictionary<string, RollUpState> States() =>
        nodes().ToDictionary(node => node, node => StateOf(node));

    public RollUpState StateOf(string node, bool isFresh = false) =>
        isFresh ? ReadState(node) : _states.GetOrAdd(node, ReadState);

    public void Forget(string node) => _states.TryRemove(node, out _);

    public ILookup<string, PackedRollUp> Read(string[] nodes, int spanS, Period period, Parts parts) =>
        nodes
            .SelectMany(node =>
                StartsIn(node, spanS, period)
                    .Select(startUtc => (Node: node, RollUp: Read(node, startUtc, spanS, parts)))
            )
            .Where(each => each.RollUp is not null)
            .ToLookup(each => each.Node, each => each.RollUp!);

    public void Write(
        string node,
        RollUpState expected,
        IReadOnlyList<RollUp> rollUps,
        IReadOnlyList<(DateTime StartUtc, int SpanS)> removed
    )
    {
        foreach (string path in removed.Select(each => PathOf(node, each.StartUtc, each.SpanS)).Where(File.Exists))
        {
            disk.Delete(path);
        }
        foreach (RollUp rollUp in rollUps)
        {
            disk.Replace(PathOf(node, rollUp.StartUtc, rollUp.SpanS), BytesOf(RollUpCodec.Pack(rollUp)));
        }
    }

    public void SetState(string node, RollUpState expected, RollUpState state)
    {
        disk.Replace(StatePath(node), Encoding.UTF8.GetBytes(state.ToJson()));
        _states[node] = state;
    }

    public void Remove(string node, Period period)
    {
        int[] spansS = [RollUp.DayS, RollUp.HourS];
        Write(
            node,
            RollUpState.Empty,
            [],
            [.. spansS.SelectMany(spanS => Listed(node, spanS, period).Select(startUtc => (startUtc, spanS)))]
        );
    }

    private static string NameLayout(int spanS) => spanS == RollUp.DayS ? "yyyyMMdd" : "yyyyMMdd-HH";

    private static byte[] BytesOf(PackedRollUp packed)
    {
        using MemoryStream bytes = new();
        using BinaryWriter writer = new(bytes);
        Array.ForEach(
            [packed.Head.Length, packed.Steps.Length, packed.Records.Length, packed.Chunks.Length],
            writer.Write
        );
        foreach (Chunk chunk in packed.Chunks)
        {
            writer.Write(chunk.LowHz);
            writer.Write(chunk.HighHz);
            writer.Write(chunk.Bytes.Length);
        }
        Array.ForEach(
            [packed.Head, packed.Steps, packed.Records, .. packed.Chunks.Select(chunk => chunk.Bytes)],
            writer.Write
        );
        return bytes.ToArray();
    }

    private string Root(string node) => Path.Combine(nodesPath, node, "rollups");

    private string StatePath(string node) => Path.Combine(Root(node), "state.json");

    private string PathOf(string node, DateTime startUtc, int spanS) =>
        Path.Combine(
            Root(node),
            $"{startUtc:yyyyMM}",
            startUtc.ToString(NameLayout(spanS), CultureInfo.InvariantCulture)
        );

    private RollUpState ReadState(string node)
    {
        try
        {
            return File.Exists(StatePath(node))
                ? RollUpState.Parse(File.ReadAllText(StatePath(node)))
                : RollUpState.Empty;
        }
        catch (JsonException)
        {
            // Making them again could lose the hours whose records have expired.
            throw new IOException(
                $"{StatePath(node)} is damaged. Restore it from a backup, or delete it if no records have expired."
            );
        }
    }

    /// <summary>For a short period, trying each name is quicker than listing a month.</summary>
    private IEnumerable<DateTime> StartsIn(string node, int spanS, Period period)
    {
        const int MostTried = 400;
        if (period.DurationS / spanS > MostTried)
        {
            return Listed(node, spanS, period);
        }
        DateTime firstUtc = UtcTime.Floor(period.StartUtc, spanS);
        return Enumerable
            .Range(0, (int)(Math.Max(0, period.DurationS) / spanS) + 2)
            .Select(k => firstUtc.AddSeconds((double)k * spanS))
            .Where(utc => utc >= period.StartUtc && utc < period.EndUtc);
    }

    private IEnumerable<DateTime> Listed(string node, int spanS, Period period)
    {
        bool IsInPeriod(string month) =>
            string.CompareOrdinal(month, $"{period.StartUtc:yyyyMM}") >= 0
            && string.CompareOrdinal(month, $"{period.EndUtc:yyyyMM}") <= 0;
        DateTime? StartOf(string path) =>
            DateTime.TryParseExact(
                Path.GetFileName(path),
                NameLayout(spanS),
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal,
                out DateTime utc
            )
                ? utc
                : null;
        string[] months = Directory.Exists(Root(node)) ? Directory.GetDirectories(Root(node)) : [];
        return months
            .Where(month => IsInPeriod(Path.GetFileName(month)))
            .SelectMany(Directory.GetFiles)
            .Select(StartOf)
            .OfType<DateTime>()
            .Where(utc => utc >= period.StartUtc && utc < period.EndUtc)
            .Order();
    }

    private PackedRollUp? Read(string node, DateTime startUtc, int spanS, Parts parts)
    {
        string path = PathOf(node, startUtc, spanS);
        try
        {
            using FileStream? file = File.Exists(path)
                ? new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, FirstReadBytes)
                : null;
            return file is null ? null : Read(new BinaryReader(file), startUtc, spanS, parts);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
        catch (Exception error) when (error is EndOfStreamException or ArgumentException or OutOfMemoryException)
        {
            throw new InvalidDataException($"{path} is damaged. Run `edgeocc-hub rebuild`.");
        }
    }

    private static PackedRollUp Read(BinaryReader file, DateTime startUtc, int spanS, Parts parts)
    {
        long position = 0;
        byte[] Next(int lengthBytes, bool isWanted)
        {
            position += lengthBytes;
            if (!isWanted)
            {
                return [];
            }
            file.BaseStream.Position = position - lengthBytes;
            return file.ReadBytes(lengthBytes) is var bytes && bytes.Length == lengthBytes
                ? bytes
                : throw new EndOfStreamException();
        }
        int[] counts = [file.ReadInt32(), file.ReadInt32(), file.ReadInt32(), file.ReadInt32()];
        (double LowHz, double HighHz, int Bytes)[] chunks =
        [
            .. Enumerable.Range(0, counts[3]).Select(_ => (file.ReadDouble(), file.ReadDouble(), file.ReadInt32())),
        ];
        position = CountsBytes + (chunks.Length * ChunkEntryBytes);
        return new(
            startUtc,
            spanS,
            Head: Next(counts[0], isWanted: true),
            Steps: Next(counts[1], parts.Steps),
            Records: Next(counts[2], parts.Records),
            Chunks:
            [
                .. chunks
                    .Select(chunk => new Chunk(
                        chunk.LowHz,
                        chunk.HighHz,
                        Next(chunk.Bytes, parts.Wants(chunk.LowHz, chunk.HighHz))
                    ))
                    .Where(chunk => chunk.Bytes.Length > 0),
            ]
        );
    }
}
