using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Device.I2c;

namespace EdgeOccupancy.Node.Board;

/// <summary>What is wired to the board. Pins are GPIO line numbers, and null or empty is not fitted.</summary>
internal sealed record BoardSettings
{
    /// <summary>Null is that of the <see cref="Header"/>.</summary>
    public int? GpioChip { get; init; }

    /// <summary>Null is that of the <see cref="Header"/>.</summary>
    public int? I2cBus { get; init; }

    public int? LedPin { get; init; }

    public int? ButtonPin { get; init; }

    public int? DonglePowerPin { get; init; }

    /// <summary>Together they give the antenna's number in binary, lowest bit first.</summary>
    public int[] AntennaPins { get; init; } = [];

    public bool Ds3231 { get; init; }

    public int? Ina219Address { get; init; }

    public double? ShutdownBelowV { get; init; }

    public int? Bme280Address { get; init; }

    public Uri? Gpsd { get; init; }
}

/// <summary>The ways into the machine. Tests give it stand-in pins and registers.</summary>
/// <param name="Root">Where /sys is.</param>
internal sealed record Hardware(
    Func<int, GpioDriver> OpenGpio,
    Func<int, int, I2cDevice> OpenI2c,
    Action PowerOff,
    string Root = "/"
)
{
    public static Hardware Real { get; } =
        new(OpenLibgpiod, (bus, address) => I2cDevice.Create(new(bus, address)), AskSystemdToPowerOff);

    public Sysfs Sysfs => new(Root);

    public Header Header => new(Sysfs);

    /// <summary>Debian 13 has version 2 of libgpiod, as libgpiod.so.3, and Debian 12 has version 1.</summary>
    private static GpioDriver OpenLibgpiod(int chip) =>
#pragma warning disable SDGPIO0001 // Marked experimental, and the only driver for that version.
        System.Runtime.InteropServices.NativeLibrary.TryLoad("libgpiod.so.3", out _)
            ? new LibGpiodV2Driver(chip)
            : new LibGpiodDriver(chip);
#pragma warning restore SDGPIO0001

    /// <summary>Systemd then stops the node as it always does, so a refusal leaves it measuring.</summary>
    private static void AskSystemdToPowerOff()
    {
        using var systemctl = System.Diagnostics.Process.Start(
            "systemctl",
            ["--no-ask-password", "--no-block", "poweroff"]
        );
        if (!systemctl.WaitForExit(TimeSpan.FromSeconds(10)) || systemctl.ExitCode != 0)
        {
            throw new IOException("systemctl poweroff was refused; allow it for this user with a polkit rule");
        }
    }
}
