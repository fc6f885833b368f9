using System.Buffers.Binary;
using System.Device.I2c;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Status;
using Iot.Device.Bmxx80;
using Iot.Device.Rtc;

namespace EdgeOccupancy.Node.Board;

/// <summary>Null where a sensor is not fitted, or did not answer.</summary>
internal sealed record Readings(
    double? SupplyV = null,
    double? EnclosureC = null,
    double? HumidityPct = null,
    double? CpuC = null,
    bool? Undervoltage = null,
    TimeReading? Rtc = null
);

/// <summary>
/// The parts on the I2C bus, and the Pi's own. Each is opened anew for every reading, so one that was loose comes back
/// by itself.
/// </summary>
internal sealed class Sensors(BoardSettings settings, Hardware hardware, Health health, Func<TimeSpan> monotonic)
{
    public static readonly TimeSpan Every = TimeSpan.FromSeconds(5);

    /// <summary>A transmitter's surge or a starting motor must not switch the board off.</summary>
    private const int LowReadingsBeforeShutdown = 6;

    /// <summary>No board runs on less, so such a reading is a loose sense wire.</summary>
    private const double LeastPlausibleV = 1;

    private const byte BusVoltageRegister = 0x02;
    private const double VoltsPerCount = 0.004;
    private int _lowReadings;

    public UndervoltageWatch Undervoltage { get; } = new(hardware.Sysfs, monotonic);

    public Readings Latest { get; private set; } = new();

    /// <param name="better">The time from NTP or GPS, which then sets the RTC.</param>
    public void Read(TimeReading? better)
    {
        // First, since the watch begins with this reading, and a bus may be stuck.
        Readings readings = new(Undervoltage: Undervoltage.Read());
        if (settings.Ds3231)
        {
            With(Part.Rtc, "DS3231", Ds3231.DefaultI2cAddress, device =>
                readings = readings with { Rtc = RealTimeClock.Read(device, better, monotonic) }
            );
        }
        if (settings.Ina219Address is { } supply)
        {
            With(Part.SupplyMonitor, "INA219", supply, device =>
                readings = readings with { SupplyV = ReadSupplyV(device) }
            );
        }
        if (settings.Bme280Address is { } enclosure)
        {
            With(Part.EnclosureSensor, "BME280", enclosure, device =>
            {
                using Bme280 sensor = new(device);
                var result = sensor.Read();
                readings = readings with
                {
                    EnclosureC = Tenths(result.Temperature?.DegreesCelsius),
                    HumidityPct = Tenths(result.Humidity?.Percent),
                };
            });
        }
        readings = readings with { CpuC = Tenths(hardware.Sysfs.Number("class/thermal/thermal_zone0/temp") / 1000) };
        Latest = readings;
        Judge(readings);
    }

    private static double? Tenths(double? value) => value is { } known ? Math.Round(known, 1) : null;

    /// <summary>The INA219's binding takes this register for signed, which it is not: 24 V would be -8.77 V.</summary>
    private static double ReadSupplyV(I2cDevice ina219)
    {
        const int FlagBits = 3;
        Span<byte> register = stackalloc byte[2];
        ina219.WriteRead([BusVoltageRegister], register);
        int counts = BinaryPrimitives.ReadUInt16BigEndian(register) >> FlagBits;
        return Math.Round(counts * VoltsPerCount, 2);
    }

    private void Judge(Readings readings)
    {
        bool low = readings.SupplyV >= LeastPlausibleV && readings.SupplyV < settings.ShutdownBelowV;
        _lowReadings = low ? _lowReadings + 1 : 0;
        string? problem = null;
        if (low)
        {
            problem =
                $"The supply is below {settings.ShutdownBelowV} V, "
                + "and the board switches off if it stays so. Check the battery.";
        }
        else if (readings.Undervoltage == true)
        {
            problem =
                $"The Pi has reported undervoltage in the last {UndervoltageWatch.HeldFor.TotalMinutes} minutes, "
                + "which upsets USB receivers and cards. Use a stronger supply or a shorter cable.";
        }
        health.Report(Part.Supply, problem);
        if (_lowReadings > 0 && _lowReadings % LowReadingsBeforeShutdown == 0)
        {
            health.Attempt(
                Part.Shutdown,
                "The battery is low, but the board cannot be switched off",
                hardware.PowerOff
            );
        }
    }

    private void With(Part part, string name, int address, Action<I2cDevice> read)
    {
        // Looked for each time, since the bus's driver may load after the node has started.
        if ((settings.I2cBus ?? hardware.Header.I2cBus()) is not { } bus)
        {
            health.Report(
                part,
                $"The {name} cannot be used, since the header's I2C bus is off. "
                    + "Add dtparam=i2c_arm=on to config.txt and reboot, or name another bus with i2c_bus."
            );
            return;
        }
        health.Attempt(part, $"The {name} at 0x{address:x2} on I2C bus {bus} cannot be used", () =>
        {
            using I2cDevice device = hardware.OpenI2c(bus, address);
            read(device);
        });
    }
}
