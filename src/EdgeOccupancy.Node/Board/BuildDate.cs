namespace EdgeOccupancy.Node.Board;

/// <summary>A clock that says it is earlier than the build is wrong. BuildDate.targets writes the other part.</summary>
internal static partial class BuildDate
{
    /// <summary>A day early, since the clock of the machine that made the commit may have been hours ahead.</summary>
    private static readonly DateTime EarliestUtc = DateTime.UnixEpoch.AddDays(UnixDay - 1);

    public static bool Allows(DateTime utc) => utc >= EarliestUtc;

    public static string Objection(DateTime utc) => $"it says {utc:yyyy-MM-dd}, which is before this program was built";
}
