using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Formats.Settings;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Storage;
using EdgeOccupancy.Web.Serving;

namespace EdgeOccupancy.Node.Configuration;

/// <summary>
/// A node's configuration, checked as far as is possible without the receiver. docs/configuration.md lists the keys.
/// </summary>
internal sealed record NodeConfig(
    string Id,
    string DataDirectory,
    Site Site,
    ReceiverSettings Receiver,
    int IntervalS,
    HopPlan Plan
)
{
    public const string UsualName = "edgeocc.toml";

    public static TableSchema[] Schema { get; } =
    [
        new("node", ["id", "data_dir", "accept_plans"]),
        new("site", ["name", "latitude", "longitude", "antenna", "antenna_position", "obstructions", "timezone"]),
        new(
            "receiver",
            ["source", "sample_rate", "gain_db", "ppm", "bias_tee", "settle", "usb_reset", "reference", "blog_v4"]
        ),
        PlanFile.Measurement,
        BandConfig.Schema,
        CalibrationConfig.Schema,
        new("scans", ["every", "budget_mb"]),
        PlanFile.Schedule,
        new("storage", ["keep", "max_mb"]),
        BoardConfig.Schema,
        BrokerConfig.Schema,
        new("web", ["listen", "password", "token"]),
    ];

    public BrokerSettings? Broker { get; init; }

    public WebSettings? Web { get; init; }

    public Calibration Calibration { get; init; } = Calibration.None;

    public ScanSettings? Scans { get; init; }

    public Schedule? Schedule { get; init; }

    public Retention Retention { get; init; } = new();

    public BoardSettings Board { get; init; } = new();

    public string? UsbResetId { get; init; }

    /// <summary>Gives this configuration under a plan from the hub. Null when the node takes none.</summary>
    public Func<PlanPayload, NodeConfig>? Under { get; init; }

    /// <summary>The version of the hub's plan that is laid over the file.</summary>
    public string? RemoteVersion { get; init; }

    public string PlanVersion => RemoteVersion ?? Plan.Version;

    public static NodeConfig Load(string? path, Action<string> warn) => Read(Open(path, warn));

    public static SettingsFile Open(string? path, Action<string> warn) =>
        SettingsFile.Load(
            path ?? SettingsFile.FindUsual("edgeocc", ", or write one with `edgeocc init`"),
            Schema,
            warn
        );

    /// <summary>The tables that also mean something for a log or a recording.</summary>
    public static (Site? Site, Calibration Calibration) ReadForFiles(string path, Action<string> warn)
    {
        SettingsFile file = Open(path, warn);
        return (
            file.Table("site").Exists ? ReadSite(file.Table("site")) : null,
            CalibrationConfig.Read(file.Table("calibration"), file.Table("receiver").Number("gain_db", -50, 150))
        );
    }

    /// <param name="plan">What it sets replaces the file's; the rest stays.</param>
    public static NodeConfig Read(SettingsFile file, bool calibrated = true, SettingsFile? plan = null)
    {
        SettingsTable Setting(string table, params string[] keys) =>
            plan is not null && keys.Any(plan.Table(table).Has) ? plan.Table(table) : file.Table(table);
        SettingsFile Holding(string table) => plan?.Table(table).Exists == true ? plan : file;
        SettingsTable node = file.Table("node");
        SettingsTable measurement = Setting("measurement", "margin_db", "threshold_db");
        SettingsTable observation = Setting("measurement", "observation");
        string id = node.Require("id", Topics.ParseNodeId, "\"site-07\"");
        string directory = ReadDataDirectory(file);
        ReceiverSettings receiver = ReadReceiver(file.Table("receiver"));
        if (plan is not null)
        {
            receiver = WithGainOfPlan(receiver, plan.Table("receiver"), file);
        }
        ThresholdRule threshold = BandConfig.ReadThreshold(measurement) ?? ThresholdRule.Default;
        BoardSettings board = BoardConfig.Read(file.Table("board"));
        SettingsFile bandFile = Holding("band");
        int antennas = 1 << Math.Min(board.AntennaPins.Length, 8);
        int mostChannels = bandFile == plan ? PlanFile.MostChannels : Band.MostChannels;
        var byScanning = BandConfig.ReadAll(bandFile, threshold, antennas, mostChannels);
        Band[] bands = [.. byScanning.Select(each => each.Band)];
        HashSet<string> scanned = [.. byScanning.Where(each => each.Scans).Select(each => each.Band.Info.Name)];
        SettingsTable calibrationTable = file.Table("calibration");
        SettingsTable scans = file.Table("scans");
        Calibration calibration = calibrated
            ? CalibrationConfig.Read(calibrationTable, receiver.GainDb)
            : Calibration.None;
        RequireEveryChannelCalibrated(calibrationTable, calibration, bands, receiver.LevelUnit);
        WarnOfOldCalibration(calibrationTable, calibration, receiver);
        bool levelsAreDbfs = calibrated && calibration.Unit is null && !receiver.GivesLevels;
        if (levelsAreDbfs && bands.Any(band => band.Threshold is { OverNoise: false, Db: >= 0 }))
        {
            SettingsTable culprit = bandFile
                .Tables("band")
                .Prepend(measurement)
                .First(table => table.Number("threshold_db", -200, 200) >= 0);
            throw culprit.Error(
                "threshold_db",
                "Uncalibrated levels are in dBFS, and never above 0. "
                    + "Use one like -50, or add [calibration] to give it in dBuV/m."
            );
        }
        if (plan is null && scans.Exists && scanned.Count == 0)
        {
            throw scans.Error(
                "",
                "[scans] has no effect, since no band is chosen. Add record_scans = true to a [[band]]."
            );
        }
        double? observationS = observation.Seconds("observation");
        Site site = ReadSite(file.Table("site"));
        int intervalS = Setting("measurement", "interval").Value("interval", Quantity.ParseIntervalS) ?? 900;
        bool crossCheck = Setting("measurement", "cross_check").Flag("cross_check") ?? true;
        HopPlan hops = observation.At("observation", () => receiver.Plan(bands, observationS, crossCheck));
        bool planRemovesSchedule = plan?.Table("schedule") is { Exists: true, IsEmpty: true };
        NodeConfig UnderPlan(PlanPayload wanted)
        {
            NodeConfig config = Read(file, calibrated, PlanFile.Parse("plan", wanted.Toml));
            return config with { RemoteVersion = wanted.Version };
        }
        return new(id, directory, site, receiver, intervalS, hops)
        {
            Calibration = calibration,
            Scans = scanned.Count == 0 ? null : ReadScans(scans, scanned),
            Schedule = planRemovesSchedule
                ? null
                : ReadSchedule(Holding("schedule").Table("schedule"), UtcTime.ParseZone(site.TimeZone ?? "UTC")),
            Retention = ReadRetention(file.Table("storage")),
            Board = board,
            UsbResetId = file.Table("receiver").Get("usb_reset", UsbDevices.ParseId),
            Broker = BrokerConfig.Read(file.Table("mqtt")),
            Web = ReadWeb(file.Table("web")),
            Under = node.Flag("accept_plans") == false ? null : UnderPlan,
        };
    }

    public static string ReadDataDirectory(SettingsFile file) =>
        file.Table("node").Require("data_dir", file.Table("node").Resolve, "\"/var/lib/edgeocc\"");

    private static ReceiverSettings WithGainOfPlan(ReceiverSettings receiver, SettingsTable ofPlan, SettingsFile file)
    {
        if (ofPlan.Number("gain_db", -50, 150) is not { } gainDb || gainDb == receiver.GainDb)
        {
            return receiver;
        }
        if (file.Table("calibration").Has("offset_db"))
        {
            throw ofPlan.Error(
                "gain_db",
                $"This node is calibrated for a gain of {receiver.GainDb} dB only. "
                    + "Keep that gain, or give the node an offset_table."
            );
        }
        return receiver with { GainDb = gainDb };
    }

    /// <summary>Nothing in a calibration says which version made it.</summary>
    private static void WarnOfOldCalibration(SettingsTable table, Calibration calibration, ReceiverSettings receiver)
    {
        if (
            calibration.Offset is not null
            && receiver.Driver.Key == "SDRplay"
            && receiver.GainDb != ReceiverSettings.UsualGainDb
        )
        {
            table.Warn(
                "An SDRplay's gain_db ran backwards in version 0.1, so an offset from then holds only for 30 dB. "
                    + "If this one is that old, run `edgeocc calibrate` again."
            );
        }
    }

    private static ScanSettings ReadScans(SettingsTable table, HashSet<string> bandNames)
    {
        double everyS = table.Seconds("every") ?? 10;
        double budgetMb = table.Number("budget_mb", 0.01, 1e7) ?? 500;
        return new(bandNames, everyS, (long)(1e6 * budgetMb));
    }

    /// <summary>An offset that cannot be worked out throws, so the sum itself is of no interest.</summary>
    private static void RequireEveryChannelCalibrated(
        SettingsTable table,
        Calibration calibration,
        Band[] bands,
        string levelUnit
    )
    {
        IEnumerable<Channel> channels = bands.SelectMany(band => band.Channels);
        table.At("unit", () => channels.Sum(channel => calibration.OffsetDb(channel.FrequencyHz, levelUnit)));
    }

    private static Site ReadSite(SettingsTable site)
    {
        if (site.Has("latitude") != site.Has("longitude"))
        {
            throw site.Error(
                site.Has("latitude") ? "latitude" : "longitude",
                "A position needs both latitude and longitude. Add the other."
            );
        }

        return new()
        {
            Name = site.Text("name"),
            LatitudeDeg = site.Number("latitude", -90, 90),
            LongitudeDeg = site.Number("longitude", -180, 180),
            Antenna = site.Text("antenna"),
            AntennaPosition = site.Text("antenna_position"),
            Obstructions = site.Text("obstructions"),
            TimeZone = site.Get("timezone", UtcTime.ParseZone)?.Id,
        };
    }

    private static Schedule? ReadSchedule(SettingsTable table, TimeZoneInfo zone)
    {
        if (!table.Exists)
        {
            return null;
        }
        Schedule schedule = new(
            table.Require("start", text => UtcTime.Parse(text, zone), "\"2026-03-02T00:00\""),
            table.Require("duration", Quantity.ParseDuration, "\"24h\""),
            table.Get("repeat", Repetition.Parse),
            zone
        );
        if (schedule.Repeat is { } repeat && schedule.Duration > (repeat.Every ?? TimeSpan.FromDays(28)))
        {
            throw table.Error(
                "duration",
                "It is longer than the time between two starts. "
                    + "Shorten it, or remove [schedule] to measure all the time."
            );
        }

        return schedule;
    }

    private static Retention ReadRetention(SettingsTable table) =>
        new(
            table.Value("keep", Quantity.ParseDuration),
            (long?)(1e6 * table.Number("max_mb", 0.5, 1e8)) ?? new Retention().MostBytes
        );

    private static WebSettings? ReadWeb(SettingsTable table)
    {
        table.RequireAtMostOne("password", "token");
        string? secret = table.Get("password", WebSettings.ParseSecret) ?? table.Get("token", WebSettings.ParseSecret);
        var listen = table.Get("listen", WebSettings.ParseListen) ?? WebSettings.Usual;
        return table.Exists ? table.At("listen", () => new WebSettings(listen, secret)) : null;
    }

    private static ReceiverSettings ReadReceiver(SettingsTable table)
    {
        ReceiverSettings usual = table.Get("source", ReceiverSettings.ParseSource) is { } source ? new(source) : new();
        if (usual.GivesLevels && table.Flag("bias_tee") == true)
        {
            throw table.Error("bias_tee", "This receiver has no bias tee that edgeocc can switch. Remove it.");
        }
        if (usual.GivesLevels && table.Has("reference"))
        {
            throw table.Error(
                "reference",
                "This receiver gives only levels, so it cannot measure a frequency. Remove it."
            );
        }
        return new(
            usual.Source,
            table.Value("sample_rate", Quantity.ParseRadioHz),
            table.Number("gain_db", -50, 150) ?? ReceiverSettings.UsualGainDb,
            table.Number("ppm", -1000, 1000) ?? 0,
            table.Flag("bias_tee") ?? false,
            table.Value("settle", ParseSettleS)
        )
        {
            IsBlogV4 = table.Flag("blog_v4") ?? false,
            ReferenceHz = (long?)table.Value("reference", Quantity.ParseRadioHz),
        };
    }

    private static double ParseSettleS(string text)
    {
        double settleS = Quantity.ParseDuration(text).TotalSeconds;
        if (settleS > 5)
        {
            throw new InputException("Use 5s or less.");
        }
        return settleS;
    }
}
