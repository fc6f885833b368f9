using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Lists;
using EdgeOccupancy.Formats.Settings;

namespace EdgeOccupancy.Cli;

/// <summary>One [[band]]: a preset, a raster, a range to search, a single channel or a list.</summary>
internal static class BandConfig
{
    public static TableSchema Schema { get; } =
        PlanFile.Band with
        {
            Keys = [.. PlanFile.Band.Keys, "channels", "columns", "near", "record_scans"],
        };

    public static ThresholdRule? ReadThreshold(SettingsTable table)
    {
        table.RequireAtMostOne("margin_db", "threshold_db");
        return table.Value("threshold_db", ThresholdRule.ParseFixed)
            ?? table.Value("margin_db", ThresholdRule.ParseMargin);
    }

    /// <summary>Stops at the limit, since a few lines can name millions of channels.</summary>
    public static List<(bool Scans, Band Band)> ReadAll(
        SettingsFile file,
        ThresholdRule threshold,
        int antennas,
        int mostChannels
    )
    {
        List<(bool, Band)> bands = [];
        int channels = 0;
        foreach (SettingsTable table in file.Tables("band"))
        {
            foreach (Band band in Read(table, threshold, antennas))
            {
                channels += band.Channels.Count;
                if (channels > mostChannels)
                {
                    throw table.Error(
                        "",
                        $"with this band there are {channels:N0} channels, "
                            + $"and the limit is {mostChannels:N0}. Measure fewer."
                    );
                }
                bands.Add((table.Flag("record_scans") ?? false, band));
            }
        }
        if (channels == 0)
        {
            throw file.Error(
                null,
                "there is nothing to measure. Add a line [[band]], and under it one like preset = \"PMR446\"."
            );
        }

        return bands;
    }

    private static IEnumerable<Band> Read(SettingsTable table, ThresholdRule usual, int antennas)
    {
        foreach (string rasterKey in (string[])["first", "last", "step"])
        {
            table.RequireAtMostOne("preset", "frequency", "channels", rasterKey);
        }
        double? bandwidthHz = table.Value("bandwidth", Quantity.ParseHz);
        ListOptions listOptions = new(bandwidthHz)
        {
            Columns = table.Get("columns", NamedColumn.ParseAll) ?? [],
            Near = table.Get("near", Vicinity.Parse),
            Note = Screen.Tell,
        };
        List<ListedChannel>? list = table.Get("channels", path =>
            ChannelList.Read(table.Resolve(path), listOptions, table.Warn)
        );
        var (info, channels) = list is null
            ? Channels(table, bandwidthHz)
            : (new(Path.GetFileName(table.Text("channels")!)), []);
        info = new(
            table.Text("name") ?? info.Name,
            table.Text("user_type") ?? info.UserType,
            table.Seconds("shortest_transmission"),
            table.Flag("beacon") ?? false
        );
        ThresholdRule threshold = ReadThreshold(table) ?? usual;
        int antenna = table.Value("antenna", text => ParseAntenna(text, antennas)) ?? 0;
        AlertRule alerts = new(
            table.Number("alert_over_pct", 0.1, 99.9),
            table.Flag("alert_if_active") ?? false,
            table.Number("alert_noise_rise_db", 1, 60)
        )
        {
            NewEmitterAfterS = table.Seconds("alert_new_emitter_after"),
        };
        IEnumerable<Band> bands = list is null
            ? [new(info, channels, threshold)]
            : ListedChannel.ToBands(list, info, threshold);
        return bands.Select(band =>
            band with
            {
                Antenna = antenna,
                Alerts = alerts,
                IsSearch = table.Has("first") && !table.Has("step"),
                LogsTransmissions = table.Flag("log_transmissions") ?? false,
                Identifies = table.Flag("identify") ?? false,
            }
        );
    }

    private static int ParseAntenna(string text, int antennas)
    {
        if (antennas <= 1)
        {
            throw new Core.InputException("It needs a switch. Add antenna_pins under [board].");
        }
        return Quantity.ParseWhole(text, 0, antennas - 1);
    }

    private static (BandInfo Info, Channel[] Channels) Channels(SettingsTable table, double? bandwidthHz)
    {
        if (table.Value("frequency", Quantity.ParseRadioHz) is { } frequencyHz)
        {
            double widthHz = table.Require("bandwidth", Quantity.ParseHz, "\"12.5k\"");
            long centerHz = Airband.IsThird(widthHz)
                ? Airband.TrueFrequency(frequencyHz).Hz
                : (long)Math.Round(frequencyHz);
            Channel only = new(centerHz, widthHz, table.Text("name") ?? "");
            return (new BandInfo(Quantity.Hz(frequencyHz)), [only]);
        }
        bool isRaster = table.Has("first") || table.Has("last") || table.Has("step");
        if (!isRaster && table.Get(table.Has("preset") ? "preset" : "name", Preset.Find) is { } preset)
        {
            var channels = preset
                .Channels()
                .Select(channel => channel with { BandwidthHz = bandwidthHz ?? channel.BandwidthHz });
            return (preset.Info, [.. channels]);
        }
        double firstHz = table.Require("first", Quantity.ParseRadioHz, "\"446.00625M\"");
        double lastHz = table.Require("last", Quantity.ParseRadioHz, "\"446.19375M\"");
        BandInfo info = new($"{Quantity.Hz(firstHz)} to {Quantity.Hz(lastHz)}");
        if (table.Value("step", Quantity.ParseHz) is { } stepHz)
        {
            return (
                info,
                table.At(lastHz < firstHz ? "last" : "step", () => Band.Raster(firstHz, lastHz, stepHz, bandwidthHz))
            );
        }
        if (bandwidthHz is not null)
        {
            // A width makes sense only for channels, so the step was forgotten.
            table.Require("step", Quantity.ParseHz, "\"12.5k\"");
        }
        return (info, table.At("last", () => Band.SearchGrid(firstHz, lastHz)));
    }
}
