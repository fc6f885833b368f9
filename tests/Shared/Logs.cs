namespace EdgeOccupancy.Testing;

/// <summary>Writes sweep logs whose content is known.</summary>
internal static class Logs
{
    public const long FirstHz = 100_000_000;
    public const long StepHz = 12_500;
    public const double QuietDb = -50;

    public static DateTime Start { get; } = new(2026, 3, 16, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>As rtl_power writes it, last bin repeated. Step k is at <see cref="FirstHz"/> + k steps.</summary>
    /// <param name="levelDb">By sweep and step.</param>
    public static string RtlPower(
        IEnumerable<DateTime> times,
        Func<int, int, double> levelDb,
        int hops = 1,
        int steps = 32,
        long stepHz = StepHz
    ) =>
        string.Concat(
            from sweep in times.Index()
            from hop in Enumerable.Range(0, hops)
            let levels = Enumerable
                .Range(hop * steps, steps)
                .Select(step => $"{levelDb(sweep.Index, step):0.00}")
                .ToList()
            let lowHz = FirstHz + (hop * steps * stepHz)
            select $"{sweep.Item:yyyy-MM-dd, HH:mm:ss}, {lowHz}, {lowHz + (steps * stepHz)}, {stepHz}.00, 400, "
                + $"{string.Join(", ", levels)}, {levels[^1]}\n"
        );

    public static IEnumerable<DateTime> Every(double seconds, int count, DateTime? start = null) =>
        Enumerable.Range(0, count).Select(k => (start ?? Start).AddSeconds(k * seconds));
}
