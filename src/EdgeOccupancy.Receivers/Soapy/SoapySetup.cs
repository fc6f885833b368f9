using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Receivers.Drivers;
using static EdgeOccupancy.Receivers.Soapy.SoapyNative;

namespace EdgeOccupancy.Receivers.Soapy;

/// <summary>
/// Applies settings to a device and reads them back, because SoapySDR's default setters do nothing in silence.
/// </summary>
internal static unsafe class SoapySetup
{
    /// <summary>Each driver has its own name for it.</summary>
    private static readonly string[] BiasTeeKeys = ["biastee", "bias_tx", "biasT_ctrl", "biastee_rx"];

    public static DeviceHandle Open(string arguments, bool isRemote)
    {
        List<SoapyDevice> found = SoapyLibrary.Devices(arguments);
        if (found.Count == 0)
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

        if (found[0].IsBlogV4 && !isRemote && !DriverChatter.KnowsBlogV4)
        {
            device.Dispose();
            throw new InputException(
                "This is an RTL-SDR Blog V4, and this system's librtlsdr is too old for it: "
                    + "it would tune 1.8 times too high. "
                    + "Install librtlsdr 2.0 or later. Debian 13 and the edgeocc card image have it; "
                    + "Debian 12 does not."
            );
        }
        return device;
    }

    /// <param name="setRateHz">Null chooses the listed rate that is nearest to the usual one.</param>
    public static ReceiverFit ApplyRateAndFilter(DeviceHandle device, Driver driver, double? setRateHz)
    {
        var listed = TakeRanges(GetSampleRateRange(device, Rx, 0, out nuint count), count);
        double rateHz = setRateHz ?? NearestRateHz(listed, driver.UsualRateHz);
        bool isPossible = !driver.HasOnlyListedRates || NearestRateHz(listed, rateHz) == rateHz;
        bool wasAccepted = isPossible && SetSampleRate(device, Rx, 0, rateHz) == 0;
        // A part in 10,000 moves the outermost channel by about 100 Hz.
        if (!wasAccepted || Math.Abs((GetSampleRate(device, Rx, 0) / rateHz) - 1) > 1e-4)
        {
            throw new InputException(
                $"The receiver cannot sample at {Quantity.Hz(rateHz)}. Remove sample_rate under [receiver], "
                    + $"or set it to {Describe(listed)}."
            );
        }
        return ReceiverFit.Of(rateHz, driver.HasFilterToSet ? ApplyFilter(device, rateHz) : null);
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

    private static double NearestRateHz(SoapyNative.Range[] listed, double wantedHz) =>
        listed
            .Select(range => Math.Max(range.Minimum, Math.Min(wantedHz, range.Maximum)))
            .DefaultIfEmpty(wantedHz)
            .MinBy(hz => Math.Abs(Math.Log(hz / wantedHz)));

    /// <returns>The span that the filter leaves. Null where the device tells of none.</returns>
    private static double? ApplyFilter(DeviceHandle device, double rateHz)
    {
        var listed = TakeRanges(GetBandwidthRange(device, Rx, 0, out nuint count), count);
        double[] offeredHz =
        [
            .. listed.Select(range => Math.Max(range.Minimum, Math.Min(rateHz, range.Maximum))).Where(hz => hz > 0),
        ];
        double? askedHz = offeredHz.Length > 0 ? ReceiverFit.FilterFor(rateHz, offeredHz) : null;
        bool wasAccepted = askedHz is not null && SetBandwidth(device, Rx, 0, askedHz.Value) == 0;
        double reportedHz = GetBandwidth(device, Rx, 0);
        if (askedHz is not null && !wasAccepted && !(reportedHz > 0))
        {
            Check(-1, "set its filter");
        }
        // Where the two differ, the narrower is safe.
        double filterHz = Math.Min(
            askedHz ?? double.PositiveInfinity,
            reportedHz > 0 ? reportedHz : double.PositiveInfinity
        );
        return double.IsFinite(filterHz) ? ReceiverFit.SpanBehind(filterHz) : null;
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
