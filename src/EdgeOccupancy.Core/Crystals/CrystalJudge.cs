using static EdgeOccupancy.Core.Crystals.PpmCurve;

namespace EdgeOccupancy.Core.Crystals;

/// <summary>All that has been measured of the crystal.</summary>
/// <param name="Count">Samples counted against this machine's clock.</param>
/// <param name="Reference">What each signal that may be the reference says.</param>
internal sealed record CrystalEvidence(
    DateTime NowUtc,
    PpmReading? Count,
    RasterEmitter[] Emitters,
    List<PpmReading> Reference
)
{
    /// <summary>A reference is set, and no steady signal is near it.</summary>
    public bool IsReferenceMissing { get; init; }
}

/// <summary>What is taken for the crystal's error, beyond the ppm that the user set.</summary>
/// <param name="DoubtPpm">The true error is this near, with a chance of 95 %.</param>
internal sealed record CrystalEstimate(double Ppm, double DoubtPpm)
{
    private const double KnownWithinPpm = 4;

    public static CrystalEstimate None { get; } = new(0, ReachPpm);

    /// <summary>It rests on a measurement, and not only on the setting.</summary>
    public bool IsMeasured { get; init; }

    public bool SourcesDisagree { get; init; }

    public bool IsKnown => DoubtPpm <= KnownWithinPpm;
}

/// <summary>
/// Weighs the evidence about the crystal. It corrects on the likeliest reading of it, and calls the result known only
/// if a distrustful reading agrees.
/// </summary>
/// <param name="isSetByUser">The configuration has a ppm, which someone has presumably measured.</param>
internal sealed class CrystalJudge(bool isSetByUser, CrystalEstimate start)
{
    private const double CorrectWithinPpm = 2.5;
    private const double SureEnoughToCorrect = 0.7;
    private const double SureEnoughToKnow = 0.95;

    /// <summary>Fewer emitters may confirm the count, but never move the estimate by themselves.</summary>
    private const int FewestEmitters = 3;
    private const double ConfirmWithinPpm = 2;

    /// <summary>
    /// On a busy machine the delay of the samples wanders for seconds, and a rough count can be off by four of its
    /// deviations. It would then choose the wrong channel of the raster. It gets finer with every second.
    /// </summary>
    private const double RoughestCountPpm = 4;

    /// <summary>A source objects when the estimate is 150 times less likely to it than its own.</summary>
    private const double Objection = 5;

    /// <summary>The spread of the crystals in plain dongles.</summary>
    private const double PlainCrystalPpm = 50;

    /// <summary>With nothing to follow it by, a crystal may wander this far with the temperature.</summary>
    private const double WanderPpm = 1.8;
    private const double WanderPpmPerHour = 0.3;
    private const double FreshPpm = 0.7;

    private double? _knownPpm = start.IsKnown ? start.Ppm : null;
    private DateTime? _confirmedUtc;
    private bool _isCountSpoiled;

    /// <summary>Earlier estimates. The older is from before any sample of the present count.</summary>
    private CrystalEstimate _old = start;
    private CrystalEstimate _older = start;
    private DateTime? _oldUtc;

    public CrystalEstimate Estimate { get; private set; } = start;

    /// <param name="isClockTrusted">The monotonic clock's rate is disciplined by NTP.</param>
    public CrystalEstimate Weigh(CrystalEvidence evidence, bool isClockTrusted)
    {
        _confirmedUtc ??= evidence.NowUtc;
        evidence = WithoutRoughCount(WithoutSpoiledCount(evidence));
        PpmCurve raster = RasterCurve(evidence);
        PpmCurve reference = ReferenceCurve(evidence.Reference);
        PpmCurve trustedCount = isClockTrusted ? TrustedCount(evidence.Count) : Flat;
        PpmCurve measured = raster * reference * trustedCount;

        // A clock that nothing vouches for is a crystal too, though mostly a better one than the dongle's.
        PpmReading? looseCount = isClockTrusted ? null : evidence.Count;
        PpmCurve likely = measured * Prior(evidence.NowUtc, exactShare: 0) * LooseCount(looseCount, 0.3, 10);
        PpmCurve wary = measured * Prior(evidence.NowUtc, exactShare: 0.2) * LooseCount(looseCount, 0.1, 25);

        var (ppm, share) = likely.Heaviest(CorrectWithinPpm);
        bool isRefuted = reference.Misfit(ppm) > Objection || trustedCount.Misfit(ppm) > Objection;
        if (isRefuted || raster.Misfit(ppm) > Objection)
        {
            // The emitters may all be off alike, so they alone do not undo what was known.
            _knownPpm = isRefuted ? null : _knownPpm;
            Estimate = InDisagreement(evidence.Reference, share >= SureEnoughToCorrect ? ppm : null);
            return Estimate;
        }

        // What was known before may be all that speaks for it. Then it stands, but is not confirmed.
        double besidePpm = ppm - Math.CopySign(2 * CorrectWithinPpm, ppm);
        bool isBorneOut = measured.Misfit(besidePpm) - measured.Misfit(ppm) > 1;
        bool corrects = share >= SureEnoughToCorrect && isBorneOut;
        ppm = corrects ? ppm : Estimate.Ppm;
        double doubtPpm = Math.Max(likely.RadiusPpm(ppm, SureEnoughToKnow), wary.RadiusPpm(ppm, SureEnoughToKnow));
        Estimate = new(ppm, doubtPpm) { IsMeasured = Estimate.IsMeasured || corrects };
        if (corrects && Estimate.IsKnown)
        {
            _knownPpm = ppm;
            _confirmedUtc = evidence.NowUtc;
        }
        return Estimate;
    }

    private static CrystalEvidence WithoutRoughCount(CrystalEvidence evidence) =>
        evidence.Count?.DeviationPpm > RoughestCountPpm ? evidence with { Count = null } : evidence;

    private static PpmCurve RasterCurve(CrystalEvidence evidence)
    {
        if (evidence.Emitters.Length == 0)
        {
            return Flat;
        }
        PpmCurve fit = RasterFit.Of(evidence.Emitters, evidence.NowUtc);
        if (evidence.Emitters.Length >= FewestEmitters)
        {
            return fit;
        }
        return evidence.Count is { DeviationPpm: < ConfirmWithinPpm } count
            ? fit.Near(count.Ppm, ConfirmWithinPpm)
            : Flat;
    }

    private static PpmCurve ReferenceCurve(List<PpmReading> readings) =>
        readings.Count == 0
            ? Flat
            : Of(ppm => (0.005 * Anywhere) + readings.Average(each => Bell(ppm - each.Ppm, each.DeviationPpm)));

    private static PpmCurve TrustedCount(PpmReading? reading) =>
        reading is { } count
            ? Of(ppm => (0.001 * Anywhere) + Bell(ppm - count.Ppm, double.Hypot(0.4, count.DeviationPpm)))
            : Flat;

    /// <param name="goodShare">The share of such clocks that are good to a ppm or two.</param>
    /// <param name="spreadPpm">The spread of the others.</param>
    private static PpmCurve LooseCount(PpmReading? reading, double goodShare, double spreadPpm)
    {
        if (reading is not { } count)
        {
            return Flat;
        }
        double Near(double ppm, double clockPpm) => Bell(ppm - count.Ppm, double.Hypot(clockPpm, count.DeviationPpm));
        return Of(ppm => (goodShare * Near(ppm, 1.2)) + ((1 - goodShare) * Near(ppm, spreadPpm)) + (0.002 * Anywhere));
    }

    /// <summary>Losses take some seconds to show. So what the count has said lately is taken back.</summary>
    private CrystalEvidence WithoutSpoiledCount(CrystalEvidence evidence)
    {
        bool isSpoiled = evidence.Count is { IsSpoiled: true };
        if (isSpoiled && !_isCountSpoiled)
        {
            Estimate = _older;
            _old = _older;
            _knownPpm = Estimate.IsKnown ? Estimate.Ppm : null;
        }
        _oldUtc ??= evidence.NowUtc;
        if ((evidence.NowUtc - _oldUtc.Value).Duration() >= RateCounter.Memory)
        {
            _older = _old;
            _old = Estimate;
            _oldUtc = evidence.NowUtc;
        }
        _isCountSpoiled = isSpoiled;
        return isSpoiled ? evidence with { Count = null } : evidence;
    }

    /// <summary>
    /// The reference is the user's own word, so it is followed. Otherwise the likeliest error is, lest the source that
    /// happened to come first keep its hold.
    /// </summary>
    private CrystalEstimate InDisagreement(List<PpmReading> reference, double? likeliestPpm)
    {
        double? followedPpm = reference is [var only] ? only.Ppm : likeliestPpm;
        CrystalEstimate held = followedPpm is { } ppm ? new(ppm, ReachPpm) { IsMeasured = true } : Estimate;
        return held with { DoubtPpm = ReachPpm, SourcesDisagree = true };
    }

    /// <param name="exactShare">The share of receivers that need no correction, having a compensated crystal.</param>
    private PpmCurve Prior(DateTime nowUtc, double exactShare)
    {
        double Any(double ppm) => (exactShare * Bell(ppm, 1)) + ((1 - exactShare) * Bell(ppm, PlainCrystalPpm));
        if (_knownPpm is { } knownPpm)
        {
            double hours = (nowUtc - _confirmedUtc!.Value).Duration().TotalHours;
            double deviationPpm = Math.Min(WanderPpm, FreshPpm + (WanderPpmPerHour * hours));
            return Of(ppm => (0.97 * Bell(ppm - knownPpm, deviationPpm)) + (0.03 * Any(ppm)));
        }
        return isSetByUser ? Of(ppm => (0.5 * Bell(ppm, 2)) + (0.5 * Any(ppm))) : Of(Any);
    }
}
