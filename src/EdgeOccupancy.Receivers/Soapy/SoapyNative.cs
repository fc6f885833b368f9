using System.Runtime.InteropServices;

namespace EdgeOccupancy.Receivers.Soapy;

/// <summary>
/// The part of SoapySDR 0.8's C API that the product uses. The library's name pins the ABI: 0.7 differs under the same
/// symbols.
/// </summary>
internal static unsafe partial class SoapyNative
{
    public const string Library = "libSoapySDR.so.0.8";
    public const int Rx = 1;
    public const int Timeout = -1;
    public const int Corruption = -3;
    public const int Overflow = -4;
    public const int LogError = 3;
    public const int LogWarning = 4;

    /// <summary>The level of the single letters by which drivers report trouble with a stream.</summary>
    public const int LogStreamStatus = 9;

    public static string Text(byte* utf8) => Marshal.PtrToStringUTF8((nint)utf8) ?? "";

    /// <summary>Reads a string that the caller owns, and frees it.</summary>
    public static string TakeText(byte* utf8)
    {
        string text = Text(utf8);
        Free(utf8);
        return text;
    }

    [LibraryImport(Library, EntryPoint = "SoapySDR_free")]
    public static partial void Free(void* memory);

    [LibraryImport(Library, EntryPoint = "SoapySDR_registerLogHandler")]
    public static partial void RegisterLogHandler(delegate* unmanaged<int, byte*, void> handler);

    /// <summary>Of the calling thread.</summary>
    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_lastError")]
    public static partial byte* LastError();

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_fromString", StringMarshalling = StringMarshalling.Utf8)]
    public static partial Kwargs KwargsFromString(string markup);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_clear")]
    public static partial void KwargsClear(ref Kwargs arguments);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargsList_clear")]
    public static partial void KwargsListClear(Kwargs* list, nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_enumerateStrArgs", StringMarshalling = StringMarshalling.Utf8)]
    public static partial Kwargs* Enumerate(string arguments, out nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_makeStrArgs", StringMarshalling = StringMarshalling.Utf8)]
    public static partial DeviceHandle Make(string arguments);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getDriverKey")]
    public static partial byte* GetDriverKey(DeviceHandle device);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getHardwareKey")]
    public static partial byte* GetHardwareKey(DeviceHandle device);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setSampleRate")]
    public static partial int SetSampleRate(DeviceHandle device, int direction, nuint channel, double rateHz);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getSampleRate")]
    public static partial double GetSampleRate(DeviceHandle device, int direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getSampleRateRange")]
    public static partial Range* GetSampleRateRange(
        DeviceHandle device,
        int direction,
        nuint channel,
        out nuint length
    );

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setBandwidth")]
    public static partial int SetBandwidth(DeviceHandle device, int direction, nuint channel, double bandwidthHz);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getBandwidth")]
    public static partial double GetBandwidth(DeviceHandle device, int direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getBandwidthRange")]
    public static partial Range* GetBandwidthRange(DeviceHandle device, int direction, nuint channel, out nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setGainElement", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetGainElement(
        DeviceHandle device,
        int direction,
        nuint channel,
        string name,
        double value
    );

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getGainElement", StringMarshalling = StringMarshalling.Utf8)]
    public static partial double GetGainElement(DeviceHandle device, int direction, nuint channel, string name);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getGainMode")]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool GetGainMode(DeviceHandle device, int direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setGainMode")]
    public static partial int SetGainMode(
        DeviceHandle device,
        int direction,
        nuint channel,
        [MarshalAs(UnmanagedType.U1)] bool automatic
    );

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setGain")]
    public static partial int SetGain(DeviceHandle device, int direction, nuint channel, double gainDb);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getGain")]
    public static partial double GetGain(DeviceHandle device, int direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getGainRange")]
    public static partial Range GetGainRange(DeviceHandle device, int direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_hasFrequencyCorrection")]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool HasFrequencyCorrection(DeviceHandle device, int direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setFrequencyCorrection")]
    public static partial int SetFrequencyCorrection(DeviceHandle device, int direction, nuint channel, double ppm);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getFrequencyCorrection")]
    public static partial double GetFrequencyCorrection(DeviceHandle device, int direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setFrequency")]
    public static partial int SetFrequency(
        DeviceHandle device,
        int direction,
        nuint channel,
        double frequencyHz,
        in Kwargs arguments
    );

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getFrequency")]
    public static partial double GetFrequency(DeviceHandle device, int direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getFrequencyRange")]
    public static partial Range* GetFrequencyRange(DeviceHandle device, int direction, nuint channel, out nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getSettingInfo")]
    public static partial ArgInfo* GetSettingInfo(DeviceHandle device, out nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDRArgInfoList_clear")]
    public static partial void ArgInfoListClear(ArgInfo* list, nuint length);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_writeSetting", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int WriteSetting(DeviceHandle device, string key, string value);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getNativeStreamFormat")]
    public static partial byte* GetNativeStreamFormat(
        DeviceHandle device,
        int direction,
        nuint channel,
        out double fullScale
    );

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setupStream", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint SetupStream(
        DeviceHandle device,
        int direction,
        string format,
        in nuint channels,
        nuint channelCount,
        in Kwargs arguments
    );

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_activateStream")]
    public static partial int ActivateStream(DeviceHandle device, nint stream, int flags, long timeNs, nuint samples);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_deactivateStream")]
    public static partial int DeactivateStream(DeviceHandle device, nint stream, int flags, long timeNs);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_closeStream")]
    public static partial int CloseStream(DeviceHandle device, nint stream);

    /// <summary>The timeout is a C long, which on Linux is as wide as a pointer.</summary>
    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_readStream")]
    public static partial int ReadStream(
        DeviceHandle device,
        nint stream,
        byte** buffers,
        nuint samples,
        int* flags,
        long* timeNs,
        nint timeoutUs
    );

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_unmake")]
    private static partial int Unmake(nint device);

    [StructLayout(LayoutKind.Sequential)]
    public struct Kwargs
    {
        public nuint Size;
        public byte** Keys;
        public byte** Values;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Range
    {
        public double Minimum;
        public double Maximum;
        public double Step;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct ArgInfo
    {
        public byte* Key;
        public byte* Value;
        public byte* Name;
        public byte* Description;
        public byte* Units;
        public int Type;
        public Range Range;
        public nuint OptionCount;
        public byte** Options;
        public byte** OptionNames;
    }

    /// <summary>
    /// SoapySDR caches devices by their arguments, so one must be released fully before it can really be opened again.
    /// </summary>
    public sealed class DeviceHandle() : SafeHandle(0, ownsHandle: true)
    {
        public override bool IsInvalid => handle == 0;

        protected override bool ReleaseHandle() => Unmake(handle) == 0;
    }
}
