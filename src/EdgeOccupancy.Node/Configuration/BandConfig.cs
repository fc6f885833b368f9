using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Settings;

namespace EdgeOccupancy.Node.Configuration;

/// <summary>One [[band]]: a preset, a raster or a single channel.</summary>
internal static class BandConfig
{
    public static TableSchema Schema { get; } = new(
        "band", ["name", "preset", "first", "last", "step", "frequency", "bandwidth", "threshold_db", "margin_db", "user_type", "shortest_transmission", "beacon"], Repeats: true);

    public static ThresholdRule? ReadThreshold(SettingsTable table)
    {
        table.RequireAtMostOne("margin_db", "threshold_db");
        return table.Value("threshold_db", ThresholdRule.ParseFixed) ?? table.Value("margin_db", ThresholdRule.ParseMargin);
    }

    public static Band Read(SettingsTable table, ThresholdRule usual)
    {
        foreach (string rasterKey in (string[])["first", "last", "step"])
        {
            table.RequireAtMostOne("preset", "frequency", rasterKey);
        }
        var (info, channels) = Channels(table, table.Value("bandwidth", Quantity.ParseHz));
        return new(
            new(table.Text("name") ?? info.Name, table.Text("user_type") ?? info.UserType, table.Seconds("shortest_transmission"), table.Flag("beacon") ?? false),
            channels, ReadThreshold(table) ?? usual);
    }

    private static (BandInfo Info, Channel[] Channels) Channels(SettingsTable table, double? bandwidthHz)
    {
        if (table.Value("frequency", Quantity.ParseRadioHz) is { } frequencyHz)
        {
            return (new(Quantity.Hz(frequencyHz)), [new((long)Math.Round(frequencyHz), table.Require("bandwidth", Quantity.ParseHz, "\"12.5k\""), table.Text("name") ?? "")]);
        }
        bool isRaster = table.Has("first") || table.Has("last") || table.Has("step");
        if (!isRaster && table.Get(table.Has("preset") ? "preset" : "name", Preset.Find) is { } preset)
        {
            return (preset.Info, [.. preset.Channels().Select(channel => channel with { BandwidthHz = bandwidthHz ?? channel.BandwidthHz })]);
        }
        double firstHz = table.Require("first", Quantity.ParseRadioHz, "\"446.00625M\""), lastHz = table.Require("last", Quantity.ParseRadioHz, "\"446.19375M\"");
        double stepHz = table.Require("step", Quantity.ParseHz, "\"12.5k\"");
        return (new($"{Quantity.Hz(firstHz)} to {Quantity.Hz(lastHz)}"), table.At(lastHz < firstHz ? "last" : "step", () => Band.Raster(firstHz, lastHz, stepHz, bandwidthHz)));
    }
}
