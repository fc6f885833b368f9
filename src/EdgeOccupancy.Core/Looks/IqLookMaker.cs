using System.Numerics;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks.Floor;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Looks;

/// <summary>Makes looks from IQ samples, of receivers and recordings alike. It allocates nothing for a look.</summary>
internal sealed class IqLookMaker
{
    private const double OverloadClippedShare = 0.001;

    /// <summary>Far beyond full scale: such floats are no samples.</summary>
    private const double ImpossiblePower = 1e18;

    private readonly HopTools[] _hops;
    private readonly NeighbourFloors _neighbours;
    private readonly SliceSum _slices = new();
    private readonly bool _isRecording;
    private readonly double _sampleRateHz;

    /// <param name="recorded">
    /// Only for a recording. Its levels stay as they were recorded, while a receiver's are corrected for its passband.
    /// </param>
    public IqLookMaker(HopPlan plan, double expectedRevisitS, OpenSpan? recorded = null)
    {
        Hop[] hops = plan.AllHops();
        _isRecording = recorded is not null;
        _sampleRateHz = plan.SampleRateHz;
        _neighbours = new(hops);
        Layout = new(plan.Bands, new(expectedRevisitS));
        OpenSpan open = recorded ?? OpenSpan.Whole;
        GroupLevels[][] groups = HopGroups.AddTo(Layout, plan, open);
        Layout.AddUnobserved();

        int[] sizes = [.. hops.Select(hop => hop.FftSize).Distinct()];
        var spectrometers = sizes.ToDictionary(size => size, size => new Spectrometer(size, plan.OverlapsFrames));
        double reach = plan.SpanHz / plan.SampleRateHz / 2;
        OpenSpan withNoise = recorded ?? new(-reach, reach);
        var floors = sizes.ToDictionary(
            size => size,
            size => new FloorFinder(size, plan.SampleRateHz, withNoise, _isRecording)
        );
        HopTools ToolsFor(Hop hop, GroupLevels[] seen) =>
            new(
                hop,
                new Look(seen),
                new BinSpectrum(hop.CenterHz, plan.SampleRateHz, hop.FftSize),
                new HopBins(hop, seen, plan.SampleRateHz, open),
                spectrometers[hop.FftSize],
                floors[hop.FftSize]
            );
        _hops = [.. hops.Zip(groups, ToolsFor)];
        if (_isRecording)
        {
            Array.ForEach(groups[0], levels => levels.FlattenedDb = new float[levels.LevelsDb.Length]);
        }
    }

    public Layout Layout { get; }

    public int SamplesFor(Visit visit) => visit.SamplesAt(_hops[visit.Hop].Hop);

    /// <summary>
    /// The DC offset to subtract. When null, each look's own mean is: right where the centre is on no channel.
    /// </summary>
    public Complex? DcOffset { get; init; }

    /// <param name="samplesWereLost">Since the look before.</param>
    public Look Make(Visit visit, IqFormat format, ReadOnlyMemory<byte> samples, bool samplesWereLost = false)
    {
        ReadOnlySpan<byte> iq = samples.Span;
        Spectrometer spectrometer = _hops[visit.Hop].Spectrometer;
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

        float[] bins = spectrometer.Measure(format, iq, DcOffset);
        if (_hops[visit.Hop].Hop.Slice is { } slice)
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
        Look look = _hops[visit.Hop].Look;
        look.Visit = visit;
        look.Flags = flags;
        look.DwellS = SamplesFor(visit) / _sampleRateHz;
        return look;
    }

    private void Fill(Look look, float[] bins)
    {
        HopTools hop = _hops[look.Visit.Hop];
        NoiseFloor floor = FloorPerHz(look, hop, bins);
        for (int group = 0; group < look.Groups.Length && _isRecording; group++)
        {
            hop.Bins.Measure(group, bins, look.Groups[group].LevelsDb);
        }
        hop.Floor.Passband.FlattenBins(bins);
        hop.Spectrum.Show(bins);
        look.Spectrum = hop.Spectrum;
        for (int group = 0; group < look.Groups.Length; group++)
        {
            GroupLevels levels = look.Groups[group];
            if (_isRecording && hop.Floor.Passband.IsFlat)
            {
                levels.LevelsDb.AsSpan().CopyTo(levels.FlattenedDb);
            }
            else
            {
                hop.Bins.Measure(group, bins, levels.FlattenedDb);
            }
            levels.NoiseDb = Decibels.FromPower(floor.Power * levels.Group.BandwidthHz);
            levels.IsFloorCrowded = floor.Crowded;
            levels.IsObserved = true;
        }
    }

    private NoiseFloor FloorPerHz(Look look, HopTools hop, float[] bins)
    {
        // Clipping lifts the floor with noise of the receiver's own making, which must not read as a signal.
        bool isTypical = look.Visit.Purpose == Purpose.Measure && !look.IsOverloaded;
        double averages = hop.Spectrometer.Averages(hop.Floor.BinsInCell, SamplesFor(look.Visit));
        NoiseFloor floor = hop.Floor.FloorPerHz(bins, averages, isTypical);
        return isTypical ? _neighbours.Correct(look.Visit.Hop, floor) : floor;
    }

    private void FillFromSlice(Look look, ReadOnlySpan<float> bins, ChannelSlice slice)
    {
        GroupLevels levels = look.Groups[0];
        _hops[look.Visit.Hop].Bins.SumChannels(0, bins, levels.LevelsDb);
        levels.IsObserved = _slices.Add(slice, levels.LevelsDb[0], look.IsOverloaded);
        levels.LevelsDb[0] = (float)_slices.Power;
        Decibels.FromPowers(levels.LevelsDb);
        levels.NoiseDb = double.NaN;
        look.IsOverloaded = _slices.WasOverloaded;
    }

    private sealed record HopTools(
        Hop Hop,
        Look Look,
        BinSpectrum Spectrum,
        HopBins Bins,
        Spectrometer Spectrometer,
        FloorFinder Floor
    );
}
