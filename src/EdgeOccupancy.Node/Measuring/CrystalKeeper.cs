using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Fleet;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Measuring;

/// <param name="Source">With <paramref name="SetPpm"/>, what it holds for. When either changes it is forgotten.</param>
/// <param name="Ppm">The crystal's whole error.</param>
internal sealed record KeptCrystal(string Source, double SetPpm, double Ppm, double DoubtPpm);

/// <summary>Has the evidence about the crystal weighed now and then, and keeps the estimate across restarts.</summary>
internal sealed class CrystalKeeper
{
    /// <summary>Smaller changes are not worth a write to the card.</summary>
    private const double KeptWithinPpm = 0.5;
    private static readonly TimeSpan CheckingFor = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan SearchingFor = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan WeighLaterEvery = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan WriteAtMostEvery = TimeSpan.FromMinutes(10);

    private readonly ReceiverSettings _receiver;
    private readonly Action<KeptCrystal> _write;
    private readonly CrystalJudge _judge;
    private CrystalEstimate _kept;
    private TimeSpan? _began;
    private TimeSpan _weighed;
    private TimeSpan _written;

    public CrystalKeeper(ReceiverSettings receiver, KeptCrystal? kept, Action<KeptCrystal> write)
    {
        _receiver = receiver;
        _write = write;
        bool holds =
            kept?.Source == receiver.Source
            && kept.SetPpm == receiver.Ppm
            && Math.Abs(kept.Ppm - receiver.Ppm) < PpmCurve.ReachPpm;
        _kept = holds ? new(kept!.Ppm - receiver.Ppm, kept.DoubtPpm) { IsMeasured = true } : CrystalEstimate.None;
        _judge = new(isSetByUser: receiver.Ppm != 0, _kept);
    }

    public CrystalEstimate Estimate => _judge.Estimate;

    /// <summary>The crystal's whole error. Null until it has been measured.</summary>
    public double? Ppm => Estimate.IsMeasured ? Math.Round(_receiver.Ppm + Estimate.Ppm, 1) : null;

    public CrystalState State =>
        Estimate switch
        {
            { SourcesDisagree: true } => CrystalState.Disputed,
            { IsKnown: true } => CrystalState.Known,
            { IsMeasured: true } => CrystalState.Estimated,
            _ => CrystalState.Unknown,
        };

    /// <summary>What the user should look into, if anything.</summary>
    public string? Problem { get; private set; }

    public static StateFile<KeptCrystal> FileIn(Storage.StoreDirectory directory, Action<string> warn) =>
        new(directory, "crystal", StateJson.Default.KeptCrystal, warn);

    /// <summary>Weighing takes milliseconds, so it is done each second only at first.</summary>
    public bool IsDue(TimeSpan now)
    {
        _began ??= now;
        return now - _weighed >= WeighLaterEvery || now - _began < (Estimate.IsKnown ? CheckingFor : SearchingFor);
    }

    /// <param name="isClockTrusted">The monotonic clock's rate is disciplined by NTP.</param>
    public CrystalEstimate Weigh(CrystalEvidence evidence, bool isClockTrusted, TimeSpan now)
    {
        _weighed = now;
        CrystalEstimate estimate = _judge.Weigh(evidence, isClockTrusted);
        Problem = ProblemOf(evidence, estimate);
        double movedPpm = Math.Abs(estimate.Ppm - _kept.Ppm);
        bool isNews = !_kept.IsMeasured || estimate.IsKnown != _kept.IsKnown || movedPpm > 5 * KeptWithinPpm;
        bool isTakenBack = _kept.IsMeasured && !estimate.IsMeasured;
        if (isTakenBack)
        {
            _kept = estimate;
            // It names no source, so the next start does not take it for a measurement.
            _write(new(Source: "", _receiver.Ppm, _receiver.Ppm, estimate.DoubtPpm));
        }
        if (estimate.IsMeasured && (isNews || (movedPpm > KeptWithinPpm && now - _written > WriteAtMostEvery)))
        {
            _kept = estimate;
            _written = now;
            _write(new(_receiver.Source, _receiver.Ppm, _receiver.Ppm + estimate.Ppm, estimate.DoubtPpm));
        }
        return estimate;
    }

    private string? ProblemOf(CrystalEvidence evidence, CrystalEstimate estimate)
    {
        if (estimate.SourcesDisagree)
        {
            return "The sample count, the transmitters' frequencies and the reference do not agree on "
                + "the crystal's error, "
                + "so records are flagged off_frequency. Check that the bands' rasters and the reference are right.";
        }
        if (evidence.Count is { IsSpoiled: true } && !estimate.IsKnown)
        {
            return "The receiver keeps losing a few samples, so their count cannot give the crystal's error. "
                + "Lower sample_rate, check the cable, or set reference under [receiver].";
        }
        return evidence.IsReferenceMissing
            ? $"No steady signal is near the reference, {Quantity.Hz(_receiver.ReferenceHz ?? 0)}. "
                + "Check reference under [receiver], and that the first antenna receives it."
            : null;
    }
}
