using System.Collections.Concurrent;
using System.Text;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Formats.Sm1809;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>
/// Keeps scans as SM.1809 files, by day, and deletes the oldest to stay within a budget. Measuring never waits for it.
/// </summary>
internal sealed class ScanWriter : IDisposable
{
    /// <summary>
    /// A day that would take more than this share of the budget goes into several files, so that the oldest part can go
    /// first.
    /// </summary>
    private const int FilesInBudget = 8;

    private readonly BlockingCollection<Scan> _waiting = new(boundedCapacity: 64);
    private readonly Dictionary<ScannedBand, OpenFile> _files = [];
    private readonly StringWriter _text = new();
    private readonly ScanSettings _settings;
    private readonly string _directory;
    private readonly Action<string> _warn;
    private readonly Task _thread;

    /// <summary>Unknown at first, which makes the first scan count the files.</summary>
    private long _usedBytes = long.MaxValue;

    public ScanWriter(ScanSettings settings, string directory, Action<string> warn)
    {
        _settings = settings;
        _directory = directory;
        _warn = warn;
        _thread = Task.Factory.StartNew(WriteAll, TaskCreationOptions.LongRunning);
    }

    public bool TryAdd(Scan scan) => !_waiting.IsAddingCompleted && _waiting.TryAdd(scan);

    public void Dispose()
    {
        _waiting.CompleteAdding();
        _thread.Wait(TimeSpan.FromSeconds(2));
    }

    /// <summary>Each row, and where its levels begin in a scan.</summary>
    private static Dictionary<SweepRow, int> RowsOf(ScannedBand band)
    {
        Dictionary<SweepRow, int> rows = [];
        int first = 0;
        foreach (Channel[] raster in band.Rasters)
        {
            rows[new(raster[0].FrequencyHz, raster[0].BandwidthHz, raster.Length, 0, Averages: 16)] = first;
            first += raster.Length;
        }
        return rows;
    }

    private void WriteAll()
    {
        foreach (Scan scan in _waiting.GetConsumingEnumerable())
        {
            try
            {
                Write(scan);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                _warn($"Scans cannot be written to {_directory}. Free some space, or lower budget_mb under [scans].");
                _files.Remove(scan.Band);
            }
            _text.GetStringBuilder().Clear();
        }
    }

    private void Write(Scan scan)
    {
        OpenFile file = FileFor(scan);
        file.Writer.Write(scan.Utc, row => scan.LevelsDb.AsMemory(file.Rows[row], row.Steps));
        byte[] bytes = Encoding.UTF8.GetBytes(_text.ToString());
        File.AppendAllBytes(file.Path, bytes);
        file.Bytes += bytes.Length;
        bool isOverBudget = _usedBytes > _settings.BudgetBytes - bytes.Length;
        _usedBytes = isOverBudget ? DeleteOldest() : _usedBytes + bytes.Length;
    }

    private OpenFile FileFor(Scan scan)
    {
        OpenFile? open = _files.GetValueOrDefault(scan.Band);
        if (open?.Day == scan.Utc.Date && open.Bytes <= _settings.BudgetBytes / FilesInBudget && File.Exists(open.Path))
        {
            return open;
        }
        Directory.CreateDirectory(_directory);
        string name = string.Concat(
            scan.Band.Name.Take(40).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-')
        );
        string path = Path.Combine(
            _directory,
            $"{name}_{scan.Band.Rasters[0][0].FrequencyHz}_{scan.Utc:yyyy-MM-dd_HHmmss}.sm1809"
        );
        Dictionary<SweepRow, int> rows = RowsOf(scan.Band);
        Sm1809Writer writer = new(
            _text,
            rows.Keys,
            scan.Header.CalibratedSource,
            scan.Header.Site,
            scan.Utc,
            _settings.EveryS
        );
        _files[scan.Band] = new(path, scan.Utc.Date, rows, writer);
        return _files[scan.Band];
    }

    /// <returns>The bytes that remain.</returns>
    private long DeleteOldest()
    {
        long allBytes = 0;
        long keptBytes = 0;
        foreach (
            FileInfo file in new DirectoryInfo(_directory)
                .GetFiles("*.sm1809")
                .OrderByDescending(file => file.LastWriteTimeUtc)
        )
        {
            allBytes += file.Length;
            if (allBytes > _settings.BudgetBytes)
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

    private sealed record OpenFile(string Path, DateTime Day, Dictionary<SweepRow, int> Rows, Sm1809Writer Writer)
    {
        public long Bytes { get; set; }
    }
}
