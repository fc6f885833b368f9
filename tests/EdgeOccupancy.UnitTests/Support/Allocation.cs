namespace EdgeOccupancy.UnitTests;

internal static class Allocation
{
    /// <summary>
    /// The least of three stretches of steps, numbered from 1. A collection that another test causes can add some
    /// kilobytes to a thread's count. What the steps themselves allocate shows in every stretch.
    /// </summary>
    public static long BytesIn(int steps, Action<int> step)
    {
        long leastBytes = long.MaxValue;
        for (int first = 1; first < 3 * steps; first += steps)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int k = first; k < first + steps; k++)
            {
                step(k);
            }
            leastBytes = Math.Min(leastBytes, GC.GetAllocatedBytesForCurrentThread() - before);
        }
        return leastBytes;
    }
}
