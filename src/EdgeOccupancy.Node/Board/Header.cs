using System.Globalization;

namespace EdgeOccupancy.Node.Board;

/// <summary>
/// Finds the controllers behind a Pi's 40-pin header. The mainline kernel numbers them in the order in which their
/// drivers load, so only their nodes in the device tree are fixed.
/// </summary>
internal sealed class Header(Sysfs sysfs)
{
    private const int UsualI2cBus = 1;
    private const int UsualGpioChip = 0;

    /// <summary>Up to the Pi 4; the Pi 5 under Raspberry Pi's kernel; the Pi 5 under the mainline kernel.</summary>
    private static readonly string[] I2cNodes = ["i2c@7e804000", "i2c@74000", "i2c@40074000"];
    private static readonly string[] GpioNodes = ["gpio@7e200000", "gpio@d0000", "pinctrl@400d0000"];

    private bool IsOfPi =>
        sysfs.Text("firmware/devicetree/base/compatible")?.Contains("raspberrypi,", StringComparison.Ordinal) == true;

    /// <summary>Null on a Pi whose bus is off. There, bus 1 may well be that of an HDMI socket.</summary>
    public int? I2cBus() => Find("bus/i2c/devices", "i2c-", I2cNodes) ?? (IsOfPi ? null : UsualI2cBus);

    public int GpioChip() => Find("bus/gpio/devices", "gpiochip", GpioNodes) ?? UsualGpioChip;

    private int? Find(string devices, string prefix, string[] nodes)
    {
        foreach (string device in sysfs.Directories(devices, $"{prefix}*"))
        {
            string digits = Path.GetFileName(device)[prefix.Length..];
            bool isNumbered = int.TryParse(digits, CultureInfo.InvariantCulture, out int number);
            if (isNumbered && nodes.Contains(sysfs.NodeOf(device)))
            {
                return number;
            }
        }
        return null;
    }
}
