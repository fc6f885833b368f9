using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Analysis.Emitters;

/// <summary>
/// Gathers emitters in the order of their records. Those that were measured before the crystal's error was known, or
/// while it was in doubt, wait for a better estimate and are then moved to their true frequency.
/// </summary>
internal sealed class CorrectedEmitters
{
    /// <summary>A crystal drifts by less than this between two intervals, so a larger step mends a wrong estimate.</summary>
    private const double LargestDriftPpm = 4;

    private readonly EmitterSet _settled = new();
    private EmitterSet _uncorrected = new();
    private EmitterSet _doubtful = new();

    /// <summary>The start of the node, and the estimate, under which the doubtful ones were measured.</summary>
    private (string Stream, double Ppm) _doubted = ("", 0);

    /// <returns>Where that record's emitters belong.</returns>
    public EmitterSet SetFor(IntervalRecord record)
    {
        if (record.Source.CrystalPpm is not { } ppm)
        {
            return record.Source.Kind == SourceKind.IqReceiver ? _uncorrected : _settled;
        }
        Settle(ref _uncorrected, ppm - (record.Source.Ppm ?? 0));

        // After a restart the receiver may be another one.
        bool isSameStart = record.Id.Stream == _doubted.Stream;
        double stepPpm = isSameStart ? ppm - _doubted.Ppm : 0;
        bool hasStepped = Math.Abs(stepPpm) > LargestDriftPpm;
        bool isInDoubt = record.AllFlags.HasFlag(Quality.OffFrequency);
        if (hasStepped || !isSameStart || !isInDoubt)
        {
            Settle(ref _doubtful, hasStepped ? stepPpm : 0);
        }
        _doubted = (record.Id.Stream, ppm);
        return isInDoubt ? _doubtful : _settled;
    }

    /// <summary>In rising order of frequency. Call it once all records are added.</summary>
    public IReadOnlyList<EmitterSum> Finish()
    {
        Settle(ref _uncorrected, ppm: 0);
        Settle(ref _doubtful, ppm: 0);
        _settled.Settle();
        return _settled.All;
    }

    private void Settle(ref EmitterSet waiting, double ppm)
    {
        foreach (EmitterSum emitter in waiting.All)
        {
            emitter.Correct(ppm);
            _settled.Add(emitter);
        }
        waiting = new();
    }
}
