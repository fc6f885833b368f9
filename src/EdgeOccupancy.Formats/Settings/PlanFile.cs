using EdgeOccupancy.Core;

namespace EdgeOccupancy.Formats.Settings;

/// <summary>
/// The part of a node's configuration that may come over the network. It names no file, host, secret or driver.
/// </summary>
internal static class PlanFile
{
    public const int MostCharacters = 64_000;
    public const int MostChannels = 25_000;

    public static TableSchema Measurement { get; } =
        new("measurement", ["interval", "margin_db", "threshold_db", "observation", "cross_check"]);

    public static TableSchema Schedule { get; } = new("schedule", ["start", "duration", "repeat"]);

    public static TableSchema Band { get; } =
        new(
            "band",
            [
                "name",
                "preset",
                "first",
                "last",
                "step",
                "frequency",
                "bandwidth",
                "threshold_db",
                "margin_db",
                "user_type",
                "shortest_transmission",
                "beacon",
                "antenna",
                "alert_over_pct",
                "alert_if_active",
                "alert_noise_rise_db",
                "alert_new_emitter_after",
                "log_transmissions",
                "identify",
            ],
            Repeats: true
        );

    /// <summary>Checks the syntax, tables and keys. Only a node can judge the values.</summary>
    public static SettingsFile Parse(string name, string text)
    {
        if (text.Length > MostCharacters)
        {
            throw new InputException(
                $"{name} has {text.Length:N0} characters, and the limit is {MostCharacters:N0}. Use rasters or presets."
            );
        }

        return new(name, text, [new("receiver", ["gain_db"]), Measurement, Band, Schedule]);
    }
}
