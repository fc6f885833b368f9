using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>
/// Finds the tunings in which a group's channels show a ghost. The tunings of a round come in a random order, so a real
/// signal, however short, is as likely to stand out in one as in another. A ghost stands out in the same one every time.
/// </summary>
internal sealed class TuningComparison(int channels)
{
    private const int Tunings = HopPlan.CrossCheckTunings;

    /// <summary>Scores are log odds. A steady ghost reaches this in four rounds.</summary>
    private const float Convicted = 5.4f;
    private const float HighestScore = 14;
    private const float RepeatBonus = 0.5f;
    private const float MissPenalty = 2;

    /// <summary>Lets a suspicion fade within a minute, so that rare transmissions never add up to a conviction.</summary>
    private const float SuspicionKept = 0.985f;

    /// <summary>A ghost comes back with its cause, so a conviction lasts for thousands of quiet rounds.</summary>
    private const float ConvictionFade = 0.002f;
    private const float MissesKept = 0.99f;

    /// <summary>The mean of this many looks is steady to a few tenths of a dB.</summary>
    private const int ManyLooks = 16;

    /// <summary>Between tunings a real signal may differ by this much, through droop and steps in the gain.</summary>
    private const float LargestRealStepDb = 5.5f;

    private readonly float[] _sumsDb = new float[Tunings * channels];
    private readonly int[] _looks = new int[Tunings];
    private readonly Case[] _cases = new Case[Tunings * channels];
    private int _round;

    public bool IsConvicted(int channel, int tuning) => _cases[(tuning * channels) + channel].IsConvicted;

    public void Add(Visit visit, GroupLevels levels)
    {
        if (visit.Round != _round)
        {
            EndRound();
            _round = visit.Round;
        }
        _looks[visit.Tuning]++;
        Span<float> sumsDb = _sumsDb.AsSpan(visit.Tuning * channels, channels);
        for (int channel = 0; channel < sumsDb.Length; channel++)
        {
            // A mirror image is known look by look, and needs no conviction that would outlast it.
            sumsDb[channel] += levels.Has(channel, Mark.Mirror)
                ? float.NaN
                : levels.FlattenedDb[channel] - (float)levels.NoiseDb;
        }
    }

    private void EndRound()
    {
        bool areSteady = !_looks.AsSpan().ContainsAnyInRange(1, ManyLooks - 1);
        Span<float> overNoiseDb = stackalloc float[Tunings];
        for (int channel = 0; channel < channels; channel++)
        {
            for (int tuning = 0; tuning < Tunings; tuning++)
            {
                overNoiseDb[tuning] = _sumsDb[(tuning * channels) + channel] / _looks[tuning];
            }
            Compare(channel, overNoiseDb, raisedDb: areSteady ? 1 : 3);
        }
        Array.Clear(_sumsDb);
        Array.Clear(_looks);
    }

    /// <param name="overNoiseDb">By tuning; NaN where it did not see the channel.</param>
    /// <param name="raisedDb">More than noise does by chance.</param>
    private void Compare(int channel, ReadOnlySpan<float> overNoiseDb, float raisedDb)
    {
        float lowestDb = float.MinNumber(overNoiseDb[0], float.MinNumber(overNoiseDb[1], overNoiseDb[2]));
        float standsOutDb = Math.Max(
            raisedDb,
            lowestDb + (0.8f * raisedDb) + Math.Clamp(lowestDb, 0, LargestRealStepDb)
        );
        int seen = 0;
        int standingOut = 0;
        foreach (float levelDb in overNoiseDb)
        {
            seen += float.IsNaN(levelDb) ? 0 : 1;
            standingOut += levelDb >= standsOutDb ? 1 : 0;
        }
        for (int tuning = 0; tuning < Tunings; tuning++)
        {
            ref Case suspect = ref _cases[(tuning * channels) + channel];
            if (overNoiseDb[tuning] >= standsOutDb)
            {
                suspect.Hit(MathF.Log((float)seen / standingOut));
            }
            else if (standingOut > 0 && overNoiseDb[tuning] < raisedDb)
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
        private bool _wasHit;

        public bool IsConvicted { get; private set; }

        /// <summary>It stood out from another tuning.</summary>
        public void Hit(float logOdds)
        {
            _score = Math.Min(HighestScore, _score + logOdds + (_wasHit ? RepeatBonus * logOdds : 0));
            _wasHit = true;
            IsConvicted |= _score >= Convicted + (1.5f * MathF.Log(1 + _misses));
        }

        /// <summary>It was quiet while another tuning showed a signal.</summary>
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
            _wasHit = false;
            IsConvicted &= _score > 0;
        }
    }
}
