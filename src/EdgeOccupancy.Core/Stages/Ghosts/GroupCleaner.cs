using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>Gathers the evidence about one group's channels, and later takes the ghosts out of its looks.</summary>
/// <param name="depth">How many looks lie between <see cref="Examine"/> and <see cref="Clean"/>.</param>
internal sealed class GroupCleaner(int channels, int depth)
{
    private const float LevelWaversDb = 4;
    private const int AllTunings = (1 << HopPlan.CrossCheckTunings) - 1;

    private readonly TuningComparison _tunings = new(channels);
    private readonly long[] _lastCleanLook = [.. Enumerable.Repeat(long.MinValue, channels)];
    private readonly Counts[] _counts = new Counts[channels];

    /// <summary>Over the noise, in the last two clean looks that were handed on.</summary>
    private readonly (float Last, float Before)[] _cleanDb = new (float, float)[channels];
    private readonly Mark[] _cleanMarks = new Mark[channels];
    private long _looks;

    public GainComparison Gains { get; } = new(channels);

    public Urgency Examine(Look look, GroupLevels levels)
    {
        _looks++;
        _tunings.Add(look.Visit, levels);
        for (int channel = 0; channel < channels; channel++)
        {
            levels.Marks[channel] |= _tunings.IsConvicted(channel, look.Visit.Tuning) ? Mark.Ghost : Mark.None;
            if (!levels.Has(channel, Mark.Ghost | Mark.Mirror))
            {
                _lastCleanLook[channel] = _looks;
            }
        }
        return Gains.Add(look, levels);
    }

    public void Clean(Look look, GroupLevels levels)
    {
        for (int channel = levels.NextBusy(0); channel >= 0; channel = levels.NextBusy(channel + 1))
        {
            TakeOutProduct(levels, channel);
        }
        for (int channel = 0; channel < channels; channel++)
        {
            TakeOutGhost(look, levels, channel);
        }
    }

    public void AddTo(GroupDraft draft)
    {
        for (int channel = 0; channel < channels; channel++)
        {
            draft.ChannelFlags[channel] |= _counts[channel].AllFlags();
        }
        draft.CleanTunings = Array.ConvertAll(_counts, each => each.LeftOut > 0 ? each.KeptTunings : AllTunings);
        Array.Clear(_counts);
    }

    private static void SetLevel(GroupLevels levels, int channel, float overNoiseDb)
    {
        float levelDb = (float)levels.NoiseDb + overNoiseDb;
        levels.CalibratedDb[channel] += levelDb - levels.FlattenedDb[channel];
        levels.FlattenedDb[channel] = levelDb;
    }

    private static void LeaveOut(GroupLevels levels, int channel)
    {
        levels.Marks[channel] |= Mark.Ghost;
        if (levels.LeftOutDb.Length > 0)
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
        bool isConvicted = _tunings.IsConvicted(channel, look.Visit.Tuning);
        bool hasCleanLook = _lastCleanLook[channel] >= _looks - depth;
        if (isConvicted && hasCleanLook)
        {
            // Idle looks are left out with the busy ones, or a real user of the channel would read too low.
            counts.LeftOut++;
            counts.LeftOutBusy += busy;
            counts.WasProven |= _tunings.IsProven(channel, look.Visit.Tuning);
            LeaveOut(levels, channel);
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
            counts.Flags |= isConvicted && busy > 0 ? Quality.Ghost : Quality.None;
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
        if (Gains.IsLikely(channel))
        {
            _counts[channel].Flags |= Quality.Intermod;
        }
        if (Gains.IsProduct(channel, levels.FlattenedDb[channel]))
        {
            TakeOutSkirt(levels, channel, -1);
            TakeOutSkirt(levels, channel, 1);
            Silence(levels, channel);
        }
    }

    /// <summary>A product is up to three times as wide as its parents.</summary>
    private void TakeOutSkirt(GroupLevels levels, int product, int side)
    {
        float aboveDb = levels.FlattenedDb[product];
        for (int channel = product + side; channel >= 0 && channel < channels; channel += side)
        {
            bool isFalling = levels.IsBusy(channel) && levels.FlattenedDb[channel] < aboveDb;
            if (
                !isFalling
                || !(levels.Has(channel, Mark.Spill) || Gains.MayBeProduct(channel, levels.FlattenedDb[channel]))
            )
            {
                return;
            }
            aboveDb = levels.FlattenedDb[channel];
            Silence(levels, channel);
        }
    }

    /// <summary>
    /// The looks at the lower gain found nothing here, so the channel counts as idle, at the noise floor.
    /// </summary>
    private void Silence(GroupLevels levels, int channel)
    {
        SetLevel(levels, channel, overNoiseDb: 0);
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
