using System.Text.Json;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Diagnosis;

internal enum Verdict
{
    Ok,
    Warning,
    Problem,
}

/// <param name="Text">What was found and, unless all is well, how to fix it.</param>
internal sealed record Check(string Subject, Verdict Verdict, string Text);

/// <summary>
/// Tries each thing that a node depends on. A running node holds its receiver and board, so for those it is asked
/// instead.
/// </summary>
internal sealed class Doctor(NodeConfig config, UsbDevices usb)
{
    private const long LowDiskBytes = 100_000_000;
    private readonly StoreDirectory _directory = new(config.DataDirectory);

    public IEnumerable<Check> Examine()
    {
        NodeConfig known = new ReceiverMemory(config, _ => { }).Applied(config);
        Revisits revisits = known.Receiver.ExpectedRevisits(known.Plan);
        JsonElement? running = StatusSocket.Ask(_directory) is { } status ? JsonElement.Parse(status) : null;
        IEnumerable<Check> ofConfiguration =
        [
            new(
                "configuration",
                Verdict.Ok,
                $"{Quantity.Count(config.Plan.ChannelCount, "channel")}, "
                    + $"revisited about every {Quantity.Duration(revisits.SlowestS)}."
            ),
            .. PlanAdvice
                .For(known.Plan, revisits)
                .Select(advice => new Check("configuration", Verdict.Warning, advice)),
        ];
        Func<IEnumerable<Check>>[] steps = running is { } node
            ? [Usb, () => OfRunningNode(node), () => [Disk()], Broker]
            : [Usb, OfBoardAndReceiver, () => [Disk()], Broker];
        return ofConfiguration.Concat(steps.SelectMany(step => step()));
    }

    public IEnumerable<Check> Usb()
    {
        if (config.Receiver.Kind != ReceiverKind.Soapy)
        {
            return [];
        }
        return usb.All()
            .Where(device => UsbDevices.RtlSdrIds.Contains(device.Id))
            .SelectMany(device => new[] { TvDriver(device), DeviceAccess(device) });
    }

    private static Check TvDriver(UsbDevice device)
    {
        if (device.Driver?.StartsWith("dvb", StringComparison.Ordinal) != true)
        {
            return new("TV driver", Verdict.Ok, "It does not hold the dongle.");
        }
        return new(
            "TV driver",
            Verdict.Problem,
            $"It holds the dongle. Run: echo 'blacklist {device.Driver}' | sudo tee "
                + $"/etc/modprobe.d/edgeocc.conf; sudo rmmod {device.Driver}"
        );
    }

    private static Check DeviceAccess(UsbDevice device) =>
        Attempt(
            "device access",
            () => File.OpenHandle(device.Path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose(),
            success: $"This user may open {device.Path}.",
            remedy: "Install the rtl-sdr package for its udev rules, "
                + "add this user to the group plugdev, and replug the dongle."
        );

    private static Check Attempt(string subject, Action work, string success, string remedy)
    {
        try
        {
            work();
            return new(subject, Verdict.Ok, success);
        }
        catch (Exception error)
            when (error
                    is IOException
                        or UnauthorizedAccessException
                        or InputException
                        or ReceiverException
                        or LinkException
            )
        {
            string sentence = char.ToUpperInvariant(error.Message[0]) + error.Message[1..].TrimEnd('.');
            return new(subject, Verdict.Problem, $"{sentence}. {remedy}".TrimEnd());
        }
    }

    private static Check Clock(string source) =>
        source == "unsynchronised"
            ? new(
                "clock",
                Verdict.Warning,
                "Nothing vouches for the time. Run `sudo timedatectl set-ntp true`, "
                    + "or for a site with no network add ds3231 or gpsd under [board]."
            )
            : new("clock", Verdict.Ok, $"The time comes from {source.ToUpperInvariant()}.");

    private static IEnumerable<Check> OfRunningNode(JsonElement status) =>
        [
            new("node", Verdict.Ok, "It is running, so these are its own faults, if any."),
            .. status
                .GetProperty("faults")
                .EnumerateObject()
                .Where(fault => fault.Name != "clock")
                .Select(fault => new Check(fault.Name.Replace('_', ' '), Verdict.Problem, fault.Value.ToString())),
            .. SettingsCheck.OfRunningNode(status),
            .. CrystalCheck.OfRunningNode(status),
            Clock(status.GetProperty("clock").ToString()),
        ];

    private List<Check> OfBoardAndReceiver()
    {
        Health health = new(_ => { }, _ => { });
        BoardSettings withoutShutdown = config.Board with { ButtonPin = null, ShutdownBelowV = null };
        using NodeBoard board = new(withoutShutdown, Hardware.Real, health, TimeProvider.System);
        board.Pins.PowerDongle(on: true);
        Thread.Sleep(board.Pins.CanSwitchPower ? 2000 : 0);
        SpotCheck? spot = null;
        List<Check> checks =
        [
            Attempt(
                "receiver",
                () =>
                    spot = SpotCheck.Take(
                        config.Receiver,
                        config.Plan,
                        TimeSpan.FromSeconds(config.Receiver.HasCrystal ? CrystalCheck.NeedsS : 3)
                    ),
                "It opens and delivers.",
                ""
            ),
        ];
        if (spot is not null)
        {
            checks.AddRange(SettingsCheck.Of(spot, config));
            checks.AddRange(OfSpotCheck(spot));
            checks.AddRange(CrystalCheck.OfSpotCheck(spot, config.Receiver, _directory));
        }
        return
        [
            .. checks,
            .. health.Problems.Select(fault => new Check(fault.Key.Replace('_', ' '), Verdict.Problem, fault.Value)),
            Clock(board.Time.Source.Word()),
        ];
    }

    private static List<Check> OfSpotCheck(SpotCheck spot)
    {
        List<Check> checks = [];
        void Expect(string subject, bool isBad, Verdict verdict, string good, string bad) =>
            checks.Add(isBad ? new(subject, verdict, bad) : new(subject, Verdict.Ok, good));

        var firstFaulty = spot.Channels.FirstOrDefault(each => each.Flags.HasFlag(Quality.ReceiverFault));
        long faultyHz = firstFaulty?.Channel.FrequencyHz ?? 0;
        Expect(
            "tuning",
            spot.Saw(Quality.ReceiverFault),
            Verdict.Problem,
            "Every hop gives usable samples.",
            $"Nothing usable comes near {Quantity.Hz(faultyHz)}. "
                + "Check that the receiver covers that band, and replug it."
        );
        Expect(
            "lost samples",
            spot.Saw(Quality.SamplesLost),
            Verdict.Problem,
            "None.",
            "Samples are being lost. Lower sample_rate, and use a short cable and a strong supply."
        );
        Expect(
            "overload",
            spot.Saw(Quality.Overload),
            Verdict.Problem,
            "None just now.",
            "The receiver clips. Lower gain_db (`edgeocc calibrate` suggests one), or add a filter."
        );
        Expect(
            "mixing",
            spot.Saw(Quality.Intermod),
            Verdict.Warning,
            "None just now.",
            "The receiver mixes strong signals into false ones. "
                + "Lower gain_db by 7 or more, or add a filter for the band."
        );
        Expect(
            "noise floor",
            spot.Saw(Quality.FloorCrowded),
            Verdict.Warning,
            "No hop is too full to find it.",
            "A hop is too full of signals to find it. Give that band a threshold_db."
        );
        return checks;
    }

    private Check Disk()
    {
        // The nearest directory that exists, so that asking creates nothing.
        string existing = _directory.Root;
        while (!Path.Exists(existing))
        {
            existing = Path.GetDirectoryName(existing)!;
        }
        long freeBytes = new StoreDirectory(existing).FreeBytes ?? 0;
        Check check = Attempt(
            "disk",
            () =>
            {
                _directory.ReadManifest();
                using FileStream probe = File.Create(
                    Path.Combine(existing, $".edgeocc-doctor-{Environment.ProcessId}"),
                    1,
                    FileOptions.DeleteOnClose | FileOptions.WriteThrough
                );
                probe.Write(new byte[1 << 16]);
            },
            $"{existing} can be written, and has {freeBytes / 1e6:N0} MB free.",
            "Free some space, make data_dir writable for the node's user, or replace the card."
        );
        return check.Verdict == Verdict.Ok && freeBytes < LowDiskBytes
            ? new("disk", Verdict.Warning, $"{check.Text} Free some space, or lower max_mb under [storage].")
            : check;
    }

    private IEnumerable<Check> Broker()
    {
        if (config.Broker is not { } broker)
        {
            return [new("broker", Verdict.Ok, "None is set, so the node only stores.")];
        }
        void Greet()
        {
            using BrokerConnection connection = new();
            connection
                .ConnectAsync(broker, $"edgeocc-{config.Id}-doctor", will: null, default)
                .GetAwaiter()
                .GetResult();
            EventPayload greeting = new(config.Id, UtcTime.Iso(DateTime.UtcNow), "doctor", AlertState.Cleared, null);
            connection
                .PublishAsync(new(Topics.Of(config.Id).Event, greeting.ToJson()), default)
                .GetAwaiter()
                .GetResult();
            connection.DisconnectAsync(default).GetAwaiter().GetResult();
        }
        Check check = Attempt(
            "broker",
            Greet,
            success: $"{broker} accepts this node's messages.",
            remedy: $"Check [mqtt], and that {broker} can be reached from here."
        );
        return [check];
    }
}
