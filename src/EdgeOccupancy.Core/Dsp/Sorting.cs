namespace EdgeOccupancy.Core.Dsp;

internal static class Sorting
{
    /// <summary>For the measuring thread. Under native AOT, a plain Sort() allocates a delegate in every call.</summary>
    public static void SortWithoutAllocating<T>(this Span<T> values)
        where T : struct, IComparable<T> => values.Sort(static (a, b) => a.CompareTo(b));
}
