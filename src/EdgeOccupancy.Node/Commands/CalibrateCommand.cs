using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Lists;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Commands;

internal sealed class CalibrateCommand : Command
{
    private const double ClearOfNoiseDb = 15;
    private const double SteadyWithinDb = 1.5;
    private const double GainStepDb = 5;
    private const double HighestGainDb = 70;
    private const double SpurPct = 20;

    public CalibrateCommand()
        : base(
            "calibrate",
            "Suggest a gain; find the offset from a known source; list the receiver's own spurs; "
                + "or measure its settling time"
        )
    {
        Option<string> config = this.Option(
            "--config",
            "FILE",
            $"The node's configuration (default: {NodeConfig.UsualName})"
        );
        Option<string> frequency = this.Option(
            "--frequency",
            "HZ",
            "Offset and settling: where the known source is, like 446.1M"
        );
        Option<string> level = this.Option("--level", "DBM", "Offset: its level at the receiver's input, like -60");
        Option<bool> terminated = this.Switch("--terminated", "Spurs: a 50 ohm load has replaced the antenna");
        Option<bool> settle = this.Switch("--settle", "Settling: measure how short the wait after a retune may be");
        Option<string> output = this.Option(
            "--out",
            "FILE.csv",
            "Add the offset to this table, or write the spurs to it"
        );
        Option<string> duration = this.Option("--for", "3s", "How long each measurement lasts");
        SetAction(parsed =>
        {
            double? hz = parsed.Value(frequency, Quantity.ParseRadioHz);
            double? dbm = parsed.Value(level, text => Quantity.ParseNumber(text, -150, 20));
            bool wantsOffset = dbm.HasValue;
            bool wantsSettling = parsed.GetValue(settle);
            bool wantsSpurs = parsed.GetValue(terminated);
            bool isOneTask = hz.HasValue ? wantsOffset != wantsSettling && !wantsSpurs : !wantsOffset && !wantsSettling;
            if (!isOneTask)
            {
                throw new InputException(
                    "For the offset give both --frequency and --level; "
                        + "for settling give --frequency and --settle; for spurs give --terminated alone."
                );
            }
            // The tables that this command writes may not exist yet.
            var node = NodeConfig.Read(NodeConfig.Open(parsed.GetValue(config), Screen.Warn), calibrated: false);
            TimeSpan length = parsed.Value(duration, Quantity.ParseDuration) ?? TimeSpan.FromSeconds(3);
            Screen.Note("Measuring. The node must not be running, since it holds the receiver.");
            if (wantsSettling)
            {
                SuggestSettling(node, (long)Math.Round(hz!.Value), length);
            }
            else if (hz is not null)
            {
                FindOffset(node, (long)Math.Round(hz.Value), dbm!.Value, length, parsed.GetValue(output));
            }
            else if (wantsSpurs)
            {
                ListSpurs(node, length, parsed.GetValue(output));
            }
            else
            {
                SuggestGain(node, length);
            }
        });
    }

    private static void FindOffset(NodeConfig node, long hz, double dbm, TimeSpan length, string? path)
    {
        List<OffsetPoint> points = File.Exists(path) ? new CalibrationTables(Screen.Tell).ReadOffsets(path) : [];
        // Wide enough to hold the source despite the crystal's error.
        Band band = new(new("source"), [new(hz, 50_000)], ThresholdRule.Fixed(-199));
        double? observationS = node.Receiver.GivesLevels ? null : 0.02;
        var spot = SpotCheck.Take(node.Receiver, node.Receiver.Plan([band], observationS), length);
        RequireCleanSource(spot);

        OffsetPoint found = new(hz, node.Receiver.GainDb, Math.Round(dbm - spot.MeanLevelDb, 2));
        Screen.Line(
            $"# {dbm} dBm at {Quantity.Hz(hz)} reads {spot.MeanLevelDb:0.00} {node.Receiver.LevelUnit} at a "
                + $"gain of {found.GainDb} dB.\n[calibration]\nunit = \"dBm\""
        );
        Screen.Line(path is null ? $"offset_db = {found.OffsetDb:0.00}" : $"offset_table = '{Path.GetFullPath(path)}'");
        if (path is not null)
        {
            OutputFile.Write(path, file =>
                CalibrationTables.WriteOffsets(
                    file,
                    points.Where(point => (point.Hz, point.GainDb) != (found.Hz, found.GainDb)).Append(found)
                )
            );
        }
    }

    private static void RequireCleanSource(SpotCheck spot)
    {
        Tally source = spot.Channels[0].Total;
        double spreadDb = spot.Levels[0].AllS.DeviationDb(LevelRange.All.AboveDb, LevelRange.All.UpToDb);
        if (source.Observations == 0)
        {
            throw new InputException("The receiver cannot be tuned there. Check --frequency.");
        }
        if (spot.Saw(Quality.Overload))
        {
            throw new InputException("The source overloads the receiver. Lower its level by 20 dB, and try again.");
        }
        if (spot.MeanLevelDb - source.NoiseDb < ClearOfNoiseDb)
        {
            throw new InputException(
                $"The source is less than {ClearOfNoiseDb} dB above the noise. "
                    + "Check that it is on and at --frequency, or raise its level."
            );
        }
        if (spreadDb > SteadyWithinDb)
        {
            throw new InputException($"The level varies by {spreadDb:0.0} dB. Use a steady carrier, through a cable.");
        }
    }

    private static void ListSpurs(NodeConfig node, TimeSpan length, string? path)
    {
        OutputFile.RequireReplaceable(path ?? "", "frequency_hz,over_noise_db");
        // A fixed threshold may be in a calibrated unit, so where there is a noise floor, the margin over it decides.
        HopPlan plan = node.Receiver.GivesLevels ? node.Plan : node.Plan.WithThreshold(ThresholdRule.Default);
        ChannelSummary[] spurs =
        [
            .. SpotCheck
                .Take(node.Receiver, plan, length)
                .Channels.Where(each => each.Total.Occupancy.Percent >= SpurPct),
        ];
        OutputFile.Write(path ?? "-", file =>
        {
            using CsvRowWriter rows = new(file, ["frequency_hz", "over_noise_db"]);
            foreach (ChannelSummary spur in spurs)
            {
                rows.Number(spur.Channel.FrequencyHz);
                rows.Number(spur.Total.LevelMaxDb - spur.Total.NoiseDb, 1);
                rows.EndRow();
            }
        });
        string saveFirst = path is null ? "save this with --out, and " : "";
        Screen.Note(
            $"Found {Quantity.Count(spurs.Length, "spur")}. "
                + $"To have them flagged, {saveFirst}name the file as "
                + "spur_table under [calibration]. Repeat this when the bands change."
        );
    }

    private static void SuggestSettling(NodeConfig node, long hz, TimeSpan length)
    {
        if (node.Receiver.GivesLevels)
        {
            throw new InputException(
                "This receiver gives no samples, so its settling cannot be measured. Keep the default."
            );
        }

        var (longestS, retunes) = node.Receiver.WithFittingPlan(node.Plan, (receiver, plan) =>
            Diagnosis.Settling.Measure(receiver, plan, hz, length)
        );
        double settleMs = Math.Ceiling((12_500 * longestS) + 0.01) / 10;
        Screen.Line(
            $"# The slowest of {retunes} retunes took {Quantity.Duration(longestS)}. "
                + "This allows a quarter more.\n[receiver]\n"
                + $"settle = \"{settleMs}ms\""
        );
    }

    private static void SuggestGain(NodeConfig node, TimeSpan length)
    {
        if (node.Receiver.GivesLevels)
        {
            throw new InputException(
                "This receiver has no gain for edgeocc to set. "
                    + "For its offset give --frequency and --level, and for its spurs --terminated."
            );
        }
        List<(double GainDb, SpotCheck SpotCheck)> spots = [];
        for (
            double gainDb = 0;
            gainDb <= HighestGainDb && !spots.Exists(each => each.SpotCheck.Saw(Quality.Overload));
            gainDb += GainStepDb
        )
        {
            try
            {
                spots.Add((gainDb, SpotCheck.Take(node.Receiver with { GainDb = gainDb }, node.Plan, length)));
                Screen.Note($"{gainDb} dB tried.");
            }
            catch (InputException) when (spots.Count > 0)
            {
                break;
            }
        }
        Screen.Table(
            ["gain dB", "really", "noise dBFS", "strongest dBFS", "overload"],
            spots.Select(each =>
                new[]
                {
                    $"{each.GainDb}",
                    $"{each.SpotCheck.Device.GainDb:0.0}",
                    $"{each.SpotCheck.Channels.Min(channel => channel.Total.NoiseDb):0.0}",
                    $"{each.SpotCheck.Channels.Max(channel => channel.Total.LevelMaxDb):0.0}",
                    each.SpotCheck.Saw(Quality.Overload) ? "yes" : "no",
                }
            )
        );
        // Two steps below the first overload leaves room for a transmitter that was not on just now.
        int chosen = spots.Count - (spots[^1].SpotCheck.Saw(Quality.Overload) ? 3 : 2);
        Screen.Line(
            chosen < 0
                ? "It overloads at or near its lowest gain. Add an attenuator or a filter."
                : $"Under [receiver], set gain_db = {spots[chosen].GainDb}"
        );
    }
}
