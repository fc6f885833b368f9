using System.Device.Gpio;
using EdgeOccupancy.Node.Status;

namespace EdgeOccupancy.Node.Board;

/// <summary>
/// The LED, the button, the antenna switch and the dongle's power. A pin that fails is reported, and tried again later.
/// </summary>
internal sealed class Pins(BoardSettings settings, Hardware hardware, Health health) : IDisposable
{
    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);
    private const int HeldTicks = 30;
    private const int PatternTicks = 30;
    private static readonly (Part Part, int Flashes)[] FlashesByFault =
    [
        (Part.Receiver, 5),
        (Part.Store, 4),
        (Part.Clock, 3),
        (Part.Link, 2),
    ];

    private readonly Lock _gate = new();
    private readonly Dictionary<int, long> _failedAtTick = [];
    private readonly Dictionary<int, bool> _written = [];
    private GpioController? _gpio;
    private long _ticks;
    private int? _pressedTicks;

    public bool HasPanel => settings.LedPin is not null || settings.ButtonPin is not null;

    public bool CanSwitchPower => settings.DonglePowerPin is not null;

    /// <returns>False when the switch may be somewhere else.</returns>
    public bool SelectAntenna(int number)
    {
        bool selected = true;
        for (int bit = 0; bit < settings.AntennaPins.Length; bit++)
        {
            selected &= Write(settings.AntennaPins[bit], ((number >> bit) & 1) == 1);
        }
        return selected;
    }

    public void PowerDongle(bool on)
    {
        if (settings.DonglePowerPin is { } pin)
        {
            Write(pin, on);
        }
    }

    /// <summary>Call once per <see cref="Tick"/>.</summary>
    public void Advance()
    {
        long tick = Interlocked.Increment(ref _ticks) % PatternTicks;
        // A button counts only after it was seen released, or a wiring fault would switch the board off at every start.
        _pressedTicks = IsButtonPressed() switch
        {
            null => null,
            true => _pressedTicks + 1,
            false => 0,
        };
        if (_pressedTicks == HeldTicks)
        {
            health.Attempt(
                Part.Shutdown,
                "The button was held, but the board cannot be switched off",
                hardware.PowerOff
            );
        }
        if (settings.LedPin is { } led)
        {
            bool isInFlash = tick % 4 == 1 && tick / 4 < Flashes();
            Write(led, _pressedTicks >= HeldTicks || isInFlash);
        }
    }

    public void Dispose()
    {
        if (settings.LedPin is { } led)
        {
            Write(led, false);
        }
        lock (_gate)
        {
            _gpio?.Dispose();
        }
    }

    /// <summary>Null if there is no button, or it cannot be read.</summary>
    private bool? IsButtonPressed()
    {
        if (settings.ButtonPin is not { } button)
        {
            return null;
        }
        bool pressed = false;
        bool wasRead = Use(button, PinMode.InputPullUp, default, gpio => pressed = gpio.Read(button) == PinValue.Low);
        return wasRead ? pressed : null;
    }

    private int Flashes()
    {
        foreach (var (part, flashes) in FlashesByFault)
        {
            if (health[part] is not null)
            {
                return flashes;
            }
        }
        return 1;
    }

    private bool Write(int pin, bool high)
    {
        lock (_gate)
        {
            return (_written.TryGetValue(pin, out bool was) && was == high) || WriteAnew(pin, high);
        }
    }

    private bool WriteAnew(int pin, bool high)
    {
        _written.Remove(pin);
        bool wasWritten = Use(pin, PinMode.Output, high, gpio => gpio.Write(pin, high));
        if (wasWritten)
        {
            _written[pin] = high;
        }
        return wasWritten;
    }

    private bool Use(int pin, PinMode mode, PinValue initial, Action<GpioController> use)
    {
        lock (_gate)
        {
            if (_failedAtTick.TryGetValue(pin, out long failedAt) && _ticks < failedAt + HeldTicks)
            {
                return false;
            }
            try
            {
                _gpio ??= new(hardware.OpenGpio(settings.GpioChip ?? hardware.Header.GpioChip()));
                if (!_gpio.IsPinOpen(pin))
                {
                    _ = mode == PinMode.Output ? _gpio.OpenPin(pin, mode, initial) : _gpio.OpenPin(pin, mode);
                }
                use(_gpio);
                bool hadFailed = _failedAtTick.Remove(pin);
                if (hadFailed && _failedAtTick.Count == 0)
                {
                    health.Report(Part.Gpio, null);
                }
                return true;
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                _failedAtTick[pin] = _ticks;
                string reason = error.GetBaseException().Message.TrimEnd('.');
                health.Report(
                    Part.Gpio,
                    $"GPIO {pin} cannot be used ({reason}). "
                        + "Install libgpiod, and check [board] and that this user is in the group gpio."
                );
                return false;
            }
        }
    }
}
