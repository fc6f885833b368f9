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
    private const float GhostScore = 6.5f;
    private const float ProvenBy = 3;
    private const float HighestScore = 18;
    private const float RepeatBonus = 0.5f;
    private const float MissPenalty = 2.5f;

    /// <summary>
    /// Lets a suspicion fade within a minute, so that rare transmissions never add up to a ghost.
    /// </summary>
    private const float SuspicionKept = 0.985f;

    /// <summary>A ghost comes back with its cause, so it is remembered for thousands of quiet rounds.</summary>
    private const float GhostFade = 0.002f;
    private const float FewMisses = 3;
    private const float MissesKept = 0.99f;

    /// <summary>
    /// A signal that is there from one retune to the next, and only then, is far likelier a ghost than a burst is.
    /// </summary>
    private const float WholeDwellWeight = 1.5f;
    private const float PartOfDwellWeight = 0.5f;

    /// <summary>Over the noise: more than it rises by chance in one look, and in the mean of many.</summary>
    private const float RaisedDb = 3;
    private const float RaisedOnAverageDb = 1;

    /// <summary>Between tunings a real signal may differ by this much, through droop and steps in the gain.</summary>
    private const float LargestRealStepDb = 4;

    /// <summary>Noise floors that differ by more than a step in the tuner's gain, 2.4 dB, did not hear alike.</summary>
    private const double AlikeFloorsDb = 3;

    /// <summary>The rounds that a steady ghost takes to be found, in a sweep and in long dwells.</summary>
    private const int LearningRounds = 5;
    private const int LearningLongRounds = 3;

    private readonly bool[] _hasHeardWell = new bool[Tunings];
    private readonly TuningLevels[] _levels = [.. Enumerable.Range(0, Tunings).Select(_ => new TuningLevels(channels))];
    private readonly GhostEvidence[] _evidence = new GhostEvidence[Tunings * channels];
    private int _round;
    private int _roundsCompared;
    private bool _areDwellsLong;

    /// <summary>Not even a steady ghost can have been found yet.</summary>
    public bool IsLearning => _roundsCompared < (_areDwellsLong ? LearningLongRounds : LearningRounds);

    /// <summary>It has stood out in this tuning in every round so far, and more than once, as a steady ghost does.</summary>
    public bool HasAlwaysStoodOut(int channel, int tuning) =>
        _roundsCompared >= 2 && _evidence[(tuning * channels) + channel].HitsInRow >= _roundsCompared;

    public bool HasGhost(int channel, int tuning) => _evidence[(tuning * channels) + channel].HasGhost;

    /// <summary>Its ghost was borne out afterwards. One that is not may be a run of short transmissions.</summary>
    public bool IsProven(int channel, int tuning) => _evidence[(tuning * channels) + channel].IsProven;

    /// <summary>
    /// Whole dwells in this tuning have stood out at about this level, though not yet enough to call it a ghost.
    /// </summary>
    public bool MayBeGhost(int channel, int tuning, double overNoiseDb) =>
        _areDwellsLong && _evidence[(tuning * channels) + channel].Matches(overNoiseDb);

    public void Add(Look look, GroupLevels levels)
    {
        if (look.Visit.Round != _round && _round > 0)
        {
            EndRound();
        }
        _round = look.Visit.Round;
        _levels[look.Visit.Tuning].Add(levels, look.IsOverloaded);
    }

    private static float StepDb(float lowestDb, float raisedDb) =>
        Math.Min((0.8f * raisedDb) + Math.Max(0, lowestDb), LargestRealStepDb);

    private void EndRound()
    {
        _areDwellsLong = _levels[0].IsLong && _levels[1].IsLong && _levels[2].IsLong;
        _roundsCompared = Math.Min(_roundsCompared + 1, LearningRounds);
        for (int tuning = 0; tuning < Tunings; tuning++)
        {
            _hasHeardWell[tuning] = HasHeardWell(tuning);
        }
        for (int channel = 0; channel < channels; channel++)
        {
            Compare(channel, _areDwellsLong);
        }
        foreach (TuningLevels levels in _levels)
        {
            levels.Clear();
        }
    }

    /// <summary>
    /// Only such a tuning shows that a signal was not on the air. Overload or a lifted floor hides real signals, and a
    /// floor that lies under both others may be that of a tuner which heard nothing.
    /// </summary>
    private bool HasHeardWell(int tuning)
    {
        double noiseDb = _levels[tuning].NoiseDb;
        double quietestOtherDb = double.MinNumber(
            _levels[(tuning + 1) % Tunings].NoiseDb,
            _levels[(tuning + 2) % Tunings].NoiseDb
        );
        return !_levels[tuning].WasOverloaded && Math.Abs(noiseDb - quietestOtherDb) <= AlikeFloorsDb;
    }

    private float WeightInLongDwell(int channel, int tuning)
    {
        float othersDb = float.MinNumber(
            _levels[(tuning + 1) % Tunings].HigherEndDb(channel),
            _levels[(tuning + 2) % Tunings].HigherEndDb(channel)
        );
        bool isWholeDwell = _levels[tuning].LowerEndDb(channel) >= othersDb + StepDb(othersDb, RaisedOnAverageDb);
        return isWholeDwell ? WholeDwellWeight : PartOfDwellWeight;
    }

    private void Compare(int channel, bool areLong)
    {
        Span<float> overNoiseDb = stackalloc float[Tunings];
        float lowestDb = float.NaN;
        for (int tuning = 0; tuning < Tunings; tuning++)
        {
            overNoiseDb[tuning] = _levels[tuning].MeanDb(channel);
            lowestDb = _hasHeardWell[tuning] ? float.MinNumber(lowestDb, overNoiseDb[tuning]) : lowestDb;
        }
        float raisedDb = areLong ? RaisedOnAverageDb : RaisedDb;
        float stepDb = StepDb(lowestDb, raisedDb);
        float standsOutDb = Math.Max(raisedDb, lowestDb + stepDb);
        Span<bool> hadGhost = [HasGhost(channel, 0), HasGhost(channel, 1), HasGhost(channel, 2)];
        for (int tuning = 0; tuning < Tunings; tuning++)
        {
            // What a tuning with a ghost shows is no evidence about the others.
            int seen = 0;
            int standingOut = 0;
            for (int other = 0; other < Tunings; other++)
            {
                bool standsOut = overNoiseDb[other] >= standsOutDb;
                bool isKnown = standsOut || (_hasHeardWell[other] && !float.IsNaN(overNoiseDb[other]));
                bool counts = isKnown && (other == tuning || !hadGhost[other]);
                seen += counts ? 1 : 0;
                standingOut += counts && standsOut ? 1 : 0;
            }
            ref GhostEvidence suspect = ref _evidence[(tuning * channels) + channel];
            if (overNoiseDb[tuning] >= standsOutDb)
            {
                suspect.Hit(
                    MathF.Log((float)seen / standingOut) * (areLong ? WeightInLongDwell(channel, tuning) : 1),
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
    private struct GhostEvidence
    {
        private float _score;

        /// <summary>Many show a channel of short transmissions, where runs of hits come by chance.</summary>
        private float _misses;
        private float _weakestHitDb;

        public bool HasGhost { get; private set; }

        public bool IsProven { get; private set; }

        /// <summary>It stops counting at the most that a byte holds.</summary>
        public byte HitsInRow { get; private set; }

        /// <summary>
        /// A user who is on in the other tunings does not show that a weaker ghost has gone from this one.
        /// </summary>
        public readonly bool IsStillThere(float overNoiseDb, bool isLongDwell)
        {
            const float AlikeDb = 1.5f;
            // A long dwell may hold the user for a part of it, and so any level above the ghost's.
            bool isAlike =
                overNoiseDb > _weakestHitDb - AlikeDb && (isLongDwell || overNoiseDb < _weakestHitDb + AlikeDb);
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
            float needed = GhostScore + (1.5f * MathF.Log(1 + _misses));
            HasGhost |= _score >= needed;
            IsProven |= _score >= needed + ProvenBy;
        }

        /// <summary>Another tuning stood out from it.</summary>
        public void Miss()
        {
            _misses++;
            Lower(_score - MissPenalty);
        }

        public void Rest() => Lower(HasGhost ? _score - GhostFade : _score * SuspicionKept);

        private void Lower(float score)
        {
            // Cutting off the tails keeps the arithmetic away from the slow, denormal floats.
            _score = score < 0.01f ? 0 : score;
            _misses = _misses < 0.01f ? 0 : _misses * MissesKept;
            HitsInRow = 0;
            HasGhost &= _score > 0;
            IsProven &= HasGhost;
        }
    }
}
