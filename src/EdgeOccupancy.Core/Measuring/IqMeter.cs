using System.Numerics;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Measuring;

/// <summary>The path from IQ samples to records, for receivers and recordings alike. It allocates only when an interval closes.</summary>
internal sealed class IqMeter
{
    private const double OverloadClippedShare = 0.001;
    private readonly HopPlan _plan;
    private readonly HopMeter[] _hops;
    private double _slicePower;
    private bool _sliceOverloaded;
    private int _nextSlice;

    public IqMeter(HopPlan plan, double expectedRevisitS, RecordContext context)
    {
        _plan = plan;
        var spectrometers = plan.Hops.Select(hop => hop.FftSize).Distinct().ToDictionary(size => size, size => new Spectrometer(size, plan.OverlapsFrames));
        _hops = [.. plan.Hops.Select(hop => new HopMeter(hop, plan.SampleRateHz, spectrometers[hop.FftSize], new(expectedRevisitS)))];
        Recorder = new(context, plan.Bands, [.. _hops.Where(hop => hop.Plan.Records).SelectMany(hop => hop.Groups.Select(group => group.Recorder))]);
    }

    public IntervalRecorder Recorder { get; }

    /// <summary>A device tells it only once it is open, and the meter must mark gaps before that.</summary>
    public IqFormat Format { get; set; }

    /// <summary>The DC offset to subtract. When null, each observation's own mean is: right where the centre is on no channel.</summary>
    public Complex? DcOffset { get; init; }

    /// <param name="time">Of the first sample.</param>
    /// <returns>False when the samples were unusable, and so were not counted.</returns>
    public bool Observe(int hopIndex, DateTime time, ReadOnlySpan<byte> iq)
    {
        HopMeter hop = _hops[hopIndex];
        BlockSurvey survey = Format.ReachesLimit(iq) ? hop.Spectrometer.Survey(Format, iq) : default;
        // Every receiver has noise, so samples that never change are a dead one, or padding.
        bool silent = iq[Format.BytesPerSample()..].SequenceEqual(iq[..^Format.BytesPerSample()]);
        if (silent || !(survey.Power < 1e18))
        {
            Miss(hopIndex, time, Quality.ReceiverFault);
            return false;
        }
        Recorder.MoveTo(time);
        ReadOnlySpan<float> bins = hop.Spectrometer.Measure(Format, iq, DcOffset);
        NoiseFloor floor = hop.FloorPerHz(bins);
        bool overloaded = survey.ClippedShare > OverloadClippedShare;
        foreach (GroupMeter group in hop.Groups)
        {
            group.Bank.Sum(bins, group.Levels);
            if (hop.Plan.Slice is { } slice && !JoinSlice(slice, ref group.Levels[0], ref overloaded))
            {
                break;
            }
            Decibels.FromPowers(group.Levels);
            double noiseDb = hop.Plan.Slice is null ? Decibels.FromPower(floor.Power * group.Recorder.Group.BandwidthHz) : double.NaN;
            Visit visit = new(time, hop.Plan.ObservationSamples / _plan.SampleRateHz, noiseDb, floor.Crowded, overloaded);
            group.Recorder.Add(visit, group.Levels);
        }
        return true;
    }

    /// <summary>Notes that a hop could not be observed, and why.</summary>
    public void Miss(int hopIndex, DateTime time, Quality reason)
    {
        Recorder.MoveTo(time);
        _nextSlice = 0;
        int slicesLeft = _hops[hopIndex].Plan.Slice is { } slice ? slice.Count - 1 - slice.Index : 0;
        foreach (GroupMeter group in _hops[hopIndex + slicesLeft].Groups)
        {
            group.Recorder.Mark(reason);
        }
    }

    /// <summary>Adds up the slices of a wide channel. True on the last, when none was missed.</summary>
    private bool JoinSlice(ChannelSlice slice, ref float power, ref bool overloaded)
    {
        if (slice.Index == 0)
        {
            (_slicePower, _sliceOverloaded, _nextSlice) = (0, false, 0);
        }
        power = (float)(_slicePower += power);
        overloaded = _sliceOverloaded |= overloaded;
        return slice.Index == _nextSlice && ++_nextSlice == slice.Count;
    }
}
