using System.Runtime.InteropServices;
using EdgeOccupancy.Core;
using EdgeOccupancy.Receivers.Drivers;

namespace EdgeOccupancy.Receivers.Soapy;

/// <param name="Source">What to write in the configuration to select it.</param>
internal sealed record SoapyDevice(string Source, string Label, string? Tuner)
{
    public bool IsBlogV4 { get; init; }
}

/// <summary>Loads SoapySDR, routes its log, and lists what it finds.</summary>
internal static unsafe class SoapyLibrary
{
    private static Action<string>? s_warn;

    [ThreadStatic]
    private static bool t_lostDatagram;

    [ThreadStatic]
    private static int? t_gravestLevel;

    public static void Load(Action<string> warn)
    {
        if (!NativeLibrary.TryLoad(SoapyNative.Library, out _))
        {
            throw new InputException(
                "SoapySDR 0.8 is not installed. Install it with the module for your receiver: "
                    + "sudo apt install soapysdr0.8-module-rtlsdr"
            );
        }
        s_warn = warn;
        DriverChatter.Listen(warn);
        SoapyNative.RegisterLogHandler(&OnLog);
    }

    /// <param name="arguments">The default keeps SoapyRemote from calling out to the whole network.</param>
    public static List<SoapyDevice> Devices(string arguments = "soapy_remote_no_deeper=1")
    {
        SoapyNative.Kwargs* list = SoapyNative.Enumerate(arguments, out nuint count);
        List<SoapyDevice> devices = [];
        for (SoapyNative.Kwargs* found = list; found < list + count; found++)
        {
            Dictionary<string, string> facts = [];
            for (nuint k = 0; k < found->Size; k++)
            {
                facts[SoapyNative.Text(found->Keys[k])] = SoapyNative.Text(found->Values[k]);
            }
            string driver = facts.GetValueOrDefault("driver", "");
            string serial = facts.GetValueOrDefault("serial") is { Length: > 0 } known ? $",serial={known}" : "";
            devices.Add(
                new(
                    $"soapy:driver={driver}{serial}",
                    facts.GetValueOrDefault("label", driver),
                    facts.GetValueOrDefault("tuner")
                )
                {
                    IsBlogV4 =
                        facts.GetValueOrDefault("manufacturer") == "RTLSDRBlog"
                        && facts.GetValueOrDefault("product") == "Blog V4",
                }
            );
        }
        SoapyNative.KwargsListClear(list, count);
        return devices;
    }

    /// <summary>
    /// Whether SoapyRemote has missed a datagram, on this thread, since this was last asked. Its read succeeds even so.
    /// </summary>
    public static bool TakeLostDatagram()
    {
        bool wasLost = t_lostDatagram;
        t_lostDatagram = false;
        return wasLost;
    }

    /// <summary>Some drivers only log a failure. This tells of one on this thread since it was last asked.</summary>
    public static bool TakeLoggedFailure(Driver driver)
    {
        int? level = t_gravestLevel;
        t_gravestLevel = null;
        return level <= (driver.OnlyWarnsOfFailure ? SoapyNative.LogWarning : SoapyNative.LogError);
    }

    [UnmanagedCallersOnly]
    private static void OnLog(int level, byte* message)
    {
        try
        {
            t_gravestLevel = Math.Min(level, t_gravestLevel ?? level);
            t_lostDatagram |= level == SoapyNative.LogStreamStatus && *message == 'S';
            if (level <= SoapyNative.LogWarning)
            {
                s_warn?.Invoke($"SoapySDR: {SoapyNative.Text(message)}");
            }
        }
        catch (Exception)
        {
            // An exception that crossed into C++ would end the process, and a lost log line does not justify that.
        }
    }
}
