using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>Gathers the evidence about one group's channels, and later takes the ghosts out of its looks.</summary>
/// <param name="depth">How many looks lie between <see cref="Examine"/> and <see cref="Clean"/>.</param>
internal sealed class GroupCleaner(int channels, int depth)
{
    private readonly TuningComparison _tunings = new(channels);
    private readonly long[] _lastCleanLook = [.. Enumerable.Repeat(long.MinValue, channels)];
    private readonly Counts[] _counts = new Counts[channels];
    private long _looks;

    public GainComparison Gains { get; } = new(channels);

    public Urgency Examine(Look look, GroupLevels levels)
    {
        _looks++;
        _tunings.Add(look.Visit, levels);
        for (int channel = 0; channel < channels; channel++)
        {
            if (!IsHaunted(look, levels, channel))
            {
                _lastCleanLook[channel] = _looks;
            }
        }
        return Gains.Add(levels, look.Time);
    }

    public void Clean(Look look, GroupLevels levels)
    {
        for (int channel = levels.NextBusy(0); channel >= 0; channel = levels.NextBusy(channel + 1))
        {
            TakeOutProduct(levels, channel);
        }
        for (int channel = 0; channel < channels; channel++)
        {
            LeaveOutGhost(look, levels, channel);
        }
    }

    public void AddTo(GroupDraft draft)
    {
        for (int channel = 0; channel < channels; channel++)
        {
            draft.ChannelFlags[channel] |= _counts[channel].AllFlags;
        }
        Array.Clear(_counts);
    }

    private bool IsHaunted(Look look, GroupLevels levels, int channel) =>
        levels.Has(channel, Mark.Mirror) || _tunings.IsConvicted(channel, look.Visit.Tuning);

    /// <summary>Idle looks are left out with the busy ones, or a real user of the channel would read too low.</summary>
    private void LeaveOutGhost(Look look, GroupLevels levels, int channel)
    {
        ref Counts counts = ref _counts[channel];
        int busy = levels.IsBusy(channel) ? 1 : 0;
        if (!IsHaunted(look, levels, channel))
        {
            counts.Kept++;
            counts.KeptBusy += busy;
        }
        else if (_lastCleanLook[channel] >= _looks - depth)
        {
            counts.LeftOut++;
            counts.LeftOutBusy += levels.Has(channel, Mark.Mirror) ? 0 : busy;
            levels.FlattenedDb[channel] = float.NaN;
            levels.CalibratedDb[channel] = float.NaN;
        }
        else if (busy > 0)
        {
            counts.Flags |= Quality.Ghost;
        }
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
            if (!isFalling || !(levels.Has(channel, Mark.Spill) || Gains.IsSuspected(channel)))
            {
                return;
            }
            aboveDb = levels.FlattenedDb[channel];
            Silence(levels, channel);
        }
    }

    /// <summary>The looks at the lower gain found nothing here, so the channel counts as idle, at the noise floor.</summary>
    private void Silence(GroupLevels levels, int channel)
    {
        levels.CalibratedDb[channel] += (float)levels.NoiseDb - levels.FlattenedDb[channel];
        levels.FlattenedDb[channel] = (float)levels.NoiseDb;
        _counts[channel].Flags |= Quality.Intermod;
    }

    /// <summary>What was done to one channel in this interval.</summary>
    private struct Counts
    {
        public int Kept;
        public int KeptBusy;
        public int LeftOut;
        public int LeftOutBusy;
        public Quality Flags;

        public readonly Quality AllFlags =>
            Flags | (LeftOut > 0 ? Quality.LooksLeftOut : Quality.None) | (HadGhost ? Quality.Ghost : Quality.None);

        /// <summary>The looks that were left out were busier than the others.</summary>
        private readonly bool HadGhost => (double)LeftOutBusy / LeftOut > (double)KeptBusy / Math.Max(1, Kept);
    }
}
