using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>
/// Finds the channels of a group that hold the receiver's own mixing products. A check is three looks in a row, the
/// middle one at a lower gain. In it a real signal falls as far as the gain, and a third-order product three times as
/// far.
/// </summary>
internal sealed class GainComparison(int channels)
{
    /// <summary>A receiver's real step may differ from its nominal one by this much.</summary>
    private const double StepErrorDb = 1;

    /// <summary>The deviation of a channel's noise in one look, and of a signal from look to look, as shares.</summary>
    private const double NoiseSpread = 0.27;
    private const double SignalSpread = 0.4;

    /// <summary>
    /// A real signal must stand this far out of the noise at the lower gain, or its absence says nothing.
    /// </summary>
    private const double FewestDeviations = 2;

    /// <summary>Over the noise. Of a weaker signal nothing can be told at the lower gain.</summary>
    private const double RaisedDb = 2.5;
    private const double SkirtsUnderDb = 15;

    private readonly ProductEvidence[] _evidence = new ProductEvidence[channels];
    private readonly ShamChecks _shams = new(channels);
    private readonly float[] _beforeDb = new float[channels];
    private readonly float[] _lowDb = new float[channels];
    private readonly bool[] _wasRaised = new bool[channels];
    private readonly double[] _logOdds = new double[channels];
    private double _lowNoiseDb = double.NaN;

    /// <summary>What is left at the lower gain of a real signal at the least, and of a product at the most.</summary>
    private (double Real, double Product) _leftShares;

    public ref readonly ProductEvidence this[int channel] => ref _evidence[channel];

    /// <summary>Takes a look that measures, which may turn out to be the first of a check.</summary>
    public GainRequest Add(Look look, GroupLevels levels)
    {
        // Real checks begin only where sham ones end, at random times, so that no rhythm keeps step with either.
        bool isPicked = _shams.TryPick(look, levels);
        GainRequest request = default;
        double raisedDb = levels.NoiseDb + RaisedDb;
        for (int channel = 0; channel < channels; channel++)
        {
            // Noise and short pulses are gone by the time of the check, so it is not spent on them.
            bool isRaised = levels.FlattenedDb[channel] > raisedDb && !levels.Has(channel, Mark.Mirror | Mark.Ghost);
            if (isRaised && isPicked)
            {
                AddSham(channel);
                request = request.With(RequestFor(channel, look, levels));
            }
            _wasRaised[channel] = isRaised;
        }
        levels.FlattenedDb.AsSpan(0, channels).CopyTo(_beforeDb);
        _lowNoiseDb = double.NaN;
        return request;
    }

    public void AddLowGain(Look look, GroupLevels levels)
    {
        _leftShares = (
            Decibels.ToPower(-(look.GainLoweredDb + StepErrorDb)),
            Decibels.ToPower(-3 * (look.GainLoweredDb - StepErrorDb))
        );
        levels.FlattenedDb.AsSpan(0, channels).CopyTo(_lowDb);
        _lowNoiseDb = levels.IsObserved && !look.IsOverloaded ? levels.NoiseDb : double.NaN;
    }

    public void AddConfirmation(Look look, GroupLevels levels)
    {
        for (int channel = 0; channel < channels; channel++)
        {
            _logOdds[channel] = _wasRaised[channel] && levels.IsObserved ? LogOddsOfProduct(channel, levels) : 0;
        }
        for (int channel = 0; channel < channels; channel++)
        {
            // The skirts of a real signal come and go from look to look, and prove nothing.
            bool isSkirt = levels.Has(channel, Mark.Spill) && !IsBesideProduct(channel);
            if (_wasRaised[channel] && !isSkirt)
            {
                double logOdds = MayBeUnderUserOnProduct(channel) ? Math.Max(0, _logOdds[channel]) : _logOdds[channel];
                _evidence[channel].AddCheck(logOdds, CheckedLevelDb(channel, levels), look);
            }
        }
    }

    /// <summary>The square of the distance from what is expected, in deviations.</summary>
    private static double Misfit(double found, double expected, double noise)
    {
        double noiseVariance = NoiseSpread * NoiseSpread * noise * (noise + (2 * expected));
        return Math.Pow(found - expected, 2) / (noiseVariance + Math.Pow(SignalSpread * expected, 2));
    }

    private void AddSham(int channel)
    {
        if (_evidence[channel].IsSuspected)
        {
            _evidence[channel].AddSham(_shams.LevelDb(channel), _shams.HasPaused(channel));
        }
    }

    private GainRequest RequestFor(int channel, Look look, GroupLevels levels)
    {
        if (!_wasRaised[channel] || !levels.IsBusy(channel) || levels.Has(channel, Mark.Spill))
        {
            return default;
        }
        Urgency urgency = _evidence[channel].UrgencyAt(levels.FlattenedDb[channel], look);
        return new(urgency, IsOfKeyedSignal: urgency != Urgency.None && _evidence[channel].IsKeyed);
    }

    /// <summary>
    /// A signal that was there at the lower gain is real, even if it has ended since. Else only what was there both
    /// before and after has been checked.
    /// </summary>
    private float CheckedLevelDb(int channel, GroupLevels after) =>
        HasFallenAsReal(channel, _beforeDb[channel], after)
            ? _beforeDb[channel]
            : Math.Min(_beforeDb[channel], after.FlattenedDb[channel]);

    private bool HasFallenAsReal(int channel, float fromDb, GroupLevels after)
    {
        double expected = _leftShares.Real * (Decibels.ToPower(fromDb) - Decibels.ToPower(after.NoiseDb));
        return WouldShow(expected) && LeftAtLowGain(channel) > expected;
    }

    private bool WouldShow(double power) => power > FewestDeviations * NoiseSpread * Decibels.ToPower(_lowNoiseDb);

    private double LeftAtLowGain(int channel) =>
        Math.Max(0, Decibels.ToPower(_lowDb[channel]) - Decibels.ToPower(_lowNoiseDb));

    private int StrongerNeighbour(int channel)
    {
        int below = Math.Max(0, channel - 1);
        int above = Math.Min(channels - 1, channel + 1);
        return _beforeDb[below] > _beforeDb[above] ? below : above;
    }

    private bool IsBesideProduct(int channel)
    {
        int stronger = StrongerNeighbour(channel);
        return stronger != channel && _logOdds[stronger] > 0;
    }

    /// <summary>
    /// The skirts of a user on top of a product are real. They must not clear the next channel, or the product's own
    /// skirts would pass for a user there.
    /// </summary>
    private bool MayBeUnderUserOnProduct(int channel)
    {
        int stronger = StrongerNeighbour(channel);
        bool isFarStronger = _beforeDb[stronger] > _beforeDb[channel] + SkirtsUnderDb;
        return isFarStronger && _evidence[stronger].HasProduct && !_evidence[stronger].IsProduct(_beforeDb[stronger]);
    }

    private double LogOddsOfProduct(int channel, GroupLevels after)
    {
        float levelDb = CheckedLevelDb(channel, after);
        double signal = Decibels.ToPower(levelDb) - Decibels.ToPower(after.NoiseDb);
        if (!WouldShow(_leftShares.Real * signal))
        {
            return 0;
        }
        if (HasFallenAsReal(channel, levelDb, after))
        {
            return -ProductEvidence.MostForReal;
        }

        // A strong product is given the same doubt as a weak one, or each would fit neither.
        double left = LeftAtLowGain(channel);
        double blur = Math.Max(Decibels.ToPower(_lowNoiseDb), 3 * _leftShares.Product * signal);
        double logOdds =
            (Misfit(left, _leftShares.Real * signal, blur) - Misfit(left, _leftShares.Product * signal, blur)) / 2;
        return Math.Clamp(logOdds, -ProductEvidence.MostForReal, ProductEvidence.MostForProduct);
    }
}
