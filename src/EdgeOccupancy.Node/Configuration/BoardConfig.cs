using System.Globalization;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Settings;
using EdgeOccupancy.Node.Board;

namespace EdgeOccupancy.Node.Configuration;

/// <summary>The [board] table.</summary>
internal static class BoardConfig
{
    private static readonly string[] PinKeys = ["led_pin", "button_pin", "dongle_power_pin", "antenna_pins"];

    public static TableSchema Schema { get; } =
        new(
            "board",
            [
                "gpio_chip",
                .. PinKeys,
                "i2c_bus",
                "ds3231",
                "ina219_address",
                "shutdown_below_v",
                "bme280_address",
                "gpsd",
            ]
        );

    public static BoardSettings Read(SettingsTable table)
    {
        int[] PinsOf(string key) =>
            table.Get(key, text =>
                (key == "antenna_pins" ? text.Split(',') : [text])
                    .Select(pin => Quantity.ParseWhole(pin, 0, 511))
                    .ToArray()
            ) ?? [];
        HashSet<int> used = [];
        foreach (string key in PinKeys)
        {
            foreach (int pin in PinsOf(key))
            {
                if (!used.Add(pin))
                {
                    throw table.Error(key, "A pin is used twice. Give each part its own.");
                }
            }
        }
        if (table.Has("shutdown_below_v") && !table.Has("ina219_address"))
        {
            throw table.Error("shutdown_below_v", "It needs a supply monitor. Add ina219_address = 0x40.");
        }
        int? Pin(string key) => PinsOf(key) is [var pin] ? pin : null;
        return new()
        {
            GpioChip = table.Value("gpio_chip", text => Quantity.ParseWhole(text, 0, 99)),
            I2cBus = table.Value("i2c_bus", text => Quantity.ParseWhole(text, 0, 99)),
            LedPin = Pin("led_pin"),
            ButtonPin = Pin("button_pin"),
            DonglePowerPin = Pin("dongle_power_pin"),
            AntennaPins = PinsOf("antenna_pins"),
            Ds3231 = table.Flag("ds3231") ?? false,
            Ina219Address = table.Value("ina219_address", text => Address(text, 0x40, 0x4F)),
            ShutdownBelowV = table.Number("shutdown_below_v", 2, 26),
            Bme280Address = table.Value("bme280_address", text => Address(text, 0x76, 0x77)),
            Gpsd = table.Get("gpsd", ParseGpsd),
        };
    }

    private static int Address(string text, int lowest, int highest)
    {
        NumberStyles style = text.StartsWith("0x", StringComparison.Ordinal)
            ? NumberStyles.HexNumber
            : NumberStyles.None;
        string digits = text.Replace("0x", "", StringComparison.Ordinal);
        bool isNumber = int.TryParse(digits, style, CultureInfo.InvariantCulture, out int address);
        if (!isNumber || address < lowest || address > highest)
        {
            throw new InputException(
                $"This chip has an address from 0x{lowest:x} to 0x{highest:x}; i2cdetect shows which."
            );
        }

        return address;
    }

    private static Uri ParseGpsd(string text)
    {
        if (
            Uri.TryCreate($"tcp://{text}", UriKind.Absolute, out Uri? url) && url is { Host: not "", PathAndQuery: "/" }
        )
        {
            return url;
        }
        throw new InputException("Write its address like \"127.0.0.1:2947\".");
    }
}
