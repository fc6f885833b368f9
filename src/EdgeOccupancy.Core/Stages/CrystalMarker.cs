using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages;

/// <summary>What was known of the crystal in one interval.</summary>
/// <param name="DoubtPpm">The most by which a look may have been tuned wrongly.</param>
internal sealed record CrystalDoubt(double? MeasuredPpm, double DoubtPpm)
{
    public const double DoubtfulShareOfChannel = 0.1;

    public Quality FlagOf(RecordedGroup group)
    {
        double doubtHz = 1e-6 * DoubtPpm * group.Channels[^1].FrequencyHz;
        return doubtHz >= DoubtfulShareOfChannel * group.BandwidthHz ? Quality.OffFrequency : Quality.None;
    }
}

/// <summary>
/// Gathers the evidence about the receiver's crystal. Weighing it
/// takes milliseconds, so a <see cref="CrystalJudge"/> does that away from the measuring thread.
/// </summary>
/// <param name="setPpm">What the user set.</param>
internal sealed class CrystalMarker(Layout layout, HopPlan plan, double setPpm) : IMarker
{
    private readonly RasterWatch _raster = new(layout);
    private readonly ReferenceWatch? _reference = plan.Reference is { } reference ? new(reference.FrequencyHz) : null;
    private bool _cannotTuneReference;
    private PpmReading? _count;
    private DateTime _latestUtc;

    /// <summary>The most by which a look of this interval was tuned off what the estimate became next.</summary>
    private double _worstErrorPpm;
    private double? _correctionPpm;

    public CrystalEstimate Estimate { get; private set; } = CrystalEstimate.None;

    /// <summary>Not while a look is being taken in.</summary>
    public CrystalEvidence Evidence()
    {
        RasterEmitter[] emitters = _raster.Confirmed(_latestUtc, fewestTunings: plan.IsCrossChecked ? 2 : 1);
        List<PpmReading> reference = _reference?.Readings() ?? [];
        bool wasSearchedFor = _reference?.HasSearched == true || _cannotTuneReference;
        return new(_latestUtc, _count, emitters, reference)
        {
            IsReferenceMissing = wasSearchedFor && reference.Count == 0,
        };
    }

    /// <summary>Not while a look is being taken in.</summary>
    public void Adopt(CrystalEstimate estimate)
    {
        Estimate = estimate;
        NoteError();
    }

    public void Examine(Look look)
    {
        if (!look.IsUsable)
        {
            return;
        }
        _latestUtc = look.Time;
        _count = look.RateError;
        _correctionPpm = look.Visit.CorrectionPpm;
        NoteError();
        foreach (GroupLevels levels in look.Groups)
        {
            if (look.Spectrum is BinSpectrum spectrum)
            {
                _raster.Add(look, spectrum, levels);
            }
        }
    }

    public void ExamineCheck(Look look)
    {
        if (look.Visit.Purpose != Purpose.Reference)
        {
            return;
        }
        _cannotTuneReference = look.Spectrum is null;
        if (look.Spectrum is not null)
        {
            _reference?.Add(look.Spectrum);
        }
    }

    public CrystalDoubt Finish()
    {
        CrystalEstimate estimate = Estimate;
        CrystalDoubt state = new(
            MeasuredPpm: estimate.IsMeasured ? Math.Round(setPpm + estimate.Ppm, 1) : null,
            DoubtPpm: _correctionPpm is null ? 0 : Math.Max(estimate.DoubtPpm, _worstErrorPpm)
        );
        _worstErrorPpm = 0;
        _correctionPpm = null;
        return state;
    }

    private void NoteError() => _worstErrorPpm = Math.Max(_worstErrorPpm, Math.Abs(_correctionPpm - Estimate.Ppm ?? 0));
}
