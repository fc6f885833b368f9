using System.CommandLine;
using EdgeOccupancy.Receivers.Soapy;

namespace EdgeOccupancy.Node.Commands;

internal sealed class DevicesCommand : Command
{
    public DevicesCommand()
        : base("devices", "List the attached receivers") => SetAction(_ => List());

    private static void List()
    {
        SoapyLibrary.Load(Screen.Warn);
        List<SoapyDevice> devices = SoapyLibrary.Devices();
        if (devices.Count == 0)
        {
            Screen.Note(
                "No receiver was found. Check the cable, "
                    + "and that its SoapySDR module is installed (for an RTL-SDR: "
                    + "sudo apt install soapysdr0.8-module-rtlsdr)."
            );
            return;
        }
        Screen.Table(
            ["source", "device", "tuner"],
            devices.Select(device => new[] { device.Source, device.Label, device.Tuner ?? "" })
        );
        if (devices.DistinctBy(device => device.Source).Count() < devices.Count)
        {
            Screen.Warn(
                "Two receivers have the same serial number, so either may be opened. "
                    + "Give each its own with rtl_eeprom -s."
            );
        }
    }
}
