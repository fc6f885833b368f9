using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Node.Measuring;

/// <param name="Bands">By name.</param>
/// <param name="EveryS">The least time between two scans that are kept.</param>
internal sealed record ScanSettings(HashSet<string> Bands, double EveryS, long BudgetBytes);

/// <summary>A band whose scans are kept, as the runs of adjacent channels that SM.1809 lists.</summary>
internal sealed record ScannedBand(string Name, List<Channel[]> Rasters);

/// <summary>One level for each channel of a band, raster after raster.</summary>
internal sealed record Scan(ScannedBand Band, DateTime Utc, float[] LevelsDb, RecordHeader Header);

/// <summary>Gathers the looks of one sweep into a scan of each chosen band.</summary>
internal sealed class ScanCounter : ICounter
{
    private readonly ScanSettings _settings;
    private readonly Func<Scan, bool> _offer;

    /// <summary>By group: the scan that it belongs to, and its channels' places in that.</summary>
    private readonly (OpenScan Scan, int[] Places)?[] _groups;

    /// <param name="offer">Says whether it took the scan. It must not wait.</param>
    public ScanCounter(Layout layout, ScanSettings settings, Func<Scan, bool> offer)
    {
        _settings = settings;
        _offer = offer;
        _groups = new (OpenScan, int[])?[layout.Groups.Count];
        foreach (
            var groups in layout
                .Groups.GroupBy(group => group.Band.Info.Name)
                .Where(band => settings.Bands.Contains(band.Key))
        )
        {
            List<Channel[]> rasters = Rasters.Of(groups.SelectMany(group => group.Channels));
            var places = rasters
                .SelectMany(raster => raster)
                .Index()
                .ToDictionary(each => each.Item, each => each.Index);
            OpenScan scan = new(new(groups.Key, rasters));
            foreach (RecordedGroup group in groups)
            {
                _groups[group.Index] = (scan, Array.ConvertAll(group.Channels, channel => places[channel]));
            }
        }
    }

    public void Count(in DecidedLook look)
    {
        if (look.IsObserved && _groups[look.Group.Index] is var (scan, places))
        {
            Add(look, scan, places);
        }
    }

    private void Add(in DecidedLook look, OpenScan scan, int[] places)
    {
        // A group that comes again begins the next sweep.
        if (scan.Groups.Contains(look.Group.Index))
        {
            Finish(scan, look.Header);
        }
        if (scan.Groups.Count == 0)
        {
            scan.Utc = look.Time;
        }
        scan.Groups.Add(look.Group.Index);
        for (int k = 0; k < places.Length; k++)
        {
            scan.LevelsDb[places[k]] = look.LevelsDb[k];
        }
    }

    private void Finish(OpenScan scan, RecordHeader header)
    {
        if ((scan.Utc - scan.LastKeptUtc).Duration().TotalSeconds >= _settings.EveryS)
        {
            bool wasTaken = _offer(new(scan.Band, scan.Utc, [.. scan.LevelsDb], header));
            scan.LastKeptUtc = wasTaken ? scan.Utc : scan.LastKeptUtc;
        }
        Array.Fill(scan.LevelsDb, float.NaN);
        scan.Groups.Clear();
    }

    private sealed class OpenScan(ScannedBand band)
    {
        public ScannedBand Band => band;

        public HashSet<int> Groups { get; } = [];

        public float[] LevelsDb { get; } = [.. Enumerable.Repeat(float.NaN, band.Rasters.Sum(raster => raster.Length))];

        public DateTime Utc { get; set; }

        public DateTime LastKeptUtc { get; set; }
    }
}
