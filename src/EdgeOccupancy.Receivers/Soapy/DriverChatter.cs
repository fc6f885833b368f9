using System.Runtime.InteropServices;
using System.Text;

namespace EdgeOccupancy.Receivers.Soapy;

/// <summary>
/// Listens to what drivers print through C's stderr. When an R820T fails to lock, the call succeeds, the band looks
/// empty, and a line there is the only sign. It also keeps a driver from waiting on a blocked log.
/// </summary>
internal static unsafe partial class DriverChatter
{
    private static Action<string>? s_warn;

    [ThreadStatic]
    private static bool t_unlocked;

    /// <summary>
    /// A librtlsdr that can drive a Blog V4 says so whenever it opens one. It has no other sign of its version.
    /// </summary>
    public static bool KnowsBlogV4 { get; private set; }

    public static void Listen(Action<string> warn)
    {
        Action<string>? earlier = Interlocked.Exchange(ref s_warn, warn);
        if (earlier is not null)
        {
            return;
        }
        if (!NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "stderr", out nint stderr))
        {
            return;
        }
        nint stream = OpenCookie(0, "w", new() { Write = &OnWrite });
        if (stream != 0)
        {
            SetBuffer(stream, 0);
            *(nint*)stderr = stream;
        }
    }

    /// <summary>Whether a driver has complained, on this thread, since this was last asked.</summary>
    public static bool TakeLockFailure()
    {
        bool unlocked = t_unlocked;
        t_unlocked = false;
        return unlocked;
    }

    [UnmanagedCallersOnly]
    private static nint OnWrite(nint cookie, byte* bytes, nint count)
    {
        try
        {
            ReadOnlySpan<byte> text = new(bytes, (int)count);
            KnowsBlogV4 |= text.IndexOf("Blog V4 Detected"u8) >= 0;
            if (text.IndexOf("PLL not locked"u8) >= 0)
            {
                t_unlocked = true;
            }
            else if (text.IndexOf("rror"u8) >= 0 || text.IndexOf("ail"u8) >= 0)
            {
                s_warn?.Invoke($"driver: {Encoding.UTF8.GetString(text).Trim()}");
            }
        }
        catch (Exception)
        {
            // An exception that crossed into C would end the process.
        }
        return count;
    }

    [LibraryImport("libc", EntryPoint = "fopencookie", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint OpenCookie(nint cookie, string mode, CookieFunctions functions);

    [LibraryImport("libc", EntryPoint = "setbuf")]
    private static partial void SetBuffer(nint stream, nint buffer);

    [StructLayout(LayoutKind.Sequential)]
    private struct CookieFunctions
    {
        public nint Read;
        public delegate* unmanaged<nint, byte*, nint, nint> Write;
        public nint Seek;
        public nint Close;
    }
}
