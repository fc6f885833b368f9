using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using static EdgeOccupancy.Receivers.Soapy.SoapyNative;

namespace EdgeOccupancy.Receivers.Soapy;

/// <summary>
/// Applies settings to a device and reads them back, because SoapySDR's default setters do nothing in silence.
/// </summary>
internal static unsafe class SoapySetup
{
    /// <summary>Each driver has its own name for it.</summary>
    private static readonly string[] BiasTeeKeys = ["biastee", "bias_tx", "biasT_ctrl", "biastee_rx"];

    public static DeviceHandle Open(string arguments)
    {
        if (SoapyLibrary.Devices(arguments).Count == 0)
        {
            throw new ReceiverException(
                $"No receiver matches \"soapy:{arguments}\". Check its cable and its SoapySDR module; "
                    + "`edgeocc devices` lists what is attached."
            );
        }
        DeviceHandle device = Make(arguments);
        if (device.IsInvalid)
        {
            throw new ReceiverException(
                $"The receiver \"soapy:{arguments}\" cannot be opened ({Text(LastError())}). "
                    + "Another program or the TV driver may hold it "
                    + "(sudo rmmod dvb_usb_rtl28xxu), or this user may lack access to USB (group plugdev)."
            );
        }

        return device;
    }

    public static void ApplySampleRate(DeviceHandle device, double rateHz)
    {
        // A part in 10,000 moves the outermost channel by about 100 Hz.
        bool wasAccepted = SetSampleRate(device, Rx, 0, rateHz) == 0;
        if (!wasAccepted || Math.Abs((GetSampleRate(device, Rx, 0) / rateHz) - 1) > 1e-4)
        {
            string possible = Describe(TakeRanges(GetSampleRateRange(device, Rx, 0, out nuint count), count));
            throw new InputException(
                $"The receiver cannot sample at {Quantity.Hz(rateHz)}. Set sample_rate under [receiver] to {possible}."
            );
        }
    }

    /// <returns>The gain that the driver reports.</returns>
    public static double ApplyGain(DeviceHandle device, double gainDb)
    {
        var range = GetGainRange(device, Rx, 0);
        if (range.Maximum > range.Minimum && (gainDb < range.Minimum || gainDb > range.Maximum))
        {
            throw new InputException(
                $"The receiver has no gain of {gainDb} dB. "
                    + $"Set gain_db under [receiver] between {range.Minimum} and {range.Maximum}."
            );
        }
        // Automatic gain would move every level, and the threshold's meaning with it.
        Check(SetGainMode(device, Rx, 0, automatic: false), "turn automatic gain off");
        Check(SetGain(device, Rx, 0, gainDb), "set its gain");
        return GetGain(device, Rx, 0);
    }

    /// <returns>The part of the correction that the driver did not take, which tuning must make up.</returns>
    public static double ApplyPpm(DeviceHandle device, double ppm)
    {
        if (!HasFrequencyCorrection(device, Rx, 0))
        {
            return ppm;
        }
        bool wasAccepted = SetFrequencyCorrection(device, Rx, 0, ppm) == 0;
        return wasAccepted ? ppm - GetFrequencyCorrection(device, Rx, 0) : ppm;
    }

    /// <summary>Off is written too: a dongle keeps its bias tee on after the program that set it has gone.</summary>
    public static void ApplyBiasTee(DeviceHandle device, bool on)
    {
        ArgInfo* settings = GetSettingInfo(device, out nuint count);
        string? key = null;
        for (nuint k = 0; k < count; k++)
        {
            string offered = Text(settings[k].Key);
            if (BiasTeeKeys.Contains(offered))
            {
                key = offered;
            }
        }
        ArgInfoListClear(settings, count);
        bool wasSet = false;
        if (key is not null)
        {
            wasSet = WriteSetting(device, key, on ? "true" : "false") == 0;
        }
        if (on && !wasSet)
        {
            throw new InputException(
                "The receiver's driver offers no bias tee. "
                    + "Set bias_tee = false under [receiver], and power the amplifier another way."
            );
        }
    }

    public static void RequireTunable(DeviceHandle device, HopPlan plan)
    {
        var ranges = TakeRanges(GetFrequencyRange(device, Rx, 0, out nuint count), count);
        bool CanTune(long hz) => ranges.Any(range => hz >= range.Minimum && hz <= range.Maximum);
        Hop? outside = plan.Hops.FirstOrDefault(hop => !CanTune(hop.CenterHz));
        if (ranges.Length > 0 && outside is not null)
        {
            throw new InputException(
                $"Band \"{outside.Groups[0].Band.Info.Name}\" needs {Quantity.Hz(outside.CenterHz)}, "
                    + $"and the receiver tunes {Describe(ranges)}. Correct the band, or use another receiver."
            );
        }
    }

    public static void Check(int status, string action)
    {
        if (status != 0)
        {
            throw new ReceiverException(
                $"The receiver failed to {action} ({Text(LastError())}). Check its cable and the power supply."
            );
        }
    }

    private static SoapyNative.Range[] TakeRanges(SoapyNative.Range* ranges, nuint count)
    {
        SoapyNative.Range[] copy = [.. new ReadOnlySpan<SoapyNative.Range>(ranges, (int)count)];
        Free(ranges);
        return copy;
    }

    private static string Describe(SoapyNative.Range[] ranges) =>
        string.Join(
            ", or ",
            ranges.Select(range =>
                range.Minimum == range.Maximum
                    ? Quantity.Hz(range.Minimum)
                    : $"{Quantity.Hz(Math.Max(0, range.Minimum))} to {Quantity.Hz(range.Maximum)}"
            )
        );
}
