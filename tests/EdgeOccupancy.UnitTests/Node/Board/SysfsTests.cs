using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Status;

namespace EdgeOccupancy.UnitTests;

/// <summary>A stand-in for /sys, laid out and timed as the kernel does it.</summary>
public sealed class SysfsTests : IDisposable
{
    private const string Alarm = "sys/class/hwmon/hwmon1/in0_lcrit_alarm";
    private const string Pi4 = "raspberrypi,4-model-b\0brcm,bcm2711\0";
    private readonly Scratch _root = new();
    private readonly Health _health = new(_ => { }, _ => { });
    private readonly List<int> _opened = [];
    private readonly Hardware _hardware;
    private TimeSpan _now;

    public SysfsTests() =>
        _hardware = new(
            chip =>
            {
                _opened.Add(chip);
                return new StandInGpio();
            },
            (bus, _) =>
            {
                _opened.Add(bus);
                return new StandInChip(width: 2);
            },
            () => { },
            _root.Root
        );

    public void Dispose() => _root.Dispose();

    [Theory]
    [InlineData("soc/i2c@7e804000", "", 3)]
    [InlineData("axi/pcie@1000120000/rp1/i2c@74000", "", 3)]
    [InlineData("soc/i2c@7e804000", "i2c_bus = 1", 1)]
    public void The_headers_I2C_bus_is_found_by_its_node_unless_one_is_named(string node, string setting, int bus)
    {
        Write("sys/firmware/devicetree/base/compatible", Pi4);
        Device("i2c/devices/i2c-0", "soc/i2c@7ef04500");
        Device("i2c/devices/i2c-1", "soc/i2c@7ef09500");
        Device("i2c/devices/i2c-2", "soc/i2c@7e205000");
        Device("i2c/devices/i2c-3", node);
        Device("i2c/devices/3-0050", $"{node}/eeprom@50");

        SensorsOf($"ina219_address = 0x40\n{setting}").Read(null);

        Assert.Equal([bus], _opened);
    }

    [Fact]
    public void A_Pi_whose_header_bus_is_off_is_told_so_and_other_boards_use_bus_1()
    {
        Device("i2c/devices/i2c-1", "soc/i2c@7ef09500");
        Sensors sensors = SensorsOf("ina219_address = 0x40");
        sensors.Read(null);
        Assert.Equal([1], _opened);

        Write("sys/firmware/devicetree/base/compatible", Pi4);
        sensors.Read(null);

        Assert.Equal([1], _opened);
        Assert.Contains("dtparam=i2c_arm=on", _health[Part.SupplyMonitor]);
    }

    [Theory]
    [InlineData("soc/gpio@7e200000", "", 4)]
    [InlineData("axi/pcie@1000120000/rp1/gpio@d0000", "", 4)]
    [InlineData("soc/gpio@7e200000", "gpio_chip = 0", 0)]
    [InlineData("soc/gpio@1234", "", 0)]
    public void The_headers_GPIO_chip_is_found_in_the_same_way(string node, string setting, int chip)
    {
        Device("gpio/devices/gpiochip0", "soc/firmware/gpio");
        Device("gpio/devices/gpiochip4", node);
        using Pins pins = new(Settings($"antenna_pins = [5]\n{setting}"), _hardware, _health);

        pins.SelectAntenna(1);

        Assert.Equal([chip], _opened);
    }

    [Fact]
    public void One_dip_is_a_fault_for_ten_minutes()
    {
        Write("sys/class/hwmon/hwmon1/name", "rpi_volt\n");
        Sensors sensors = SensorsOf("");
        foreach (var (atS, alarm, isFault) in new[] { (0, 0, false), (5, 1, true), (600, 0, true), (610, 0, false) })
        {
            _now = TimeSpan.FromSeconds(atS);
            Write(Alarm, $"{alarm}\n");
            sensors.Read(null);
            Assert.Equal((isFault, isFault), (sensors.Latest.Undervoltage, _health[Part.Supply] is not null));
        }
    }

    [Fact]
    public void No_single_dip_is_missed_whenever_it_comes()
    {
        Write("sys/class/hwmon/hwmon1/name", "rpi_volt\n");
        for (double dipS = 0.1; dipS < 8; dipS += 0.3)
        {
            Write(Alarm, "0\n");
            Sensors sensors = SensorsOf("");
            sensors.Read(null);
            for (_now = default; _now.TotalSeconds < 12; _now += UndervoltageWatch.Every)
            {
                // The kernel shows a dip from its next round to the one after, 2 s later.
                bool isShown = _now.TotalSeconds >= dipS && _now.TotalSeconds < dipS + 2;
                Write(Alarm, isShown ? "1\n" : "0\n");
                sensors.Undervoltage.Poll();
            }
            sensors.Read(null);
            Assert.True(sensors.Latest.Undervoltage, $"The dip at {dipS} s was missed.");
        }
    }

    private static BoardSettings Settings(string lines) =>
        ConfigurationTests.Read($"[node]\nid = 'n'\ndata_dir = 'd'\n[[band]]\npreset = 'pmr'\n[board]\n{lines}").Board;

    private Sensors SensorsOf(string lines) => new(Settings(lines), _hardware, _health, () => _now);

    /// <summary>A bus lists links to its devices, and each of those has a link to its node.</summary>
    private void Device(string name, string node)
    {
        string device = $"sys/devices/platform/{Path.GetFileName(name)}";
        Write($"sys/firmware/devicetree/base/{node}/name", "");
        Write($"{device}/name", "");
        File.CreateSymbolicLink(_root[$"{device}/of_node"], $"../../../firmware/devicetree/base/{node}");
        Directory.CreateDirectory(Path.GetDirectoryName(_root[$"sys/bus/{name}"])!);
        File.CreateSymbolicLink(_root[$"sys/bus/{name}"], _root[device]);
    }

    private void Write(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_root[path])!);
        _root.Write(path, text);
    }
}
