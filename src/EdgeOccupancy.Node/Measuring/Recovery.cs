using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>
/// What to try, beyond reopening, for a receiver that keeps failing: a USB reset, then its power, and last a new
/// process.
/// </summary>
/// <param name="resetUsb">Null when no usb_reset is configured.</param>
internal sealed class Recovery(Action? resetUsb, Pins pins, Health health, Action<TimeSpan> wait)
{
    /// <summary>With a failure every two seconds, the ladder is climbed about once a minute.</summary>
    private const int ResetAt = 2;
    private const int PowerCycleAt = 4;
    private const int LadderLength = 30;
    private static readonly TimeSpan PowerOffFor = TimeSpan.FromSeconds(2);
    private int _failures;
    private int _failuresWhilePresent;

    /// <summary>
    /// The device opens and still fails, after all else. A missing one never gets here, since a restart would not bring
    /// it back.
    /// </summary>
    public bool IsExhausted => _failuresWhilePresent >= LadderLength;

    public static Action? ResetOf(string? usbId) => usbId is null ? null : () => new UsbDevices().Reset(usbId);

    public void Succeeded()
    {
        _failures = 0;
        _failuresWhilePresent = 0;
    }

    public void Failed(bool opened)
    {
        _failuresWhilePresent = opened ? _failuresWhilePresent + 1 : 0;
        _failures++;
        int rung = _failures % LadderLength;
        if (rung == ResetAt)
        {
            Reset();
        }
        else if (rung == PowerCycleAt)
        {
            CyclePower();
        }
    }

    /// <summary>Taking the device away is the one thing that may end a call that hangs.</summary>
    public void Unstick()
    {
        Reset();
        CyclePower();
    }

    private void Reset()
    {
        if (resetUsb is not null)
        {
            health.Attempt(Part.UsbReset, "The receiver cannot be reset over USB", resetUsb);
        }
    }

    private void CyclePower()
    {
        if (pins.CanSwitchPower)
        {
            pins.PowerDongle(on: false);
            wait(PowerOffFor);
            pins.PowerDongle(on: true);
        }
    }
}
