using System.Numerics;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Looks;

/// <summary>Makes looks from IQ samples, of receivers and recordings alike. It allocates nothing for a look.</summary>
internal sealed class IqLookMaker
{
    private const double OverloadClippedShare = 0.001;

    /// <summary>Far beyond full scale: such floats are no samples.</summary>
    private const double ImpossiblePower = 1e18;

    private readonly HopPlan _plan;
    private readonly Spectrometer[] _spectrometers;
    private readonly HopBins[] _bins;
    private readonly Look[] _looks;
    private readonly SliceSum _slices = new();

    public IqLookMaker(HopPlan plan, double expectedRevisitS)
    {
        _plan = plan;
        Layout = new(plan.Bands, new(expectedRevisitS));
        Dictionary<int, Spectrometer> bySize = plan
            .Hops.Select(hop => hop.FftSize)
            .Distinct()
            .ToDictionary(size => size, size => new Spectrometer(size, plan.OverlapsFrames));
        _spectrometers = [.. plan.Hops.Select(hop => bySize[hop.FftSize])];
        _bins = [.. plan.Hops.Select(hop => new HopBins(hop, plan.SampleRateHz, bySize[hop.FftSize]))];
        _looks = new Look[plan.Hops.Count];
        for (int hop = 0; hop < _looks.Length; hop++)
        {
            // All slices of a wide channel share the look of the first.
            _looks[hop] = plan.Hops[hop].Slice is { Index: > 0 } ? _looks[hop - 1] : NewLook(hop);
        }
        Layout.AddUnobserved();
    }

    public Layout Layout { get; }

    /// <summary>
    /// The DC offset to subtract. When null, each look's own mean is: right where the centre is on no channel.
    /// </summary>
    public Complex? DcOffset { get; init; }

    /// <param name="samplesWereLost">Since the look before.</param>
    public Look Make(Visit visit, IqFormat format, ReadOnlyMemory<byte> samples, bool samplesWereLost = false)
    {
        ReadOnlySpan<byte> iq = samples.Span;
        Spectrometer spectrometer = _spectrometers[visit.Hop];
        BlockSurvey survey = format.ReachesLimit(iq) ? spectrometer.Survey(format, iq) : default;
        Look look = Begin(visit, samplesWereLost ? Quality.SamplesLost : Quality.None);
        if (NeverChanges(format, iq) || !(survey.Power < ImpossiblePower))
        {
            _slices.Abandon();
            return look.AsFailed();
        }
        if (samplesWereLost)
        {
            _slices.Abandon();
        }
        look.Samples = samples;
        look.SampleFormat = format;
        look.IsOverloaded = survey.ClippedShare > OverloadClippedShare;

        ReadOnlySpan<float> bins = spectrometer.Measure(format, iq, DcOffset);
        if (_plan.Hops[visit.Hop].Slice is { } slice)
        {
            FillFromSlice(look, bins, slice);
        }
        else
        {
            Fill(look, bins);
        }
        return look;
    }

    /// <summary>For a visit that gave no samples.</summary>
    public Look Failed(Visit visit)
    {
        _slices.Abandon();
        return Begin(visit, Quality.None).AsFailed();
    }

    /// <summary>Every receiver has noise, so samples that never change are a dead one, or padding.</summary>
    private static bool NeverChanges(IqFormat format, ReadOnlySpan<byte> iq) =>
        iq[format.BytesPerSample()..].SequenceEqual(iq[..^format.BytesPerSample()]);

    private Look Begin(Visit visit, Quality flags)
    {
        Look look = _looks[visit.Hop];
        look.Visit = visit;
        look.Flags = flags;
        look.DwellS = _plan.Hops[visit.Hop].ObservationSamples / _plan.SampleRateHz;
        return look;
    }

    private void Fill(Look look, ReadOnlySpan<float> bins)
    {
        HopBins hop = _bins[look.Visit.Hop];
        NoiseFloor floor = hop.FloorPerHz(bins);
        for (int group = 0; group < look.Groups.Length; group++)
        {
            GroupLevels levels = look.Groups[group];
            hop.SumChannels(group, bins, levels.LevelsDb);
            Decibels.FromPowers(levels.LevelsDb);
            levels.NoiseDb = Decibels.FromPower(floor.Power * levels.Group.BandwidthHz);
            levels.IsFloorCrowded = floor.Crowded;
            levels.IsObserved = true;
        }
    }

    private void FillFromSlice(Look look, ReadOnlySpan<float> bins, ChannelSlice slice)
    {
        GroupLevels levels = look.Groups[0];
        _bins[look.Visit.Hop].SumChannels(0, bins, levels.LevelsDb);
        levels.IsObserved = _slices.Add(slice, levels.LevelsDb[0], look.IsOverloaded);
        levels.LevelsDb[0] = (float)_slices.Power;
        Decibels.FromPowers(levels.LevelsDb);
        levels.NoiseDb = double.NaN;
        look.IsOverloaded = _slices.WasOverloaded;
    }

    private Look NewLook(int index)
    {
        // A channel that is measured in slices is recorded with its last one.
        Hop hop = _plan.Hops[index + (_plan.Hops[index].Slice?.Count - 1 ?? 0)];
        Quality FlagsOf(Channel channel) => hop.Slice is null ? PlaceFlags(channel, hop.CenterHz) : Quality.None;
        return new(Array.ConvertAll(hop.Groups, group => new GroupLevels(Layout.Add(hop.CenterHz, group, FlagsOf))));
    }

    private Quality PlaceFlags(Channel channel, long centerHz)
    {
        double offsetHz = Math.Abs(channel.FrequencyHz - centerHz);
        double halfHz = (channel.BandwidthHz / 2) - (2 * HopPlacement.RoundingHz);
        bool holdsCenter = offsetHz < halfHz;
        bool isRolledOff = offsetHz + halfHz > HopPlan.UsableShare * _plan.SampleRateHz / 2;
        return (holdsCenter ? Quality.NearDc : Quality.None) | (isRolledOff ? Quality.BandEdge : Quality.None);
    }
}
