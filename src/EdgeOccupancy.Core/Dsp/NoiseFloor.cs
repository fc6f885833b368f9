using System.Runtime.CompilerServices;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>
/// The noise in one observation, judged across frequency alone, so that no constant carrier can ever become part of it.
/// </summary>
/// <param name="Power">Per cell.</param>
/// <param name="Crowded">Too little of the span lies at this level for it to be the noise.</param>
internal readonly record struct NoiseFloor(double Power, bool Crowded)
{
    public const int FewestCells = 16;

    /// <param name="cells">Powers in equal slices of the span. They are reordered.</param>
    /// <param name="averages">Independent values averaged in each cell.</param>
    public static NoiseFloor Estimate(Span<float> cells, double averages) =>
        Estimate(cells, averages, assumed: false, static power => power);

    /// <param name="assumed">
    /// There may be more averages than that, so the correction is no larger than the spread of the cells bears out.
    /// </param>
    public static NoiseFloor EstimateFromDb(Span<float> cellsDb, double averages, bool assumed) =>
        Estimate(cellsDb, averages, assumed, Decibels.ToPower);

    private static NoiseFloor Estimate(Span<float> cells, double averages, bool assumed, Func<double, double> toPower)
    {
        int fifth = Math.Max(1, (cells.Length + 2) / 5);
        int third = Math.Max(fifth, cells.Length / 3);
        MoveToSortedPlace(cells, third);
        MoveToSortedPlace(cells[..third], fifth - 1);
        double sum = 0;
        foreach (float cell in cells[..fifth])
        {
            sum += toPower(cell);
        }
        double quietestMean = sum / fifth;
        double powerAtThird = toPower(cells[third]);
        double floor = quietestMean / NoiseStatistics.QuietestFifthBias(averages);
        // In decibels, noise has its quietest fifth 1.4 deviations under its mean, and its lower third ends 0.43 under
        // it.
        if (assumed)
        {
            double floorBySpread = quietestMean * Math.Pow(powerAtThird / quietestMean, 1.4 / (1.4 - 0.43));
            floor = Math.Min(floor, floorBySpread);
        }
        return new(floor, Crowded: powerAtThird > 2 * floor);
    }

    /// <summary>
    /// Quickselect: afterwards nothing before <paramref name="rank"/> is greater than the value there.
    /// </summary>
    private static void MoveToSortedPlace(Span<float> values, int rank)
    {
        while (values.Length > 1)
        {
            float pivot = values[rank];
            int lower = MoveToFront(values, pivot);
            if (rank < lower)
            {
                values = values[..lower];
                continue;
            }

            // Only the pivot's equals can be left at the front, and a log in whole dB has many.
            int passed = lower > 0 ? lower : Math.Max(1, MoveToFront(values, float.BitIncrement(pivot)));
            if (rank < passed)
            {
                return;
            }
            values = values[passed..];
            rank -= passed;
        }
    }

    /// <summary>It has no branch on the values, since for noise the processor would guess half of them wrong.</summary>
    /// <returns>How many lie under the limit.</returns>
    private static int MoveToFront(Span<float> values, float limit)
    {
        int under = 0;
        for (int k = 0; k < values.Length; k++)
        {
            float value = values[k];
            values[k] = values[under];
            values[under] = value;
            under += Unsafe.BitCast<bool, byte>(value < limit);
        }
        return under;
    }
}
