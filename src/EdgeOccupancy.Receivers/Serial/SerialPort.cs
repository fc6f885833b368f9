using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace EdgeOccupancy.Receivers.Serial;

/// <summary>
/// A raw USB serial port, through libc: System.IO.Ports would put a second native library beside the binary.
/// </summary>
internal sealed unsafe partial class SerialPort : IDisposable
{
    private const int ReadWrite = 2;
    private const int NoControllingTerminal = 0x100;
    private const int NonBlocking = 0x800;
    private const int CloseOnExec = 0x80000;
    private const int Baud115200 = 0x1002;
    private const int ExclusiveNow = 2 | 4;
    private const int Interrupted = 4;
    private readonly SafeFileHandle _port;
    private readonly string _path;
    private readonly byte[] _buffer = new byte[4096];
    private int _next;
    private int _end;

    public SerialPort(string path)
    {
        _path = path;
        int descriptor = Open(path, ReadWrite | NoControllingTerminal | NonBlocking | CloseOnExec);
        if (descriptor < 0)
        {
            throw new ReceiverException(
                $"{path} cannot be opened ({Marshal.GetLastPInvokeErrorMessage()}). "
                    + "Check the cable, and that this user is in the group dialout."
            );
        }
        _port = new(descriptor, ownsHandle: true);
        byte* termios = stackalloc byte[256];
        bool isFreePort = GetAttributes(_port, termios) == 0 && Flock(_port, ExclusiveNow) == 0;
        MakeRaw(termios);
        if (!isFreePort || SetSpeed(termios, Baud115200) != 0 || SetAttributes(_port, 0, termios) != 0)
        {
            _port.Dispose();
            throw new ReceiverException(
                $"{path} is no serial port, or another program has it. Check the name, and stop that program."
            );
        }
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        fixed (byte* start = bytes)
        {
            if (Write(_port, start, bytes.Length) != bytes.Length)
            {
                throw Silent();
            }
        }
    }

    /// <summary>Null when nothing came in time.</summary>
    public byte? TryRead(TimeSpan timeout)
    {
        while (_next == _end)
        {
            PollRequest request = new() { Descriptor = (int)_port.DangerousGetHandle(), Events = 1 };
            int ready = Poll(&request, 1, (int)timeout.TotalMilliseconds);
            if (ready == 0)
            {
                return null;
            }
            if (ready > 0 || Marshal.GetLastPInvokeError() != Interrupted)
            {
                fixed (byte* start = _buffer)
                {
                    _next = 0;
                    _end = 0;
                    int count = (int)Read(_port, start, _buffer.Length);
                    if (count <= 0)
                    {
                        throw Silent();
                    }

                    _end = count;
                }
            }
        }
        return _buffer[_next++];
    }

    public ReceiverException Silent() =>
        new($"The receiver on {_path} has stopped answering as it should. Check its cable, and that it is a tinySA.");

    public void Dispose() => _port.Dispose();

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "flock")]
    private static partial int Flock(SafeFileHandle port, int operation);

    [LibraryImport("libc", EntryPoint = "tcgetattr")]
    private static partial int GetAttributes(SafeFileHandle port, byte* termios);

    [LibraryImport("libc", EntryPoint = "tcsetattr")]
    private static partial int SetAttributes(SafeFileHandle port, int when, byte* termios);

    [LibraryImport("libc", EntryPoint = "cfmakeraw")]
    private static partial void MakeRaw(byte* termios);

    [LibraryImport("libc", EntryPoint = "cfsetspeed")]
    private static partial int SetSpeed(byte* termios, int speed);

    [LibraryImport("libc", EntryPoint = "poll", SetLastError = true)]
    private static partial int Poll(PollRequest* requests, nuint count, int timeoutMs);

    [LibraryImport("libc", EntryPoint = "read")]
    private static partial nint Read(SafeFileHandle port, byte* buffer, nint count);

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(SafeFileHandle port, byte* buffer, nint count);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Events;
        public short Returned;
    }
}
