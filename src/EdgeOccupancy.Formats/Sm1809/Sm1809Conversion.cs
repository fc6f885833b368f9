using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Looks.Logs;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Sweeps;

namespace EdgeOccupancy.Formats.Sm1809;

internal static class Sm1809Conversion
{
    /// <returns>The number of scans.</returns>
    public static long Run(
        InputFile file,
        SweepLog log,
        Site? site,
        Calibration calibration,
        Stream output,
        Action progress
    )
    {
        using Preview preview = new(file, log);
        calibration = calibration.ForFile(log.Source);
        Source source = log.Source.CalibratedBy(calibration);
        if (Calibration.Recognise(source.LevelUnit) is null)
        {
            file.Warn(
                $"its levels are not calibrated, so they are labelled {source.LevelUnit}, "
                    + "which some programs refuse. For dBm or dBuV/m, add --config with a [calibration] table."
            );
        }
        Dictionary<SweepRow, (float[] OffsetsDb, float[] LevelsDb)> rows = new(ReferenceEqualityComparer.Instance);
        foreach (SweepRow row in preview.Rows)
        {
            float OffsetDb(int step) => (float)calibration.OffsetDb(row.StepCenterHz(step), log.Source.LevelUnit);
            float[] offsetsDb = [.. Enumerable.Range(0, row.Steps).Select(OffsetDb)];
            rows[row] = (offsetsDb, new float[row.Steps]);
        }
        using StreamWriter text = new(output, bufferSize: 1 << 16, leaveOpen: true);
        Sm1809Writer writer = new(
            text,
            preview.Rows,
            source,
            site ?? log.Site,
            preview.First.Time,
            preview.Cadence.ExpectedS
        );
        long scans = 0;
        foreach (Sweep sweep in preview.Sweeps())
        {
            foreach (var (_, levelsDb) in rows.Values)
            {
                Array.Fill(levelsDb, float.NaN);
            }
            foreach (var (row, levelsDb) in sweep.Rows)
            {
                if (!rows.TryGetValue(row, out var known))
                {
                    throw file.Error(
                        $"its frequency steps change at {Core.Text.UtcTime.Iso(sweep.Time)}, "
                            + "and one SM.1809 file has one set of steps. Split the log there."
                    );
                }

                var (offsetsDb, calibratedDb) = known;
                for (int step = 0; step < row.Steps; step++)
                {
                    calibratedDb[step] = levelsDb[step] + offsetsDb[step];
                }
            }
            writer.Write(sweep.Time, row => rows[row].LevelsDb);
            scans++;
            progress();
        }
        return scans;
    }
}
