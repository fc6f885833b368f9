using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>
/// Adds up the spectrum over the noise, finer than the channels, wherever a group is busy. One look shows only a moment
/// of a signal's modulation; their sum shows its centre and width.
/// </summary>
internal sealed class GroupShapes
{
    private const int MostCellsInChannel = 24;

    private readonly RecordedGroup _group;
    private readonly float[] _own;
    private readonly float[] _spill;
    private readonly int[] _looks;
    private readonly int[] _busyLooks;
    private readonly int[] _busyWithNext;

    /// <param name="spectrum">Any of the group's. Null for a source that gives only channels.</param>
    public GroupShapes(RecordedGroup group, Spectrum? spectrum)
    {
        _group = group;
        IsWindowed = spectrum is BinSpectrum;
        ResolutionHz = spectrum?.ResolutionHz ?? group.BandwidthHz;
        Cells = Math.Clamp((int)Math.Round(group.BandwidthHz / ResolutionHz), 1, MostCellsInChannel);
        _own = new float[Cells * group.Channels.Length];
        _spill = new float[_own.Length];
        _looks = new int[group.Channels.Length];
        _busyLooks = new int[group.Channels.Length];
        _busyWithNext = new int[group.Channels.Length];
        Samples = new(group.Channels.Length);
    }

    /// <summary>In each channel.</summary>
    public int Cells { get; }

    public double ResolutionHz { get; }

    public bool IsWindowed { get; }

    public BusySamples Samples { get; }

    /// <summary>The sum over the looks in which the channel was no spill.</summary>
    public double Own(int channel, int cell) => _own[(channel * Cells) + cell];

    /// <summary>The same over all its cells.</summary>
    public double Own(int channel) => Enumerable.Range(0, Cells).Sum(cell => Own(channel, cell));

    public double Spill(int channel, int cell) => _spill[(channel * Cells) + cell];

    /// <summary>How many looks are in a channel's sums.</summary>
    public int Looks(int channel) => _looks[channel];

    public int BusyLooks(int channel) => _busyLooks[channel];

    /// <summary>In how many looks both it and the channel above it were busy.</summary>
    public int BusyWithNext(int channel) => _busyWithNext[channel];

    public void Add(Spectrum? spectrum, GroupLevels levels)
    {
        Samples.BeginLook();
        int done = 0;
        int first = levels.NextBusy(0);
        double noise = first < 0 || double.IsNaN(levels.NoiseDb) ? 0 : Decibels.ToPower(levels.NoiseDb);
        while (first >= 0)
        {
            int end = first + 1;
            while (end < _looks.Length && levels.IsBusy(end))
            {
                _busyWithNext[end - 1]++;
                end++;
            }

            // A weak signal's edges lie under the threshold, and belong to its width.
            int margin = 1 + ((end - first) / 2);
            int until = Math.Min(_looks.Length, end + margin);
            for (int channel = Math.Max(done, first - margin); channel < until; channel++)
            {
                AddChannel(spectrum, levels, channel, noise);
            }
            done = Math.Max(done, until);
            first = levels.NextBusy(end);
        }
    }

    public void Clear()
    {
        Array.Clear(_own);
        Array.Clear(_spill);
        Array.Clear(_looks);
        Array.Clear(_busyLooks);
        Array.Clear(_busyWithNext);
        Samples.Clear();
    }

    private void AddChannel(Spectrum? spectrum, GroupLevels levels, int channel, double noise)
    {
        if (levels.Has(channel, Mark.Ghost | Mark.OnlyMirror) || float.IsNaN(levels.FlattenedDb[channel]))
        {
            return;
        }
        _looks[channel]++;
        _busyLooks[channel] += levels.IsBusy(channel) ? 1 : 0;
        if (levels.IsBusy(channel) && !levels.Has(channel, Mark.Spill))
        {
            Samples.MarkBusy(channel);
        }
        Span<float> sums = (levels.Has(channel, Mark.Spill) ? _spill : _own).AsSpan(channel * Cells, Cells);
        if (spectrum is null || Cells == 1)
        {
            sums[0] += (float)(Decibels.ToPower(levels.FlattenedDb[channel]) - noise);
            return;
        }
        double cellHz = _group.BandwidthHz / Cells;
        double lowHz = _group.Channels[channel].LowHz;
        for (int cell = 0; cell < sums.Length; cell++)
        {
            sums[cell] += (float)(
                spectrum.Power(lowHz + (cell * cellHz), lowHz + ((cell + 1) * cellHz)) - (noise / Cells)
            );
        }
    }
}
