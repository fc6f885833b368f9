using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Crystals;

/// <summary>
/// A narrow emitter's centre as the uncorrected receiver shows it, and the raster that it should lie on.
/// </summary>
/// <param name="Tunings">A bit for each tuning in which it was seen.</param>
internal readonly record struct RasterEmitter(
    double Hz,
    double VarianceHz2,
    int Looks,
    int Tunings,
    long ChannelHz,
    double StepHz,
    DateTime SeenUtc
);

/// <summary>Measures where the narrow emitters of a plan really are.</summary>
internal sealed class RasterWatch(Layout layout)
{
    private const int MostEmitters = 96;
    private const int FewestLooks = 6;

    /// <summary>Older looks fade out, so that drift is followed.</summary>
    private const int MostLooks = 24;
    private const double LeastOverNoiseDb = 12;
    private const double WidestStepHz = 50_000;

    /// <summary>Looks closer together than this catch the same swing of the modulation.</summary>
    private static readonly TimeSpan LooksApart = TimeSpan.FromMilliseconds(30);
    private static readonly TimeSpan ReplacedAfter = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan ForgottenAfter = TimeSpan.FromMinutes(10);

    private readonly RasterEmitter[] _emitters = new RasterEmitter[MostEmitters];
    private readonly DateTime[] _lookedUtc = new DateTime[layout.Groups.Count];
    private readonly double[] _stepsHz =
    [
        .. layout.Groups.Select(group => group.Band.IsSearch ? double.PositiveInfinity : StepOf(group.Channels)),
    ];

    /// <param name="fewestTunings">A ghost shows in one tuning alone.</param>
    public RasterEmitter[] Confirmed(DateTime nowUtc, int fewestTunings) =>
        Array.FindAll(_emitters, each =>
            each.Looks >= FewestLooks
            && int.PopCount(each.Tunings) >= fewestTunings
            && (nowUtc - each.SeenUtc).Duration() < ForgottenAfter
        );

    public void Add(Look look, BinSpectrum spectrum, GroupLevels levels)
    {
        int group = levels.Group.Index;
        if (_stepsHz[group] > WidestStepHz || (look.Time - _lookedUtc[group]).Duration() < LooksApart)
        {
            return;
        }
        _lookedUtc[group] = look.Time;
        for (int k = 0; k < levels.Marks.Length; k++)
        {
            Channel channel = levels.Group.Channels[k];
            bool isCandidate =
                levels.FlattenedDb[k] > levels.NoiseDb + LeastOverNoiseDb && levels.Marks[k] == Mark.None;
            if (isCandidate && CentreOf(spectrum, channel, Decibels.ToPower(levels.NoiseDb)) is { } centreHz)
            {
                Note(look, centreHz * (1 - (1e-6 * look.Visit.CorrectionPpm)), channel.FrequencyHz, _stepsHz[group]);
            }
        }
    }

    /// <summary>Channels that lie far apart are taken to be picked from a raster of their own width.</summary>
    private static double StepOf(Channel[] channels)
    {
        double widthHz = channels[0].BandwidthHz;
        double closestHz = channels
            .Zip(channels.Skip(1), (a, b) => (double)b.FrequencyHz - a.FrequencyHz)
            .DefaultIfEmpty(widthHz)
            .Min();
        return closestHz > 0 && closestHz < 2 * widthHz ? closestHz : widthHz;
    }

    /// <returns>Null when the emission is wide, or has its centre in another channel.</returns>
    private static double? CentreOf(BinSpectrum spectrum, Channel channel, double noise)
    {
        double widthHz = channel.BandwidthHz;
        double centreHz = channel.FrequencyHz;
        for (int pass = 0; pass < 3; pass++)
        {
            centreHz = spectrum.CentroidHz(centreHz, widthHz);
        }
        if (!(Math.Abs(centreHz - channel.FrequencyHz) <= widthHz / 2))
        {
            return null;
        }
        double inside = spectrum.PowerAround(centreHz, widthHz);
        double around = spectrum.PowerAround(centreHz, 1.5 * widthHz) - (0.5 * noise);
        return inside > 0.9 * around ? centreHz : null;
    }

    private void Note(Look look, double hz, long channelHz, double stepHz)
    {
        int oldest = 0;
        for (int k = 0; k < _emitters.Length; k++)
        {
            ref RasterEmitter known = ref _emitters[k];
            if (Math.Abs(known.Hz - hz) < 0.3 * stepHz)
            {
                known = Updated(known, hz, look);
                return;
            }
            oldest = known.SeenUtc < _emitters[oldest].SeenUtc ? k : oldest;
        }
        if ((look.Time - _emitters[oldest].SeenUtc).Duration() > ReplacedAfter)
        {
            _emitters[oldest] = new(hz, 0, 1, 1 << look.Visit.Tuning, channelHz, stepHz, look.Time);
        }
    }

    private static RasterEmitter Updated(RasterEmitter known, double hz, Look look)
    {
        // After a long silence the crystal may have moved, so what was known counts for little.
        bool wasSilent = (look.Time - known.SeenUtc).Duration() > ReplacedAfter;
        int looks = Math.Min(known.Looks, wasSilent ? FewestLooks : MostLooks) + 1;
        double offHz = hz - known.Hz;
        return known with
        {
            Hz = known.Hz + (offHz / looks),
            VarianceHz2 = double.Lerp(known.VarianceHz2, offHz * offHz, 1.0 / looks),
            Looks = looks,
            Tunings = known.Tunings | (1 << look.Visit.Tuning),
            SeenUtc = look.Time,
        };
    }
}
