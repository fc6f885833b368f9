namespace EdgeOccupancy.Hub;

/// <summary>
/// Keeps the hub's memory near what it really holds. LiteDB's pages have finalizers, so each file that is opened leaves
/// megabytes in the oldest generation, and the runtime lets hundreds of them pile up there.
/// </summary>
internal static class GarbageLimit
{
    private const long LeastSpareBytes = 32 << 20;

    private static readonly Lock Collecting = new();
    private static long s_limitBytes = long.MaxValue;

    public static void Start() => s_limitBytes = LeastSpareBytes;

    /// <summary>Call between pieces of work, when little is alive and a collection is quick.</summary>
    public static void Keep()
    {
        using Lock.Scope turn = Collecting.EnterScope();
        if (GC.GetTotalMemory(forceFullCollection: false) <= s_limitBytes)
        {
            return;
        }
        GC.Collect();
        GC.WaitForPendingFinalizers();
        GC.Collect();

        // A hub that holds much must not spend its time collecting.
        long heldBytes = GC.GetTotalMemory(forceFullCollection: false);
        s_limitBytes = heldBytes + Math.Max(LeastSpareBytes, heldBytes / 2);
    }
}
