using EdgeOccupancy.Cli;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Formats.Lists;
using EdgeOccupancy.Formats.Settings;

namespace EdgeOccupancy.Node.Configuration;

/// <summary>The [calibration] table.</summary>
internal static class CalibrationConfig
{
    private static readonly CalibrationTables Tables = new(Screen.Tell);

    private static readonly string[] AntennaKeys = ["antenna_factor_db", "antenna_gain_dbi", "antenna_table"];
    private static readonly string[] LevelKeys =
    [
        "offset_db",
        "offset_table",
        "cable_loss_db",
        "preamp_gain_db",
        .. AntennaKeys,
    ];

    public static TableSchema Schema { get; } = new("calibration", ["unit", .. LevelKeys, "spur_table"]);

    /// <param name="gainDb">The receiver's, where it is known.</param>
    public static Calibration Read(SettingsTable table, double? gainDb)
    {
        table.RequireAtMostOne("offset_db", "offset_table");
        table.RequireAtMostOne(AntennaKeys);
        string? unit =
            table.Has("unit") || LevelKeys.Any(table.Has)
                ? table.Require("unit", Calibration.ParseUnit, "\"dBm\"")
                : null;
        string? antennaKey = Array.Find(AntennaKeys, table.Has);
        if (unit == Calibration.FieldStrength && antennaKey is null)
        {
            throw table.Error(
                "unit",
                $"A field strength needs the antenna. Add one of {string.Join(", ", AntennaKeys)}."
            );
        }
        if (unit != Calibration.FieldStrength && antennaKey is not null)
        {
            throw table.Error(
                antennaKey,
                $"It has no effect on {unit}. Set unit = \"{Calibration.FieldStrength}\", or remove it."
            );
        }
        Curve? Flat(string key) => table.Number(key, -200, 200) is { } db ? Curve.Flat(db) : null;
        List<OffsetPoint>? offsets = table.Get("offset_table", path => Tables.ReadOffsets(table.Resolve(path)));
        var antenna = table.Value("antenna_table", path => Tables.ReadAntenna(table.Resolve(path)));
        return new(unit)
        {
            Offset = offsets is null
                ? Flat("offset_db")
                : table.At("offset_table", () => AtGain(table.Text("offset_table")!, offsets, gainDb)),
            // One offset holds for one gain, so with another gain it is another calibration.
            OffsetIdentity = offsets is null ? $"{Flat("offset_db")} at {gainDb}" : string.Join(' ', offsets),
            AntennaFactor = antenna is (var factor, false) ? factor : Flat("antenna_factor_db"),
            AntennaGainDbi = antenna is (var gain, true) ? gain : Flat("antenna_gain_dbi"),
            CableLossDb = table.Number("cable_loss_db", 0, 100) ?? 0,
            PreampGainDb = table.Number("preamp_gain_db", -100, 100) ?? 0,
            SpursHz = table.Get("spur_table", path => Tables.ReadSpurs(table.Resolve(path))) ?? [],
        };
    }

    /// <summary>A tuner's gain steps are uneven, so there is no interpolating between gains.</summary>
    private static Curve AtGain(string name, List<OffsetPoint> offsets, double? gainDb)
    {
        double[] gains = [.. offsets.Select(point => point.GainDb).Distinct().Order()];
        gainDb ??= gains is [var only] ? only : null;
        if (!gains.Any(gain => gain == gainDb))
        {
            throw new InputException(
                $"It has offsets for a gain of {string.Join(", ", gains)} dB only. "
                    + "Set gain_db under [receiver] to one of those, or add yours with `edgeocc calibrate`."
            );
        }

        return CalibrationTables.ToCurve(
            name,
            offsets.Where(point => point.GainDb == gainDb).Select(point => (point.Hz, point.OffsetDb))
        );
    }
}
