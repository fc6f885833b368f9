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

    /// <summary>
    /// Scores are log odds. No single check weighs much, since a real signal may have dipped just then.
    /// </summary>
    private const double MostForProduct = 1.5;
    private const double MostForReal = 3;
    private const double Convicted = 4.4;
    private const double Cleared = -2;
    private const double LowestScore = -4;
    private const double HighestScore = 7.5;

    /// <summary>The deviation of a channel's noise in one look, and of a signal from look to look, as shares.</summary>
    private const double NoiseSpread = 0.27;
    private const double SignalSpread = 0.4;

    /// <summary>
    /// A real signal must stand this far out of the noise at the lower gain, or its absence says nothing.
    /// </summary>
    private const double FewestDeviations = 2;

    /// <summary>A level this far over the highest product that was proven may be a real user on top of it.</summary>
    private const double HeadroomDb = 4;

    /// <summary>Over the noise. Of a weaker signal nothing can be told at the lower gain.</summary>
    private const double RaisedDb = 2.5;
    private const double SkirtsUnderDb = 15;
    private const double RecheckAfterS = 10;
    private const double RetryAfterS = 0.1;

    private readonly Case[] _cases = new Case[channels];
    private readonly float[] _beforeDb = new float[channels];
    private readonly float[] _lowDb = new float[channels];
    private readonly bool[] _wasRaised = new bool[channels];
    private readonly double[] _logOdds = new double[channels];
    private double _lowNoiseDb = double.NaN;

    /// <summary>What is left at the lower gain of a real signal at the least, and of a product at the most.</summary>
    private (double Real, double Product) _leftShares;

    /// <summary>Checks have shown products of this strength here, and nothing real under them.</summary>
    public bool IsProduct(int channel, float levelDb) => _cases[channel].IsConvicted && _cases[channel].Covers(levelDb);

    /// <summary>No check has shown anything real here of this strength.</summary>
    public bool MayBeProduct(int channel, float levelDb) =>
        _cases[channel].Score > Cleared && levelDb < _cases[channel].LastRealDb - HeadroomDb;

    /// <summary>More than one check has pointed to a product.</summary>
    public bool IsLikely(int channel) => _cases[channel].Score >= 2 * MostForProduct;

    /// <summary>Takes a look that measures, which may turn out to be the first of a check.</summary>
    public Urgency Add(Look look, GroupLevels levels)
    {
        Urgency urgency = Urgency.None;
        double raisedDb = levels.NoiseDb + RaisedDb;
        for (int channel = 0; channel < channels; channel++)
        {
            // Noise and short pulses are gone by the time of the check, so it is not spent on them.
            bool isRaised = levels.FlattenedDb[channel] > raisedDb && !levels.Has(channel, Mark.Mirror | Mark.Ghost);
            if (isRaised && _wasRaised[channel] && levels.IsBusy(channel) && !levels.Has(channel, Mark.Spill))
            {
                Urgency own = _cases[channel].UrgencyAt(levels.FlattenedDb[channel], look);
                urgency = own > urgency ? own : urgency;
            }
            _wasRaised[channel] = isRaised;
        }
        levels.FlattenedDb.AsSpan(0, channels).CopyTo(_beforeDb);
        _lowNoiseDb = double.NaN;
        return urgency;
    }

    public void AddLowGain(Look look, GroupLevels levels)
    {
        _leftShares = (
            Decibels.ToPower(-(look.GainLoweredDb + StepErrorDb)),
            Decibels.ToPower(-3 * (look.GainLoweredDb - StepErrorDb))
        );
        levels.FlattenedDb.AsSpan(0, channels).CopyTo(_lowDb);
        _lowNoiseDb = levels.IsObserved ? levels.NoiseDb : double.NaN;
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
                _cases[channel].Weigh(logOdds, Math.Min(_beforeDb[channel], levels.FlattenedDb[channel]), look);
            }
        }
    }

    /// <summary>The square of the distance from what is expected, in deviations.</summary>
    private static double Misfit(double found, double expected, double noise)
    {
        double noiseVariance = NoiseSpread * NoiseSpread * noise * (noise + (2 * expected));
        return Math.Pow(found - expected, 2) / (noiseVariance + Math.Pow(SignalSpread * expected, 2));
    }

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
        return isFarStronger && _cases[stronger].IsConvicted && !_cases[stronger].Covers(_beforeDb[stronger]);
    }

    private double LogOddsOfProduct(int channel, GroupLevels after)
    {
        double noise = Decibels.ToPower(after.NoiseDb);
        double signal = Decibels.ToPower(Math.Min(_beforeDb[channel], after.FlattenedDb[channel])) - noise;
        double lowNoise = Decibels.ToPower(_lowNoiseDb);
        if (!(_leftShares.Real * signal > FewestDeviations * NoiseSpread * lowNoise))
        {
            return 0;
        }
        double left = Math.Max(0, Decibels.ToPower(_lowDb[channel]) - lowNoise);
        if (left > _leftShares.Real * signal)
        {
            return -MostForReal;
        }

        // A strong product is given the same doubt as a weak one, or each would fit neither.
        double blur = Math.Max(lowNoise, 3 * _leftShares.Product * signal);
        double logOdds =
            (Misfit(left, _leftShares.Real * signal, blur) - Misfit(left, _leftShares.Product * signal, blur)) / 2;
        return Math.Clamp(logOdds, -MostForReal, MostForProduct);
    }

    /// <summary>The evidence about one channel.</summary>
    private struct Case
    {
        private float _ceilingDb;
        private DateTime _checkedUtc;

        /// <summary>Checks since the last one that spoke for a product. Each doubles the wait for the next.</summary>
        private int _fruitless;

        /// <summary>
        /// Where it last fell as a real signal does. An image or alias does too, so another tuning must say so next.
        /// </summary>
        private int? _realInTuning;
        private float? _realDb;

        public double Score { get; private set; }

        public bool IsConvicted { get; private set; }

        public readonly float LastRealDb => _realDb ?? float.PositiveInfinity;

        public readonly bool Covers(float levelDb) => levelDb <= _ceilingDb + HeadroomDb;

        public readonly Urgency UrgencyAt(float levelDb, Look look)
        {
            if (look.Visit.Tuning == _realInTuning)
            {
                return Urgency.None;
            }

            double sinceS = (look.Time - _checkedUtc).Duration().TotalSeconds;
            bool isSettled = Score <= Cleared || (IsConvicted && Covers(levelDb));
            if (!isSettled && sinceS > RetryAfterS * (1 << _fruitless))
            {
                return Score > 0 ? Urgency.Suspicion : Urgency.FirstCheck;
            }
            return sinceS > RecheckAfterS ? Urgency.Routine : Urgency.None;
        }

        public void Weigh(double logOdds, float levelDb, Look look)
        {
            if (look.Visit.Tuning == _realInTuning && logOdds < 0)
            {
                return;
            }
            if (logOdds < -1)
            {
                _realInTuning = look.Visit.Tuning;
                _realDb = levelDb;
            }
            _checkedUtc = look.Time;
            _fruitless = logOdds > 0.5 ? 0 : Math.Min(_fruitless + 1, 8);
            if (logOdds > 0.5 || (logOdds > 0 && Score <= 0))
            {
                _ceilingDb = Score > 0 ? Math.Max(_ceilingDb, levelDb) : levelDb;
            }

            // A real user on top of a product does not show that the product has gone.
            bool isUserOnTop = logOdds < 0 && Score > 0 && !Covers(levelDb);
            if (!isUserOnTop)
            {
                Score = Math.Clamp(Score + logOdds, LowestScore, HighestScore);
            }
            IsConvicted = Score >= (IsConvicted ? MostForProduct : Convicted);
        }
    }
}
