using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Ghosts;

namespace EdgeOccupancy.Core.Stages.Deciding;

/// <summary>Takes the ghosts out of one group's looks, by the evidence of those looks and of later ones.</summary>
/// <param name="depth">By how many looks the evidence is ahead.</param>
internal sealed class GroupDecider(GroupEvidence evidence, int depth)
{
    private const float LevelWaversDb = 4;
    private const int AllTunings = (1 << HopPlan.CrossCheckTunings) - 1;

    private readonly TuningComparison _tunings = evidence.Tunings;
    private readonly GainComparison _gains = evidence.Gains;
    private readonly Counts[] _counts = new Counts[evidence.Channels];

    /// <summary>Over the noise, in the last two clean looks that were handed on.</summary>
    private readonly (float Last, float Before)[] _cleanDb = new (float, float)[evidence.Channels];
    private readonly Mark[] _cleanMarks = new Mark[evidence.Channels];

    /// <summary>The highest level at which a channel was taken for the skirt of a product beside it.</summary>
    private readonly float[] _strongestSkirtDb = [.. Enumerable.Repeat(float.MinValue, evidence.Channels)];

    public void Decide(Look look, GroupLevels levels)
    {
        for (int channel = levels.NextBusy(0); channel >= 0; channel = levels.NextBusy(channel + 1))
        {
            TakeOutProduct(levels, channel);
        }
        for (int channel = 0; channel < _counts.Length; channel++)
        {
            TakeOutGhost(look, levels, channel);
        }
    }

    public Decisions Finish()
    {
        Decisions decisions = new(
            Flags: [.. _counts.Select((counts, channel) => counts.AllFlags() | DoubtsOf(channel))],
            CleanTunings: Array.ConvertAll(_counts, each => each.LeftOut > 0 ? each.KeptTunings : AllTunings)
        );
        Array.Clear(_counts);
        return decisions;
    }

    /// <summary>About the busy looks that were counted, by what is known at the end of the interval.</summary>
    private Quality DoubtsOf(int channel)
    {
        ref readonly Counts counts = ref _counts[channel];
        bool mayHoldProduct = counts.KeptBusy > 0 && _gains[channel].IsLikely;
        bool isCleared = !_tunings.IsLearning && counts.LeftOut == 0;
        return (mayHoldProduct ? Quality.Intermod : Quality.None)
            | (counts.WasBusyWhileLearning && !isCleared ? Quality.Learning : Quality.None);
    }

    private static void SetLevel(GroupLevels levels, int channel, float overNoiseDb)
    {
        float levelDb = (float)levels.NoiseDb + overNoiseDb;
        levels.CalibratedDb[channel] += levelDb - levels.FlattenedDb[channel];
        levels.FlattenedDb[channel] = levelDb;
    }

    /// <param name="reason">
    /// <see cref="Mark.Ghost"/> where other looks stand for this one, and <see cref="Mark.Masked"/> where none can.
    /// </param>
    private static void LeaveOut(GroupLevels levels, int channel, Mark reason)
    {
        bool wasLeftOut = levels.Has(channel, Mark.Masked);
        levels.Marks[channel] = (levels.Marks[channel] & ~Mark.Masked) | reason;
        if (levels.LeftOutDb.Length > 0 && !wasLeftOut)
        {
            levels.LeftOutDb[channel] = levels.CalibratedDb[channel];
        }
        SetLevel(levels, channel, float.NaN);
    }

    private void TakeOutGhost(Look look, GroupLevels levels, int channel)
    {
        ref Counts counts = ref _counts[channel];

        // How far skirts reach depends a little on the tuning, and that is no ghost.
        int busy = levels.IsBusy(channel) && !levels.Has(channel, Mark.Spill) ? 1 : 0;
        bool hasGhost = _tunings.HasGhost(channel, look.Visit.Tuning);
        bool hasCleanLook = evidence.WasSeenClean(channel, withinLooks: depth);
        if (hasGhost && hasCleanLook)
        {
            // Idle looks are left out with the busy ones, or a real user of the channel would read too low.
            counts.LeftOut++;
            counts.LeftOutBusy += busy;
            counts.WasProven |= _tunings.IsProven(channel, look.Visit.Tuning);
            LeaveOut(levels, channel, Mark.Ghost);
        }
        else if (levels.Has(channel, Mark.Masked))
        {
            counts.KeptTunings |= 1 << look.Visit.Tuning;
        }
        else if (busy > 0 && evidence.IsEarlySpur(channel, look.Visit.Tuning))
        {
            counts.Flags |= Quality.Learning;
            LeaveOut(levels, channel, Mark.Masked);
        }
        else if (levels.Has(channel, Mark.OnlyMirror) && hasCleanLook)
        {
            counts.Flags |= Quality.Ghost;
            SetLevel(levels, channel, UnderMirrorDb(levels, channel));
            levels.Marks[channel] |= _cleanMarks[channel] & Mark.Spill;
        }
        else
        {
            counts.Kept++;
            counts.KeptTunings |= 1 << look.Visit.Tuning;
            counts.KeptBusy += busy;
            if (
                busy > 0
                && _tunings.MayBeGhost(channel, look.Visit.Tuning, levels.FlattenedDb[channel] - levels.NoiseDb)
            )
            {
                levels.Marks[channel] |= Mark.Doubtful;
            }
            counts.Flags |= hasGhost && busy > 0 ? Quality.Ghost : Quality.None;
            counts.WasBusyWhileLearning |= _tunings.IsLearning && busy > 0;
            _cleanDb[channel] = (levels.FlattenedDb[channel] - (float)levels.NoiseDb, _cleanDb[channel].Last);
            _cleanMarks[channel] = levels.Marks[channel];
        }
    }

    /// <summary>
    /// An image comes and goes with its signal, so leaving its looks out would weigh the rest of the time too much.
    /// The last clean looks stand for them instead, unless they showed a user who would have stood above the image.
    /// </summary>
    private float UnderMirrorDb(GroupLevels levels, int channel)
    {
        float cleanDb = Math.Min(_cleanDb[channel].Last, _cleanDb[channel].Before);
        bool hasEnded = levels.NoiseDb + cleanDb > levels.FlattenedDb[channel] + LevelWaversDb;
        return hasEnded ? 0 : cleanDb;
    }

    private void TakeOutProduct(GroupLevels levels, int channel)
    {
        ref readonly ProductEvidence products = ref _gains[channel];
        float levelDb = levels.FlattenedDb[channel];
        if (products.IsProduct(levelDb))
        {
            TakeOutSkirt(levels, channel, -1, levelDb, isUnderUser: false);
            TakeOutSkirt(levels, channel, 1, levelDb, isUnderUser: false);
            MaskProduct(levels, channel);
        }
        else if (products.HasProduct && levelDb > products.StrongestProductDb)
        {
            // A user covers the product, but not its skirts. The user's own spill is on the air, and dwells.
            TakeOutSkirt(levels, channel, -1, products.StrongestProductDb, isUnderUser: true);
            TakeOutSkirt(levels, channel, 1, products.StrongestProductDb, isUnderUser: true);
        }
    }

    /// <summary>A product is up to three times as wide as its parents.</summary>
    private void TakeOutSkirt(GroupLevels levels, int product, int side, float productDb, bool isUnderUser)
    {
        float aboveDb = productDb;
        for (int channel = product + side; channel >= 0 && channel < _counts.Length; channel += side)
        {
            float levelDb = levels.FlattenedDb[channel];
            bool isFalling = levels.IsBusy(channel) && levelDb < aboveDb;
            bool isSpill = levels.Has(channel, Mark.Spill);
            bool mayBeSkirt = isUnderUser
                ? !isSpill && levelDb <= _strongestSkirtDb[channel]
                : isSpill || _gains[channel].MayBeProduct(levelDb);
            if (!isFalling || !mayBeSkirt)
            {
                return;
            }
            aboveDb = levelDb;
            _strongestSkirtDb[channel] = Math.Max(_strongestSkirtDb[channel], levelDb);
            MaskProduct(levels, channel);
        }
    }

    /// <summary>A weak or brief user may be under the product, so the look is not idle.</summary>
    private void MaskProduct(GroupLevels levels, int channel)
    {
        LeaveOut(levels, channel, Mark.Masked);
        _counts[channel].Flags |= Quality.Intermod;
    }

    /// <summary>What was done to one channel in this interval.</summary>
    private struct Counts
    {
        public int Kept;
        public int KeptBusy;
        public int KeptTunings;
        public int LeftOut;
        public int LeftOutBusy;
        public bool WasProven;
        public bool WasBusyWhileLearning;
        public Quality Flags;

        public readonly Quality AllFlags()
        {
            bool wereBusier = (double)LeftOutBusy / LeftOut > (double)KeptBusy / Math.Max(1, Kept);
            return Flags
                | (LeftOut > 0 ? Quality.LooksLeftOut : Quality.None)
                | (WasProven && wereBusier ? Quality.Ghost : Quality.None);
        }
    }
}
