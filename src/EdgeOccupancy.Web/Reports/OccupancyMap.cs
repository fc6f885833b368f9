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
    private readonly Dictionary<(string, string), (double DbS, double S)[]> _noise = [];
    private int _openRow;

    public OccupancyMap(Timeline timeline, int? resolutionS)
    {
        _timeline = timeline;
        StepS = StepFor(
            timeline,
            resolutionS ?? timeline.StepS,
            Math.Min(MostRows, MostCells / Math.Max(1, timeline.Channels.Count))
        );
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
        double leastS =
            timeline.Campaigns.Sum(campaign => (campaign.EndUtc - campaign.StartUtc).TotalSeconds)
            / Math.Max(1, mostRows);
        int stepS = finestS;
        while (
            stepS < leastS
            || (
                stepS > finestS
                && 3600 % stepS != 0
                && !(stepS % 3600 == 0 && (86_400 % stepS == 0 || stepS % 86_400 == 0))
            )
        )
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
            var key = (record.Band.Name, record.Source.LevelUnit);
            ref var sum = ref (_noise.GetValueOrDefault(key) ?? (_noise[key] = new (double, double)[_rows.Count]))[row];
            double weightS = hop.Visits * Occupancy.SpacingS(hop) * hop.Channels.Length;
            sum = (sum.DbS + (hop.NoiseDb * weightS), sum.S + weightS);
        }
    }

    public double?[] NoiseDb(string band, string unit) =>
        [
            .. (_noise.GetValueOrDefault((band, unit)) ?? []).Select(sum =>
                sum.S > 0 ? Math.Round(sum.DbS / sum.S, 2) : (double?)null
            ),
        ];

    /// <summary>The cells are deflated, one channel after another.</summary>
    public MapModel Finish(IEnumerable<ChannelInfo> channels)
    {
        CloseRow();
        return new(
            StepS,
            [.. _rows.Keys.Select(UtcTime.UnixS)],
            Packing.Deflate(channels.Select(channel => (ReadOnlyMemory<byte>)_cells[channel.Index]))
        );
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
                BinaryPrimitives.WriteUInt16LittleEndian(
                    cell,
                    (ushort)Math.Max(Math.Sign(occupancy.BusyS), Math.Round(100 * occupancy.Percent))
                );
                cell[2] = (byte)Math.Clamp(Math.Round(255 * occupancy.CoveredS / StepS), 1, 255);
            }
        }
        _open.Clear();
    }
}
