using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core;
using Microsoft.Win32.SafeHandles;

namespace EdgeOccupancy.Receivers;

/// <param name="Id">Vendor and product, like 0bda:2838.</param>
/// <param name="Driver">The kernel driver that holds it, if any.</param>
internal sealed record UsbDevice(string Id, string Path, string? Driver);

/// <summary>What Linux says is on the USB.</summary>
/// <param name="root">Where /sys and /dev are.</param>
internal sealed partial class UsbDevices(string root = "/")
{
    private const nuint UsbdevfsReset = 0x5514;

    public static string[] RtlSdrIds { get; } = ["0bda:2838", "0bda:2832"];

    public static string ParseId(string text)
    {
        if (!Id().IsMatch(text))
        {
            throw new InputException("Write the id that lsusb shows, like \"0bda:2838\".");
        }

        return text.ToLowerInvariant();
    }

    public IEnumerable<UsbDevice> All()
    {
        string devices = Path.Combine(root, "sys/bus/usb/devices");
        foreach (string device in Directory.Exists(devices) ? Directory.GetDirectories(devices) : [])
        {
            string Read(string name) => File.ReadAllText(Path.Combine(device, name)).Trim();
            if (File.Exists(Path.Combine(device, "idVendor")))
            {
                string id = $"{Read("idVendor")}:{Read("idProduct")}";
                string bus = Read("busnum").PadLeft(3, '0');
                string number = Read("devnum").PadLeft(3, '0');
                string? driver = Path.GetFileName(new DirectoryInfo($"{device}:1.0/driver").LinkTarget);
                yield return new(id, Path.Combine(root, $"dev/bus/usb/{bus}/{number}"), driver);
            }
        }
    }

    /// <summary>Does what replugging would, short of cutting the power.</summary>
    public void Reset(string id)
    {
        UsbDevice[] found = [.. All().Where(device => device.Id == id)];
        if (found.Length > 1)
        {
            throw new IOException(
                $"{found.Length} devices have the id {id}, and another program may be using the others"
            );
        }
        foreach (UsbDevice device in found)
        {
            using SafeFileHandle handle = File.OpenHandle(
                device.Path,
                FileMode.Open,
                FileAccess.Write,
                FileShare.ReadWrite
            );
            if (Ioctl(handle, UsbdevfsReset, 0) != 0)
            {
                throw new IOException($"{device.Path}: {Marshal.GetLastPInvokeErrorMessage()}");
            }
        }
    }

    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    private static partial int Ioctl(SafeFileHandle device, nuint request, nint argument);

    [GeneratedRegex(@"\A[0-9a-fA-F]{4}:[0-9a-fA-F]{4}\z")]
    private static partial Regex Id();
}
