using System.Numerics;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Looks.Floor;

/// <summary>
/// Learns from the noise how a receiver's response falls towards the edges of its span, and takes that out. Only a
/// smooth, bounded fall away from the middle is learned, so that no carrier can become part of the shape.
/// </summary>
internal sealed class Passband
{
    private const int ZonesPerSide = 12;
    private const int Zones = 2 * ZonesPerSide;
    private const double ZoneWidth = HopPlan.UsableShare / Zones;

    /// <summary>The zones on each side that no receiver's filter touches.</summary>
    private const int FlatZones = 7;
    private const int LooksPerUpdate = 16;

    /// <summary>The shape is that of the hardware, so once it is known few looks need be spent on it.</summary>
    private const int EagerLooks = 256;
    private const int LaterEvery = 16;
    private const double KeptShare = 0.95;
    private const double SmallestDropDb = 0.3;
    private const double LargestDropDb = 8;

    private readonly double[] _cellOffsets;
    private readonly int[] _cellZones;
    private readonly float[] _cellGains;
    private readonly float[] _binGains;
    private readonly double[] _sums = new double[Zones];
    private readonly double[] _averages = new double[Zones];
    private readonly double[] _dropsDb = new double[Zones];
    private long _looks;
    private long _learned;

    public Passband(NoiseCells cells, int fftSize)
    {
        _cellOffsets = cells.Offsets;
        _cellZones = Array.ConvertAll(cells.Offsets, offset => (int)((offset / ZoneWidth) + ZonesPerSide));
        _cellGains = [.. cells.Offsets.Select(_ => 1f)];
        _binGains = new float[fftSize];
    }

    public bool IsFlat { get; private set; } = true;

    public void FlattenCells(ReadOnlySpan<float> cells, Span<float> flattened)
    {
        for (int cell = 0; cell < cells.Length; cell++)
        {
            flattened[cell] = cells[cell] * _cellGains[cell];
        }
    }

    public void FlattenBins(float[] bins)
    {
        for (int first = 0; first < _binGains.Length && !IsFlat; first += Lanes.Count)
        {
            (new Vector<float>(bins, first) * new Vector<float>(_binGains, first)).CopyTo(bins, first);
        }
    }

    /// <param name="cells">As they were received.</param>
    /// <param name="floor">In a flattened cell.</param>
    public void Learn(ReadOnlySpan<float> cells, double floor, double averages)
    {
        _looks++;
        if (floor <= 0 || (_looks > EagerLooks && _looks % LaterEvery != 0))
        {
            return;
        }
        double signalAbove = floor * Math.Max(2.5, 1 + (5 / Math.Sqrt(averages)));
        for (int cell = 0; cell < cells.Length; cell++)
        {
            if (cells[cell] * _cellGains[cell] < signalAbove)
            {
                _sums[_cellZones[cell]] += averages * cells[cell] / floor;
                _averages[_cellZones[cell]] += averages;
            }
        }
        _learned++;
        if (_learned % LooksPerUpdate == 0)
        {
            FindDrops();
            FillGains();
        }
    }

    private void FindDrops()
    {
        double flatLevel = FlatLevel();
        foreach (int side in (ReadOnlySpan<int>)[-1, 1])
        {
            double dropDb = 0;
            for (int step = 0; step < ZonesPerSide; step++)
            {
                int zone = side > 0 ? ZonesPerSide + step : ZonesPerSide - 1 - step;
                double seenDb = Decibels.FromPower(flatLevel * _averages[zone] / _sums[zone]);
                double chanceDb = 3 * 4.34 / Math.Sqrt(_averages[zone]);
                double mostDb = LargestDropDb * Math.Pow((step + 1.0) / ZonesPerSide, 3);
                if (seenDb > SmallestDropDb + chanceDb)
                {
                    dropDb = Math.Max(dropDb, Math.Min(seenDb, mostDb));
                }
                _dropsDb[zone] = dropDb;
                _sums[zone] *= KeptShare;
                _averages[zone] *= KeptShare;
            }
        }
    }

    /// <summary>Weak signals lift some zones, so it is taken from the quieter ones. NaN when most are full.</summary>
    private double FlatLevel()
    {
        Span<double> levels = stackalloc double[2 * FlatZones];
        int count = 0;
        for (int zone = ZonesPerSide - FlatZones; zone < ZonesPerSide + FlatZones; zone++)
        {
            if (_averages[zone] > 0)
            {
                levels[count] = _sums[zone] / _averages[zone];
                count++;
            }
        }
        levels[..count].SortWithoutAllocating();
        return count < FlatZones ? double.NaN : levels[count / 3];
    }

    private void FillGains()
    {
        bool wasFlat = IsFlat;
        IsFlat = !_dropsDb.AsSpan().ContainsAnyExcept(0);
        if (IsFlat && wasFlat)
        {
            return;
        }
        for (int cell = 0; cell < _cellGains.Length; cell++)
        {
            _cellGains[cell] = GainAt(_cellOffsets[cell]);
        }
        for (int bin = 0; bin < _binGains.Length; bin++)
        {
            _binGains[bin] = GainAt(((double)bin / _binGains.Length) - 0.5);
        }
    }

    /// <summary>Along straight lines between the zones' middles, and on for one zone beyond the outermost.</summary>
    private float GainAt(double offset)
    {
        double place = Math.Clamp((offset / ZoneWidth) + ZonesPerSide - 0.5, -1, Zones);
        int below = Math.Clamp((int)place, 0, Zones - 2);
        return (float)Decibels.ToPower(double.Lerp(_dropsDb[below], _dropsDb[below + 1], place - below));
    }
}
