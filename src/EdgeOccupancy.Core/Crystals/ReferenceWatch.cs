using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Crystals;

/// <summary>
/// Finds the steady signals near the transmitter whose frequency is known. Any of them may be that one.
/// </summary>
internal sealed class ReferenceWatch
{
    private const double CellHz = 300;

    /// <summary>Half the width of an FM broadcast signal.</summary>
    private const double WidestHalfHz = 130_000;
    private const int FewestLooks = 3;
    private const int MostLooks = 6;
    private const int MostSignals = 6;
    private const double LeastOverNoiseDb = 9;
    private const double EdgeDb = 25;

    /// <summary>Gaps this narrow lie between the lines of one modulated signal.</summary>
    private const int BridgedCells = 5;

    private readonly double _referenceHz;

    /// <summary>Averaged in dB, in which a signal that comes and goes weighs little.</summary>
    private readonly double[] _cellsDb;
    private int _looks;

    public ReferenceWatch(double referenceHz)
    {
        _referenceHz = referenceHz;
        double reachHz = (PpmCurve.ReachPpm * 1e-6 * referenceHz) + WidestHalfHz;
        _cellsDb = new double[(2 * (int)(reachHz / CellHz)) + 1];
    }

    /// <summary>It has been looked for often enough to tell whether it is there.</summary>
    public bool HasSearched => _looks >= FewestLooks;

    /// <param name="spectrum">Taken with no correction.</param>
    public void Add(Spectrum spectrum)
    {
        _looks = Math.Min(_looks + 1, MostLooks);
        for (int cell = 0; cell < _cellsDb.Length; cell++)
        {
            double levelDb = Decibels.FromPower(spectrum.PowerAround(_referenceHz + OffsetHz(cell), CellHz));
            _cellsDb[cell] = double.Lerp(_cellsDb[cell], levelDb, 1.0 / _looks);
        }
    }

    /// <summary>For each signal, the crystal's error if it is the reference.</summary>
    public List<PpmReading> Readings()
    {
        List<PpmReading> readings = [];
        double[] cellsDb = [.. _cellsDb];
        double leastDb = cellsDb.Order().ElementAt(cellsDb.Length / 10) + LeastOverNoiseDb;
        for (int signal = 0; signal < MostSignals && HasSearched && cellsDb.Max() > leastDb + 3; signal++)
        {
            int peak = Array.IndexOf(cellsDb, cellsDb.Max());
            double edgeDb = Math.Max(leastDb, cellsDb[peak] - EdgeDb);
            int first = Edge(cellsDb, peak, -1, edgeDb);
            int last = Edge(cellsDb, peak, 1, edgeDb);
            if (StandsAlone(cellsDb, first, last))
            {
                readings.Add(ReadingOf(cellsDb, first, last));
            }
            cellsDb.AsSpan(first..(last + 1)).Fill(double.NegativeInfinity);
        }
        return readings.FindAll(reading => Math.Abs(reading.Ppm) < PpmCurve.ReachPpm);
    }

    private static int Edge(double[] cellsDb, int peak, int side, double edgeDb)
    {
        int edge = peak;
        for (int cell = peak; cell >= 0 && cell < cellsDb.Length && Math.Abs(cell - edge) <= BridgedCells; cell += side)
        {
            edge = cellsDb[cell] > edgeDb ? cell : edge;
        }
        return edge;
    }

    /// <summary>
    /// It is neither cut off by the end of the search, nor the skirt of a signal that was taken out before.
    /// </summary>
    private static bool StandsAlone(double[] cellsDb, int first, int last) =>
        first >= BridgedCells
        && last + BridgedCells < cellsDb.Length
        && !cellsDb.AsSpan((first - BridgedCells)..(last + BridgedCells + 1)).Contains(double.NegativeInfinity);

    private double OffsetHz(int cell) => (cell - (_cellsDb.Length / 2)) * CellHz;

    private PpmReading ReadingOf(double[] cellsDb, int first, int last)
    {
        int[] cells = [.. Enumerable.Range(first, last - first + 1)];
        double power = cells.Sum(cell => Decibels.ToPower(cellsDb[cell]));
        double offsetHz = cells.Sum(cell => OffsetHz(cell) * Decibels.ToPower(cellsDb[cell])) / power;

        // Modulation moves the centre of a few short looks by some hundredths of the signal's width.
        double deviationHz = 0.025 * cells.Length * CellHz;
        return new(-1e6 * offsetHz / _referenceHz, double.Hypot(0.2, 1e6 * deviationHz / _referenceHz));
    }
}
