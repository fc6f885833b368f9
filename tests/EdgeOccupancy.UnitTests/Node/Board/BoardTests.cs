using System.Runtime.InteropServices;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Diagnosis;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.UnitTests;

/// <summary>The real bindings, on stand-in pins and registers.</summary>
public sealed class BoardTests : IDisposable
{
    private const string Node = "[node]\nid = 'n'\ndata_dir = 'd'\n[[band]]\npreset = 'pmr'\n";
    private readonly Scratch _root = new();
    private readonly StandInGpio _gpio = new();
    private readonly Dictionary<int, StandInChip> _chips = [];
    private readonly Health _health = new(_ => { }, _ => { });
    private readonly Hardware _hardware;
    private int _powerOffs;

    public BoardTests() =>
        _hardware = new(
            _ => _gpio,
            (_, address) => _chips.GetValueOrDefault(address) ?? throw new IOException("Remote I/O error"),
            () => _powerOffs++,
            _root.Root
        );

    public void Dispose()
    {
        _gpio.Dispose();
        _root.Dispose();
    }

    [Theory]
    [InlineData(null, 1)]
    [InlineData("Link", 2)]
    [InlineData("Clock", 3)]
    [InlineData("Store", 4)]
    [InlineData("Receiver", 5)]
    public void The_LED_flashes_its_documented_count(string? fault, int flashes)
    {
        _health.Report(Enum.Parse<Part>(fault ?? "Gps"), "broken");
        Ticks(PinsOf("led_pin = 17"), 30);
        Assert.Equal(flashes, _gpio.Writes.Count(write => write == "17=1"));
    }

    [Fact]
    public void The_button_must_be_held_and_one_that_is_stuck_does_nothing()
    {
        Pins pins = PinsOf("button_pin = 27");
        foreach (
            var (pressed, ticks, powerOffs) in new[]
            {
                (true, 100, 0),
                (false, 1, 0),
                (true, 10, 0),
                (false, 1, 0),
                (true, 100, 1),
            }
        )
        {
            _gpio.Levels[27] = !pressed;
            Ticks(pins, ticks);
            Assert.Equal(powerOffs, _powerOffs);
        }
    }

    [Fact]
    public void Bands_on_different_antennas_get_their_own_hops_and_the_switch_counts_in_binary()
    {
        var config = ConfigurationTests.Read(
            $"{Node}[[band]]\nfrequency = '446.3M'\nbandwidth = '25k'\nantenna = 2\n[board]\nantenna_pins = [5, 6]"
        );
        using Pins pins = new(config.Board, _hardware, _health);

        Assert.Equal([0, 2], config.Plan.Hops.Select(hop => hop.Groups.Single().Band.Antenna));
        Assert.True(pins.SelectAntenna(2));
        Assert.Equal((false, true), (_gpio.Levels[5], _gpio.Levels[6]));
    }

    [Fact]
    public void A_pin_that_fails_is_a_fault_until_it_works()
    {
        Pins pins = PinsOf("antenna_pins = [5]");
        _gpio.IsBroken = true;
        Assert.False(pins.SelectAntenna(1));
        Assert.Contains("GPIO 5", _health[Part.Gpio]);

        _gpio.IsBroken = false;
        Ticks(pins, 30);
        Assert.Equal((true, null), (pins.SelectAntenna(1), _health[Part.Gpio]));
    }

    [Fact]
    public void Recovery_reopens_then_resets_then_cuts_the_power_and_restarts_only_for_a_device_that_is_there()
    {
        List<string> steps = _gpio.Writes;
        Recovery recovery = new(
            () => steps.Add("reset"),
            PinsOf("dongle_power_pin = 22"),
            _health,
            _ => steps.Add("wait")
        );
        for (int failure = 1; failure <= 5; failure++)
        {
            steps.Add($"fail {failure}");
            recovery.Failed(opened: false);
        }
        Assert.Equal(["fail 1", "fail 2", "reset", "fail 3", "fail 4", "22=0", "wait", "22=1", "fail 5"], steps);

        Enumerable.Range(0, 100).ToList().ForEach(_ => recovery.Failed(opened: false));
        Assert.False(recovery.IsExhausted);
        Enumerable.Range(0, 30).ToList().ForEach(_ => recovery.Failed(opened: true));
        Assert.True(recovery.IsExhausted);
    }

    [Theory]
    [InlineData(12.6)]
    [InlineData(16.384)]
    [InlineData(24)]
    [InlineData(26)]
    public void The_supply_is_read_over_the_whole_range_of_the_INA219(double volts)
    {
        int register = ((int)Math.Round(volts / 0.004) << 3) | 2;
        _chips[0x40] = new StandInChip(width: 2).Set(2, (byte)(register >> 8), (byte)register);
        Sensors sensors = SensorsOf("ina219_address = 0x40\nshutdown_below_v = 25");

        Enumerable.Range(0, 6).ToList().ForEach(_ => sensors.Read(null));

        Assert.Equal(volts, sensors.Latest.SupplyV!.Value, 0.005);
        Assert.Equal(volts < 25 ? 1 : 0, _powerOffs);
    }

    [Fact]
    public void A_battery_that_stays_low_switches_the_board_off_and_a_dip_or_a_loose_wire_does_not()
    {
        StandInChip chip = _chips[0x40] = new(width: 2);
        Sensors sensors = SensorsOf("ina219_address = 0x40\nshutdown_below_v = 11.5");
        foreach (
            var (volts, readings, powerOffs) in new[]
            {
                (12.6, 9, 0),
                (11.0, 5, 0),
                (12.0, 1, 0),
                (0.0, 20, 0),
                (11.2, 6, 1),
            }
        )
        {
            // The bus voltage register counts 4 mV from bit 3, and bit 1 says that a conversion is ready.
            int register = ((int)Math.Round(volts / 0.004) << 3) | 2;
            chip.Set(2, (byte)(register >> 8), (byte)register);
            Enumerable.Range(0, readings).ToList().ForEach(_ => sensors.Read(null));
            Assert.Equal((volts, powerOffs), (sensors.Latest.SupplyV, _powerOffs));
        }
    }

    [Fact]
    public void The_enclosure_and_the_Pi_are_read_and_a_missing_chip_spoils_nothing_else()
    {
        // The worked example of Bosch's data sheet, which gives 25.08 degrees.
        short[] trimming =
        [
            27504,
            26435,
            -1000,
            unchecked((short)36477),
            -10685,
            3024,
            2855,
            140,
            -7,
            15500,
            -14600,
            6000,
        ];
        _chips[0x76] = new StandInChip()
            .Set(0xD0, 0x60)
            .Set(0x88, MemoryMarshal.AsBytes(trimming.AsSpan()).ToArray())
            .Set(0xF7, 0x65, 0x5A, 0xC0, 0x7E, 0xED, 0x00, 0x60, 0x00);
        Write("sys/class/thermal/thermal_zone0/temp", "61835\n");
        Write("sys/class/hwmon/hwmon1/name", "rpi_volt\n");
        Write("sys/class/hwmon/hwmon1/in0_lcrit_alarm", "1\n");
        Sensors sensors = SensorsOf("bme280_address = 0x76\nina219_address = 0x41");

        sensors.Read(null);

        Assert.Equal(
            (25.1, 61.8, true, null),
            (sensors.Latest.EnclosureC, sensors.Latest.CpuC, sensors.Latest.Undervoltage, sensors.Latest.SupplyV)
        );
        Assert.Equal(["supply_monitor", "supply"], _health.Problems.Keys);
    }

    [Fact]
    public void A_dongle_is_found_on_the_USB_for_the_doctor_and_for_a_reset()
    {
        foreach (
            var (name, text) in new[] { ("idVendor", "0bda"), ("idProduct", "2838"), ("busnum", "1"), ("devnum", "14") }
        )
        {
            Write($"sys/bus/usb/devices/1-2/{name}", $"{text}\n");
        }
        Write("sys/bus/usb/devices/1-2:1.0/bInterfaceNumber", "00");
        File.CreateSymbolicLink(_root["sys/bus/usb/devices/1-2:1.0/driver"], "../../drivers/dvb_usb_rtl28xxu");
        UsbDevices usb = new(_root.Root);

        Check[] checks = [.. new Doctor(ConfigurationTests.Read(Node), usb).Usb()];
        Assert.All(checks.Zip(["blacklist dvb_usb_rtl28xxu", "plugdev"]), pair =>
            Assert.True(pair.First.Verdict == Verdict.Problem && pair.First.Text.Contains(pair.Second), pair.First.Text)
        );

        // A plain file answers the real ioctl with ENOTTY.
        Write("dev/bus/usb/001/014", "");
        Assert.Contains(
            "001/014: Inappropriate ioctl",
            Assert.Throws<IOException>(() => usb.Reset("0bda:2838")).Message
        );
    }

    private static void Ticks(Pins pins, int count) => Enumerable.Range(0, count).ToList().ForEach(_ => pins.Advance());

    private static BoardSettings Settings(string lines) => ConfigurationTests.Read($"{Node}[board]\n{lines}").Board;

    private Pins PinsOf(string lines) => new(Settings(lines), _hardware, _health);

    private Sensors SensorsOf(string lines) => new(Settings(lines), _hardware, _health, () => default);

    private void Write(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_root[path])!);
        _root.Write(path, text);
    }
}
