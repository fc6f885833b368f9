using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Receivers.Drivers;
using static EdgeOccupancy.Receivers.Soapy.SoapyNative;

namespace EdgeOccupancy.Receivers.Soapy;

/// <summary>Sets a device's gain, and the lower one of the cross-check, and knows what each really is.</summary>
internal sealed class SoapyGain
{
    private readonly DeviceHandle _device;
    private readonly GainStep _usual;
    private readonly GainStep? _lower;

    /// <param name="ladder">Null where the driver's own report is all that is known.</param>
    public SoapyGain(DeviceHandle device, GainLadder? ladder, double askedDb)
    {
        _device = device;
        // Automatic gain would move every level, and the threshold's meaning with it.
        int status = SetGainMode(device, Rx, 0, automatic: false);
        SoapySetup.Check(GetGainMode(device, Rx, 0) ? -1 : status, "turn automatic gain off");
        ladder ??= Reported(askedDb);
        _usual = ladder.For(askedDb) ?? throw OutOfRange(askedDb, ladder.LowestDb, ladder.HighestDb);
        _lower = ladder.Under(_usual, Visit.GainStepDb);
        Apply(_usual);
    }

    public double RealDb => _usual.RealDb;

    /// <returns>How far the gain now is under the usual one. Null when the device has none that is low enough.</returns>
    public double? Set(bool isLowered)
    {
        GainStep? step = isLowered ? _lower : _usual;
        if (step is not null)
        {
            Apply(step);
        }
        return _usual.RealDb - step?.RealDb;
    }

    private static InputException OutOfRange(double askedDb, double lowestDb, double highestDb) =>
        new(
            $"The receiver has no gain of {askedDb} dB. Set gain_db under [receiver] between {lowestDb} and {highestDb}."
        );

    /// <summary>The request, and the lower gain of the cross-check, each as the driver reports it back.</summary>
    private GainLadder Reported(double askedDb)
    {
        var range = GetGainRange(_device, Rx, 0);
        if (range.Maximum > range.Minimum && (askedDb < range.Minimum || askedDb > range.Maximum))
        {
            throw OutOfRange(askedDb, range.Minimum, range.Maximum);
        }
        GainStep Tried(double gainDb)
        {
            Apply(new(gainDb, gainDb));
            return new(gainDb, GetGain(_device, Rx, 0));
        }
        double lowerDb = askedDb - Visit.GainStepDb;
        return new(lowerDb >= range.Minimum ? [Tried(lowerDb), Tried(askedDb)] : [Tried(askedDb)]);
    }

    private void Apply(GainStep step)
    {
        if (step.Elements.Length == 0)
        {
            SoapyLibrary.TakeLoggedError();
            int status = SetGain(_device, Rx, 0, step.AskedDb);
            SoapySetup.Check(SoapyLibrary.TakeLoggedError() ? -1 : status, "set its gain");
        }
        foreach (var (name, value) in step.Elements)
        {
            int status = SetGainElement(_device, Rx, 0, name, value);
            SoapySetup.Check(GetGainElement(_device, Rx, 0, name) == value ? status : -1, "set its gain");
        }
    }
}
