using System.Runtime.InteropServices;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Node.Board;

/// <summary>What Linux knows about its own clock.</summary>
internal static partial class SystemClock
{
    private const string BootIdPath = "/proc/sys/kernel/random/boot_id";

    public static string BootId { get; } =
        File.Exists(BootIdPath) ? File.ReadAllText(BootIdPath).Trim() : Guid.NewGuid().ToString();

    public static TimeReading Read(TimeProvider time) => Read(time, IsSynchronised);

    public static TimeReading Read(TimeProvider time, Func<bool> isSynchronised)
    {
        // Trust is asked first, since a time service steps the clock before it vouches for it.
        bool isVouchedFor = isSynchronised();
        TimeSpan before = time.Monotonic();
        DateTime now = time.GetUtcNow().UtcDateTime;
        // A pause between the two readings would look like a step.
        if (time.Monotonic() - before >= TimeSpan.FromSeconds(0.1))
        {
            return Read(time, isSynchronised);
        }
        bool isTrusted = isVouchedFor && BuildDate.Allows(now);
        return new(isTrusted ? ClockSource.Ntp : ClockSource.Unsynchronised, now - before);
    }

    /// <summary>Whether a time service, whichever it is, has told the kernel that the clock is right.</summary>
    private static unsafe bool IsSynchronised()
    {
        const int TimexBytes = 256;
        const int Unsynchronised = 5;
        // With its first field zero, the call only reads.
        byte* timex = stackalloc byte[TimexBytes];
        return Adjtimex(timex) is >= 0 and < Unsynchronised;
    }

    [LibraryImport("libc", EntryPoint = "adjtimex")]
    private static unsafe partial int Adjtimex(byte* timex);
}
