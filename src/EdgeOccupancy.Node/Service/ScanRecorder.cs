using System.Collections.Concurrent;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Formats.Sm1809;

namespace EdgeOccupancy.Node.Service;

/// <param name="Bands">By name.</param>
/// <param name="EveryS">The least time between two scans that are kept.</param>
internal sealed record ScanSettings(HashSet<string> Bands, double EveryS, long BudgetBytes);

/// <summary>Keeps scans of chosen bands as SM.1809 files, by day, and deletes the oldest to stay within a budget. Measuring never waits for it.</summary>
internal sealed class ScanRecorder : IDisposable
{
    /// <summary>A day that would take more than this share of the budget goes into several files, so that the oldest part can go first.</summary>
    private const int FilesInBudget = 8;
    private readonly Dictionary<ChannelGroup, (BandScan Band, int[] Places)> _groups = [];
    private readonly BlockingCollection<(BandScan Band, DateTime Time, float[] LevelsDb)> _scans = new(boundedCapacity: 64);
    private readonly ScanSettings _settings;
    private readonly Task _thread;

    public ScanRecorder(ScanSettings settings, HopPlan plan, string directory, Func<RecordContext> context, Action<string> warn)
    {
        _settings = settings;
        foreach (var groups in plan.Hops.Where(hop => hop.Records).SelectMany(hop => hop.Groups).Where(group => settings.Bands.Contains(group.Band.Info.Name)).GroupBy(group => group.Band.Info.Name))
        {
            List<Channel[]> rasters = Rasters.Of(groups.SelectMany(group => group.Channels));
            var places = rasters.SelectMany(raster => raster).Index().ToDictionary(each => each.Item, each => each.Index);
            BandScan band = new($"{string.Concat(groups.Key.Take(40).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-'))}_{rasters[0][0].FrequencyHz}", rasters);
            groups.ToList().ForEach(group => _groups[group] = (band, [.. group.Channels.Select(channel => places[channel])]));
        }
        _thread = Task.Factory.StartNew(() => Work(directory, context, warn), TaskCreationOptions.LongRunning);
    }

    public void Watch(ChannelGroup group, in Visit visit, ReadOnlySpan<float> levelsDb)
    {
        if (!_groups.TryGetValue(group, out var found))
        {
            return;
        }
        var (band, places) = found;
        // A group that comes again begins the next sweep.
        if (!band.Visited.Add(group))
        {
            if ((band.Time - band.LastKept).Duration().TotalSeconds >= _settings.EveryS && !_scans.IsAddingCompleted && _scans.TryAdd((band, band.Time, [.. band.LevelsDb])))
            {
                band.LastKept = band.Time;
            }
            Array.Fill(band.LevelsDb, float.NaN);
            band.Visited.Clear();
            band.Visited.Add(group);
        }
        band.Time = band.Visited.Count == 1 ? visit.Time : band.Time;
        for (int k = 0; k < places.Length; k++)
        {
            band.LevelsDb[places[k]] = levelsDb[k];
        }
    }

    public void Dispose()
    {
        _scans.CompleteAdding();
        _thread.Wait(TimeSpan.FromSeconds(2));
    }

    private void Work(string directory, Func<RecordContext> context, Action<string> warn)
    {
        long usedBytes = long.MaxValue;
        using StringWriter text = new();
        foreach (var (band, time, levelsDb) in _scans.GetConsumingEnumerable())
        {
            try
            {
                if (band.Writer is null || band.Day != time.Date || band.FileBytes > _settings.BudgetBytes / FilesInBudget || !File.Exists(band.Path))
                {
                    Directory.CreateDirectory(directory);
                    (band.Path, band.Day, band.FileBytes) = (Path.Combine(directory, $"{band.Name}_{time:yyyy-MM-dd_HHmmss}.sm1809"), time.Date, 0);
                    band.Writer = new(text, band.Rows.Keys, context().RecordedSource, context().Site, time, _settings.EveryS);
                }
                band.Writer.Write(time, each => levelsDb.AsMemory(band.Rows[each], each.Steps));
                byte[] bytes = System.Text.Encoding.UTF8.GetBytes(text.ToString());
                File.AppendAllBytes(band.Path, bytes);
                band.FileBytes += bytes.Length;
                usedBytes = usedBytes > _settings.BudgetBytes - bytes.Length ? DeleteOldest(directory) : usedBytes + bytes.Length;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                warn($"Scans cannot be written to {directory}. Free some space, or lower budget_mb under [scans].");
                band.Writer = null;
            }
            text.GetStringBuilder().Clear();
        }
    }

    /// <returns>The bytes that remain.</returns>
    private long DeleteOldest(string directory)
    {
        long keptBytes = 0, allBytes = 0;
        foreach (FileInfo file in new DirectoryInfo(directory).GetFiles("*.sm1809").OrderByDescending(file => file.LastWriteTimeUtc))
        {
            if ((allBytes += file.Length) > _settings.BudgetBytes)
            {
                file.Delete();
            }
            else
            {
                keptBytes = allBytes;
            }
        }
        return keptBytes;
    }

    private sealed class BandScan(string name, List<Channel[]> rasters)
    {
        // Of the measuring thread.
        public readonly HashSet<ChannelGroup> Visited = [];
        public readonly float[] LevelsDb = [.. Enumerable.Repeat(float.NaN, rasters.Sum(raster => raster.Length))];
        public DateTime Time, LastKept;

        // Of the writing thread. Each row knows where its levels begin.
        public readonly Dictionary<SweepRow, int> Rows = rasters.Index().ToDictionary(
            each => new SweepRow(each.Item[0].FrequencyHz, each.Item[0].BandwidthHz, each.Item.Length, 0, Averages: 16), each => rasters.Take(each.Index).Sum(raster => raster.Length));
        public Sm1809Writer? Writer;
        public string Path = "";
        public DateTime Day;
        public long FileBytes;

        public string Name => name;
    }
}
