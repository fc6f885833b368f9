using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Receivers.Drivers;
using static EdgeOccupancy.Receivers.Soapy.SoapyNative;

namespace EdgeOccupancy.Receivers.Soapy;

/// <summary>Sets a device's gain, and the lower one of the cross-check, and knows what each really is.</summary>
internal sealed class SoapyGain
{
    private readonly DeviceHandle _device;
    private readonly Driver _driver;
    private readonly GainStep _usual;
    private readonly GainStep? _lower;

    public SoapyGain(DeviceHandle device, Driver driver, string hardware, double askedDb)
    {
        _device = device;
        _driver = driver;
        // Automatic gain would move every level, and the threshold's meaning with it.
        int status = SetGainMode(device, Rx, 0, automatic: false);
        SoapySetup.Check(GetGainMode(device, Rx, 0) ? -1 : status, "turn automatic gain off");
        GainLadder ladder = driver.GainsOf(hardware) ?? Reported(askedDb);
        _usual = ladder.For(askedDb) ?? throw OutOfRange(askedDb, ladder.LowestDb, ladder.HighestDb);
        _lower = ladder.Under(_usual, Visit.GainStepDb);
        Apply(_usual);
    }

    public double RealDb => _usual.RealDb;

    /// <returns>
    /// How far the gain now is under the usual one. Null when the device has none that is low enough.
    /// </returns>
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
            $"The receiver has no gain of {askedDb} dB. Set gain_db under [receiver] between {lowestDb} and "
                + $"{highestDb}."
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
        SoapyLibrary.TakeLoggedFailure(_driver);
        bool wasSet = step.Elements.Length > 0 || SetGain(_device, Rx, 0, step.AskedDb) == 0;
        foreach (var (name, value) in step.Elements)
        {
            wasSet &= SetGainElement(_device, Rx, 0, name, value) == 0 && GetGainElement(_device, Rx, 0, name) == value;
        }
        SoapySetup.Check(wasSet && !SoapyLibrary.TakeLoggedFailure(_driver) ? 0 : -1, "set its gain");
    }
}
