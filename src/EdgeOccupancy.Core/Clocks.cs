namespace EdgeOccupancy.Core;

internal static class Clocks
{
    /// <summary>The time since boot, which no setting of the wall clock moves.</summary>
    public static TimeSpan Monotonic(this TimeProvider time) => time.GetElapsedTime(0);
}
