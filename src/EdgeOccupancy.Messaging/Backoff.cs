namespace EdgeOccupancy.Messaging;

internal static class Backoff
{
    /// <summary>
    /// Doubles from 1 s to at most 15 s. After ten minutes the limit is 2 min, since each attempt costs data on a
    /// metered link.
    /// </summary>
    /// <param name="chance">From 0 to 1; it keeps a fleet from returning all at once.</param>
    public static TimeSpan Delay(int failures, TimeSpan outage, double chance)
    {
        double limitS = outage < TimeSpan.FromMinutes(10) ? 15 : 120;
        return TimeSpan.FromSeconds(Math.Min(limitS, Math.Pow(2, failures - 1)) * (0.5 + (0.45 * chance)));
    }
}
