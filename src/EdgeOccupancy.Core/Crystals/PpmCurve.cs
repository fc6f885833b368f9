namespace EdgeOccupancy.Core.Crystals;

/// <summary>How well each possible error of the crystal fits some evidence, as a log likelihood.</summary>
internal sealed class PpmCurve(double[] logs)
{
    /// <summary>No correction goes further than this from the ppm that the user set.</summary>
    public const double ReachPpm = 120;

    /// <summary>The density of an error about which nothing is known.</summary>
    public const double Anywhere = 1 / (2 * ReachPpm);
    public const double StepPpm = 0.1;
    public const int Points = (int)(2 * ReachPpm / StepPpm) + 1;

    public static PpmCurve Flat { get; } = new(new double[Points]);

    private double[] Logs => logs;

    /// <summary>Both pieces of evidence together.</summary>
    public static PpmCurve operator *(PpmCurve a, PpmCurve b) => new([.. a.Logs.Zip(b.Logs, (x, y) => x + y)]);

    public static PpmCurve Of(Func<double, double> density) =>
        new([.. Enumerable.Range(0, Points).Select(point => Math.Log(density(PpmAt(point))))]);

    public static double PpmAt(int point) => (point * StepPpm) - ReachPpm;

    /// <summary>The density of a normal distribution.</summary>
    public static double Bell(double off, double deviation) =>
        Math.Exp(-0.5 * off * off / (deviation * deviation)) / (deviation * Math.Sqrt(Math.Tau));

    /// <summary>Keeps what speaks for an error near this one. Elsewhere it says nothing.</summary>
    public PpmCurve Near(double ppm, double withinPpm) =>
        new([.. Logs.Select((log, point) => Math.Abs(PpmAt(point) - ppm) <= withinPpm ? Math.Max(0, log) : 0)]);

    /// <summary>How much worse this error fits than the best one.</summary>
    public double Misfit(double ppm) => Logs.Max() - Logs[(int)Math.Round((ppm + ReachPpm) / StepPpm)];

    /// <summary>The mean error within a distance of the likeliest one, and the share of the likelihood there.</summary>
    public (double Ppm, double Share) Heaviest(double withinPpm)
    {
        double[] shares = Shares();
        int reach = (int)(withinPpm / StepPpm);
        IEnumerable<int> Around(int middle) =>
            Enumerable.Range(middle - reach, (2 * reach) + 1).Where(point => point is >= 0 and < Points);
        int best = Array.IndexOf(shares, shares.Max());
        double share = Around(best).Sum(point => shares[point]);
        return (Around(best).Sum(point => shares[point] * PpmAt(point)) / share, share);
    }

    /// <summary>The distance from an error within which so much of the likelihood lies.</summary>
    public double RadiusPpm(double aroundPpm, double share)
    {
        double[] shares = Shares();
        double sum = 0;
        foreach (int point in Enumerable.Range(0, Points).OrderBy(point => Math.Abs(PpmAt(point) - aroundPpm)))
        {
            sum += shares[point];
            if (sum >= share)
            {
                return Math.Abs(PpmAt(point) - aroundPpm);
            }
        }
        return 2 * ReachPpm;
    }

    private double[] Shares()
    {
        double highest = Logs.Max();
        double[] weights = Array.ConvertAll(Logs, log => Math.Exp(log - highest));
        double total = weights.Sum();
        return Array.ConvertAll(weights, weight => weight / total);
    }
}
