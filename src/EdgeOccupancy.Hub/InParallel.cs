using System.Runtime.ExceptionServices;

namespace EdgeOccupancy.Hub;

/// <summary>Parallel LINQ cannot be compiled ahead of time, and callers catch errors by their own types.</summary>
internal static class InParallel
{
    public static void For(int count, int threads, Action<int> work)
    {
        try
        {
            Parallel.For(0, count, new() { MaxDegreeOfParallelism = threads }, work);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }
}
