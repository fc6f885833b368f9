using System.Buffers.Binary;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Web.Reports;

/// <summary>
/// Gathers the colour map, and each band's noise floor, at a time step that keeps the report's size bounded.
/// A cell is three bytes: hundredths of a percent busy, little-endian, and the covered share of the step in 255ths,
/// where 0 is a gap.
/// </summary>
internal sealed class OccupancyMap
{
    private const int CellBytes = 3;
    private const int MostCells = 1_500_000;
    private const int MostRows = 3000;
    private readonly Timeline _timeline;
    private readonly Dictionary<DateTime, int> _rows = [];
    private readonly List<byte[]> _cells = [];
    private readonly PerChannel<Occupancy> _open = new();
    private readonly Dictionary<(string Band, string Unit), NoiseSum[]> _noise = [];
    private int _openRow;

    public OccupancyMap(Timeline timeline, int? resolutionS)
    {
        _timeline = timeline;
        int mostRows = Math.Min(MostRows, MostCells / Math.Max(1, timeline.Channels.Count));
        StepS = StepFor(timeline, resolutionS ?? timeline.StepS, mostRows);
        foreach (Campaign campaign in timeline.Campaigns)
        {
            // One empty row stands for the whole pause after a campaign.
            DateTime end = campaign == timeline.Campaigns[^1] ? campaign.EndUtc : campaign.EndUtc.AddSeconds(StepS);
            for (DateTime start = UtcTime.Floor(campaign.StartUtc, StepS); start < end; start = start.AddSeconds(StepS))
            {
                _rows.TryAdd(start, _rows.Count);
            }
        }
    }

    public int StepS { get; }

    /// <summary>The finest round multiple of <paramref name="finestS"/> that gives no more than so many rows.</summary>
    public static int StepFor(Timeline timeline, int finestS, int mostRows)
    {
        double measuredS = timeline.Campaigns.Sum(campaign => (campaign.EndUtc - campaign.StartUtc).TotalSeconds);
        double leastS = measuredS / Math.Max(1, mostRows);
        int stepS = finestS;
        while (stepS < leastS || (stepS > finestS && !IsRound(stepS)))
        {
            stepS += finestS;
        }
        return stepS;
    }

    public void Add(Slice slice)
    {
        // A running node may have stored more since the timeline was laid out.
        if (!_rows.TryGetValue(UtcTime.Floor(slice.StartUtc, StepS), out int row))
        {
            return;
        }
        if (row != _openRow)
        {
            CloseRow();
            _openRow = row;
        }
        for (int channel = 0; channel < _timeline.Channels.Count; channel++)
        {
            _open[channel] += slice.Cells[channel].Occupancy;
        }
        foreach (var (record, hop, _) in slice.Hops.Where(each => !double.IsNaN(each.Hop.NoiseDb)))
        {
            NoiseSum[] sums = NoiseSumsOf(record.Band.Name, record.Source.LevelUnit);
            double weightS = hop.Visits * Occupancy.SpacingS(hop) * hop.Channels.Length;
            sums[row] = sums[row].Plus(hop.NoiseDb, weightS);
        }
    }

    public double?[] NoiseDb(string band, string unit)
    {
        NoiseSum[] sums = _noise.GetValueOrDefault((band, unit)) ?? [];
        return [.. sums.Select(sum => sum.MeanDb)];
    }

    /// <summary>The cells are deflated, one channel after another.</summary>
    public MapModel Finish(IEnumerable<ChannelInfo> channels)
    {
        CloseRow();
        long[] startsS = [.. _rows.Keys.Select(UtcTime.UnixS)];
        byte[] cells = Packing.Deflate(channels.Select(channel => (ReadOnlyMemory<byte>)_cells[channel.Index]));
        return new(StepS, startsS, cells);
    }

    private static bool IsRound(int stepS)
    {
        bool dividesHour = 3600 % stepS == 0;
        bool isWholeHours = stepS % 3600 == 0;
        bool fitsDays = 86_400 % stepS == 0 || stepS % 86_400 == 0;
        return dividesHour || (isWholeHours && fitsDays);
    }

    private NoiseSum[] NoiseSumsOf(string band, string unit)
    {
        if (!_noise.TryGetValue((band, unit), out NoiseSum[]? sums))
        {
            sums = new NoiseSum[_rows.Count];
            _noise[(band, unit)] = sums;
        }
        return sums;
    }

    private void CloseRow()
    {
        for (int channel = 0; channel < _timeline.Channels.Count; channel++)
        {
            if (channel == _cells.Count)
            {
                _cells.Add(new byte[CellBytes * _rows.Count]);
            }
            if (_open[channel] is { CoveredS: > 0 } occupancy)
            {
                // Rounding must make neither a busy cell idle nor an observed one a gap.
                Span<byte> cell = _cells[channel].AsSpan(CellBytes * _openRow, CellBytes);
                double hundredthsPct = Math.Max(Math.Sign(occupancy.BusyS), Math.Round(100 * occupancy.Percent));
                BinaryPrimitives.WriteUInt16LittleEndian(cell, (ushort)hundredthsPct);
                cell[2] = (byte)Math.Clamp(Math.Round(255 * occupancy.CoveredS / StepS), 1, 255);
            }
        }
        _open.Clear();
    }

    private readonly record struct NoiseSum(double WeightedDbS, double WeightS)
    {
        public double? MeanDb => WeightS > 0 ? Math.Round(WeightedDbS / WeightS, 2) : null;

        public NoiseSum Plus(double noiseDb, double weightS) =>
            new(WeightedDbS + (noiseDb * weightS), WeightS + weightS);
    }
}
