using System.Device.I2c;
using System.Globalization;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Status;
using Iot.Device.Adc;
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

    private const byte RtcStatusRegister = 0x0F;
    private const byte OscillatorStopped = 0x80;
    private int _lowReadings;

    public Readings Latest { get; private set; } = new();

    /// <param name="better">The time from NTP or GPS, which then sets the RTC.</param>
    public void Read(TimeReading? better)
    {
        Readings readings = new();
        if (settings.Ds3231)
        {
            With(Part.Rtc, "DS3231", Ds3231.DefaultI2cAddress, device =>
                readings = readings with { Rtc = ReadRtc(device, better) }
            );
        }
        if (settings.Ina219Address is { } supply)
        {
            With(Part.SupplyMonitor, "INA219", supply, device =>
            {
                using Ina219 monitor = new(device);
                readings = readings with { SupplyV = Math.Round(monitor.ReadBusVoltage().Volts, 2) };
            });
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
        readings = readings with
        {
            CpuC = Tenths(Number("sys/class/thermal/thermal_zone0/temp") / 1000),
            Undervoltage = Undervoltage(),
        };
        Latest = readings;
        Judge(readings);
    }

    private static double? Tenths(double? value) => value is { } known ? Math.Round(known, 1) : null;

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
                "The Pi reports undervoltage, which upsets USB receivers and cards. "
                + "Use a stronger supply or a shorter cable.";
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

    private TimeReading ReadRtc(I2cDevice device, TimeReading? better)
    {
        // The binding knows nothing of the flag that the chip sets when it has been without any power.
        Span<byte> status = stackalloc byte[1];
        device.WriteRead([RtcStatusRegister], status);
        using Ds3231 rtc = new(device) { LocalTimeZone = TimeZoneInfo.Utc };
        bool stopped = (status[0] & OscillatorStopped) != 0;
        TimeSpan ErrorAgainst(TimeReading truth) =>
            (rtc.DateTime.UtcDateTime - (truth.ZeroUtc + monotonic())).Duration();
        if (better is { } known && (stopped || ErrorAgainst(known) > TimeSpan.FromSeconds(2)))
        {
            rtc.DateTime = known.ZeroUtc + monotonic();
            device.Write([RtcStatusRegister, (byte)(status[0] & ~OscillatorStopped)]);
        }
        else if (stopped)
        {
            throw new IOException("it has lost the time; change its battery, and NTP or GPS will set it");
        }
        return new(ClockSource.Rtc, rtc.DateTime.UtcDateTime.AddSeconds(0.5) - monotonic());
    }

    private void With(Part part, string name, int address, Action<I2cDevice> read) =>
        health.Attempt(part, $"The {name} at 0x{address:x2} on I2C bus {settings.I2cBus} cannot be used", () =>
        {
            using I2cDevice device = hardware.OpenI2c(settings.I2cBus, address);
            read(device);
        });

    private bool? Undervoltage()
    {
        string monitors = Path.Combine(hardware.Root, "sys/class/hwmon");
        string? ofPi = Directory.Exists(monitors)
            ? Array.Find(Directory.GetDirectories(monitors), monitor =>
                Text(Path.Combine(monitor, "name")) == "rpi_volt"
            )
            : null;
        return ofPi is not null && Number(Path.Combine(ofPi, "in0_lcrit_alarm")) is { } alarm ? alarm != 0 : null;
    }

    private double? Number(string path) =>
        double.TryParse(Text(path), CultureInfo.InvariantCulture, out double value) ? value : null;

    private string? Text(string path)
    {
        try
        {
            string full = Path.Combine(hardware.Root, path);
            return File.Exists(full) ? File.ReadAllText(full).Trim() : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
