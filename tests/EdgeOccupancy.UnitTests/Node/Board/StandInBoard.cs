using System.Device.Gpio;
using System.Device.I2c;

namespace EdgeOccupancy.UnitTests;

/// <summary>Pins under the real GpioController.</summary>
internal sealed class StandInGpio : GpioDriver
{
    private readonly Dictionary<int, PinMode> _modes = [];

    public Dictionary<int, bool> Levels { get; } = [];

    public List<string> Writes { get; } = [];

    public bool IsBroken { get; set; }

    protected override int PinCount => 28;

    protected override void OpenPin(int pinNumber) =>
        _modes[pinNumber] = IsBroken ? throw new IOException("Device or resource busy") : PinMode.Input;

    protected override void ClosePin(int pinNumber) => _modes.Remove(pinNumber);

    protected override void SetPinMode(int pinNumber, PinMode mode) => _modes[pinNumber] = mode;

    protected override PinMode GetPinMode(int pinNumber) => _modes[pinNumber];

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => true;

    protected override PinValue Read(int pinNumber) =>
        Levels.GetValueOrDefault(pinNumber, _modes[pinNumber] == PinMode.InputPullUp);

    protected override void Write(int pinNumber, PinValue value)
    {
        if (!Levels.TryGetValue(pinNumber, out bool was) || was != (bool)value)
        {
            Writes.Add($"{pinNumber}={(int)value}");
        }
        Levels[pinNumber] = (bool)value;
    }

    protected override WaitForEventResult WaitForEvent(
        int pinNumber,
        PinEventTypes eventTypes,
        CancellationToken cancellationToken
    ) => throw new NotSupportedException();

    protected override void AddCallbackForPinValueChangedEvent(
        int pinNumber,
        PinEventTypes eventTypes,
        PinChangeEventHandler callback
    ) => throw new NotSupportedException();

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
        throw new NotSupportedException();
}

/// <summary>A chip's registers. The first byte written selects one, and reads and writes move on from there.</summary>
/// <param name="width">Bytes per register.</param>
internal sealed class StandInChip(int width = 1) : I2cDevice
{
    private int _next;

    public byte[] Registers { get; } = new byte[256 * width];

    public override I2cConnectionSettings ConnectionSettings { get; } = new(1, 0x10);

    public StandInChip Set(int register, params byte[] bytes)
    {
        bytes.CopyTo(Registers, register * width);
        return this;
    }

    public override void Read(Span<byte> buffer)
    {
        Registers.AsSpan(_next, buffer.Length).CopyTo(buffer);
        _next += buffer.Length;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        _next = buffer[0] * width;
        buffer[1..].CopyTo(Registers.AsSpan(_next));
    }

    public override void WriteRead(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
    {
        Write(writeBuffer);
        Read(readBuffer);
    }
}
