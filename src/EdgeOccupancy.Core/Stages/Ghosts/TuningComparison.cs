using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>
/// Finds the tunings in which a group's channels show a ghost. The tunings of a round come in a random order, so a real
/// signal, however short, is as likely to stand out in one as in another. A ghost stands out in the same one every
/// time.
/// </summary>
internal sealed class TuningComparison(int channels)
{
    private const int Tunings = HopPlan.CrossCheckTunings;

    /// <summary>Scores are log odds. A steady ghost reaches this in five rounds.</summary>
    private const float Convicted = 6.5f;
    private const float ProvenBy = 3;
    private const float HighestScore = 18;
    private const float RepeatBonus = 0.5f;
    private const float MissPenalty = 2.5f;

    /// <summary>
    /// Lets a suspicion fade within a minute, so that rare transmissions never add up to a conviction.
    /// </summary>
    private const float SuspicionKept = 0.985f;

    /// <summary>A ghost comes back with its cause, so a conviction lasts for thousands of quiet rounds.</summary>
    private const float ConvictionFade = 0.002f;
    private const float FewMisses = 3;
    private const float MissesKept = 0.99f;

    /// <summary>
    /// A signal that is there from one retune to the next, and only then, is far likelier a ghost than a burst is.
    /// </summary>
    private const float WholeStayWeight = 1.5f;
    private const float PartOfStayWeight = 0.5f;

    /// <summary>Over the noise: more than it rises by chance in one look, and in the mean of many.</summary>
    private const float RaisedDb = 3;
    private const float RaisedOnAverageDb = 1;

    /// <summary>Between tunings a real signal may differ by this much, through droop and steps in the gain.</summary>
    private const float LargestRealStepDb = 4;

    /// <summary>Noise floors that differ by more than a step in the tuner's gain, 2.4 dB, did not hear alike.</summary>
    private const double AlikeFloorsDb = 3;

    /// <summary>The rounds that a steady ghost takes to be convicted, in a sweep and in long stays.</summary>
    private const int LearningRounds = 5;
    private const int LearningLongRounds = 3;

    private readonly bool[] _hasHeardWell = new bool[Tunings];
    private readonly Stay[] _stays = [.. Enumerable.Range(0, Tunings).Select(_ => new Stay(channels))];
    private readonly Case[] _cases = new Case[Tunings * channels];
    private int _round;
    private int _roundsCompared;
    private bool _areStaysLong;

    /// <summary>Not even a steady ghost can have been convicted yet.</summary>
    public bool IsLearning => _roundsCompared < (_areStaysLong ? LearningLongRounds : LearningRounds);

    /// <summary>It has stood out in this tuning in every round so far, and more than once, as a steady ghost does.</summary>
    public bool HasAlwaysStoodOut(int channel, int tuning) =>
        _roundsCompared >= 2 && _cases[(tuning * channels) + channel].HitsInRow >= _roundsCompared;

    public bool IsConvicted(int channel, int tuning) => _cases[(tuning * channels) + channel].IsConvicted;

    /// <summary>Its conviction was borne out afterwards. One that is not may be a run of short transmissions.</summary>
    public bool IsProven(int channel, int tuning) => _cases[(tuning * channels) + channel].IsProven;

    /// <summary>
    /// Whole stays in this tuning have stood out at about this level, though not yet enough to convict it.
    /// </summary>
    public bool MayBeGhost(int channel, int tuning, double overNoiseDb) =>
        _areStaysLong && _cases[(tuning * channels) + channel].Matches(overNoiseDb);

    public void Add(Look look, GroupLevels levels)
    {
        if (look.Visit.Round != _round && _round > 0)
        {
            EndRound();
        }
        _round = look.Visit.Round;
        _stays[look.Visit.Tuning].Add(levels, look.IsOverloaded);
    }

    private static float StepDb(float lowestDb, float raisedDb) =>
        Math.Min((0.8f * raisedDb) + Math.Max(0, lowestDb), LargestRealStepDb);

    private void EndRound()
    {
        _areStaysLong = _stays[0].IsLong && _stays[1].IsLong && _stays[2].IsLong;
        _roundsCompared = Math.Min(_roundsCompared + 1, LearningRounds);
        for (int tuning = 0; tuning < Tunings; tuning++)
        {
            _hasHeardWell[tuning] = HasHeardWell(tuning);
        }
        for (int channel = 0; channel < channels; channel++)
        {
            Compare(channel, _areStaysLong);
        }
        foreach (Stay stay in _stays)
        {
            stay.Clear();
        }
    }

    /// <summary>
    /// Only such a tuning shows that a signal was not on the air. Overload or a lifted floor hides real signals, and a
    /// floor that lies under both others may be that of a tuner which heard nothing.
    /// </summary>
    private bool HasHeardWell(int tuning)
    {
        double noiseDb = _stays[tuning].NoiseDb;
        double quietestOtherDb = double.MinNumber(
            _stays[(tuning + 1) % Tunings].NoiseDb,
            _stays[(tuning + 2) % Tunings].NoiseDb
        );
        return !_stays[tuning].WasOverloaded && Math.Abs(noiseDb - quietestOtherDb) <= AlikeFloorsDb;
    }

    private float WeightInLongStay(int channel, int tuning)
    {
        float othersDb = float.MinNumber(
            _stays[(tuning + 1) % Tunings].HigherEndDb(channel),
            _stays[(tuning + 2) % Tunings].HigherEndDb(channel)
        );
        bool isWholeStay = _stays[tuning].LowerEndDb(channel) >= othersDb + StepDb(othersDb, RaisedOnAverageDb);
        return isWholeStay ? WholeStayWeight : PartOfStayWeight;
    }

    private void Compare(int channel, bool areLong)
    {
        Span<float> overNoiseDb = stackalloc float[Tunings];
        float lowestDb = float.NaN;
        for (int tuning = 0; tuning < Tunings; tuning++)
        {
            overNoiseDb[tuning] = _stays[tuning].MeanDb(channel);
            lowestDb = _hasHeardWell[tuning] ? float.MinNumber(lowestDb, overNoiseDb[tuning]) : lowestDb;
        }
        float raisedDb = areLong ? RaisedOnAverageDb : RaisedDb;
        float stepDb = StepDb(lowestDb, raisedDb);
        float standsOutDb = Math.Max(raisedDb, lowestDb + stepDb);
        Span<bool> wasConvicted = [IsConvicted(channel, 0), IsConvicted(channel, 1), IsConvicted(channel, 2)];
        for (int tuning = 0; tuning < Tunings; tuning++)
        {
            // What a convicted tuning shows is no evidence about the others.
            int seen = 0;
            int standingOut = 0;
            for (int other = 0; other < Tunings; other++)
            {
                bool standsOut = overNoiseDb[other] >= standsOutDb;
                bool isKnown = standsOut || (_hasHeardWell[other] && !float.IsNaN(overNoiseDb[other]));
                bool counts = isKnown && (other == tuning || !wasConvicted[other]);
                seen += counts ? 1 : 0;
                standingOut += counts && standsOut ? 1 : 0;
            }
            ref Case suspect = ref _cases[(tuning * channels) + channel];
            if (overNoiseDb[tuning] >= standsOutDb)
            {
                suspect.Hit(
                    MathF.Log((float)seen / standingOut) * (areLong ? WeightInLongStay(channel, tuning) : 1),
                    overNoiseDb[tuning]
                );
            }
            else if (
                standingOut > 0
                && _hasHeardWell[tuning]
                && overNoiseDb[tuning] < lowestDb + (0.75f * stepDb)
                && !suspect.IsStillThere(overNoiseDb[tuning], areLong)
            )
            {
                suspect.Miss();
            }
            else
            {
                suspect.Rest();
            }
        }
    }

    /// <summary>The evidence against one channel in one tuning.</summary>
    private struct Case
    {
        private float _score;

        /// <summary>Many show a channel of short transmissions, where runs of hits come by chance.</summary>
        private float _misses;
        private float _weakestHitDb;

        public bool IsConvicted { get; private set; }

        public bool IsProven { get; private set; }

        /// <summary>It stops counting at the most that a byte holds.</summary>
        public byte HitsInRow { get; private set; }

        /// <summary>
        /// A user who is on in the other tunings does not show that a weaker ghost has gone from this one.
        /// </summary>
        public readonly bool IsStillThere(float overNoiseDb, bool isLongStay)
        {
            const float AlikeDb = 1.5f;
            // A long stay may hold the user for a part of it, and so any level above the ghost's.
            bool isAlike =
                overNoiseDb > _weakestHitDb - AlikeDb && (isLongStay || overNoiseDb < _weakestHitDb + AlikeDb);
            return _score > 0 && overNoiseDb > RaisedDb && isAlike;
        }

        public readonly bool Matches(double overNoiseDb) =>
            _score > 0 && Math.Abs(overNoiseDb - _weakestHitDb) < LargestRealStepDb;

        /// <summary>It stood out from another tuning.</summary>
        public void Hit(float logOdds, float overNoiseDb)
        {
            _weakestHitDb = _score > 0 ? Math.Min(_weakestHitDb, overNoiseDb) : overNoiseDb;
            // Where short transmissions are common, one hit after another is nothing special.
            float weight = HitsInRow > 0 && _misses < FewMisses ? 1 + RepeatBonus : 1;
            _score = Math.Min(HighestScore, _score + (weight * logOdds));
            HitsInRow = (byte)Math.Min(HitsInRow + 1, byte.MaxValue);
            float needed = Convicted + (1.5f * MathF.Log(1 + _misses));
            IsConvicted |= _score >= needed;
            IsProven |= _score >= needed + ProvenBy;
        }

        /// <summary>Another tuning stood out from it.</summary>
        public void Miss()
        {
            _misses++;
            Lower(_score - MissPenalty);
        }

        public void Rest() => Lower(IsConvicted ? _score - ConvictionFade : _score * SuspicionKept);

        private void Lower(float score)
        {
            // Cutting off the tails keeps the arithmetic away from the slow, denormal floats.
            _score = score < 0.01f ? 0 : score;
            _misses = _misses < 0.01f ? 0 : _misses * MissesKept;
            HitsInRow = 0;
            IsConvicted &= _score > 0;
            IsProven &= IsConvicted;
        }
    }
}
