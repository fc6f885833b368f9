namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>Measures the stretch that holds 99 % of a signal's power.</summary>
internal static class OccupiedWidth
{
    private const double OutsideShare = 0.005;

    /// <summary>The window's blur adds little to a signal that is wider than this many cells.</summary>
    private const int MostCellsToSharpen = 40;
    private const int SharpeningRounds = 5;

    /// <summary>In cells.</summary>
    /// <param name="isBlurred">
    /// Each cell is about one bin of an FFT, whose window spreads even a carrier over three.
    /// </param>
    public static double Of(double[] powers, bool isBlurred)
    {
        double[] cells = [0, .. powers.Select(power => Math.Max(0, power)), 0];
        if (isBlurred && cells.Length <= MostCellsToSharpen)
        {
            cells = Sharpened(cells);
        }
        double total = cells.Sum();
        return PlaceOf(cells, (1 - OutsideShare) * total) - PlaceOf(cells, OutsideShare * total);
    }

    /// <summary>The deconvolution of Richardson and Lucy, which keeps every power positive.</summary>
    private static double[] Sharpened(double[] seen)
    {
        double[] sharp = seen;
        for (int round = 0; round < SharpeningRounds; round++)
        {
            double[] ratios = [.. seen.Zip(Blurred(sharp), (power, expected) => expected > 0 ? power / expected : 0)];
            sharp = [.. sharp.Zip(Blurred(ratios), (power, factor) => power * factor)];
        }
        return sharp;
    }

    /// <summary>As a Hann window and the sharing of bins among cells do together.</summary>
    private static double[] Blurred(double[] powers)
    {
        double Pair(int cell, int away) =>
            powers.ElementAtOrDefault(cell - away) + powers.ElementAtOrDefault(cell + away);
        return [.. powers.Select((power, cell) => (0.54 * power) + (0.22 * Pair(cell, 1)) + (0.01 * Pair(cell, 2)))];
    }

    /// <summary>The place below which this much power lies.</summary>
    private static double PlaceOf(double[] powers, double power)
    {
        double sum = 0;
        for (int cell = 0; cell < powers.Length; cell++)
        {
            if (powers[cell] > 0 && sum + powers[cell] >= power)
            {
                return cell + ((power - sum) / powers[cell]);
            }
            sum += powers[cell];
        }
        return powers.Length;
    }
}
