using System.Runtime.InteropServices;

namespace EdgeOccupancy.Node.Service;

/// <summary>What Linux knows about its own clock.</summary>
internal static partial class SystemClock
{
    private const string BootIdPath = "/proc/sys/kernel/random/boot_id";

    public static string BootId { get; } = File.Exists(BootIdPath) ? File.ReadAllText(BootIdPath).Trim() : Guid.NewGuid().ToString();

    /// <summary>Whether a time service, whichever it is, has told the kernel that the clock is right.</summary>
    public static unsafe bool IsSynchronised()
    {
        const int TimexBytes = 256, Unsynchronised = 5;
        // With its first field zero, the call only reads.
        byte* timex = stackalloc byte[TimexBytes];
        return Adjtimex(timex) is >= 0 and < Unsynchronised;
    }

    [LibraryImport("libc", EntryPoint = "adjtimex")]
    private static unsafe partial int Adjtimex(byte* timex);
}
