using System.Numerics;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Plans;

/// <summary>Turns bands into hops, and chooses each hop's FFT size and observation time.</summary>
internal static class Planner
{
    /// <summary>Enough for a Hann window to keep a centred carrier some 50 dB out of the next channel.</summary>
    private const int FewestBinsPerChannel = 8;
    private const int MostSlices = 10_000;
    private const int SmallestFft = 128;
    private const int LargestFft = 1 << 20;
    private const int MostObservationSamples = 1 << 24;
    private const double ContinuousObservationS = 0.004;
    private const double HoppingObservationS = 0.0025;
    private const double OverlapFrames = 2.0 / 3;

    /// <param name="observationS">Null chooses it.</param>
    /// <param name="filteredSpanHz">What the receiver's analogue filter leaves, if it has one.</param>
    public static HopPlan ForReceiver(
        IReadOnlyList<Band> bands,
        double sampleRateHz,
        double? observationS,
        double? filteredSpanHz = null
    )
    {
        bands = Band.WithoutRepeats(bands);
        double spanHz = Math.Min(HopPlan.UsableShare * sampleRateHz, filteredSpanHz ?? sampleRateHz);
        List<PlacedHop> placed = NeedPlacement.Place(bands, some => Place(some, spanHz));
        bool isHopping = placed.Count > 1;
        Hop[] hops = [.. placed.Select(hop => Resolve(hop, sampleRateHz, observationS, isHopping))];
        return new(bands, hops, sampleRateHz) { SpanHz = spanHz, ObservationS = observationS };
    }

    /// <summary>Adds the cross-check's other tunings to a plan for a receiver.</summary>
    public static HopPlan WithCrossCheck(HopPlan plan, double? observationS)
    {
        Retuning retuning = new(plan);
        Hop[] slices = [.. plan.Hops.Where(hop => hop.Slice is not null)];
        Hop[] Shifted(int tuning)
        {
            List<PlacedHop> placed = retuning.Next(firstShare: 1 - ((double)tuning / HopPlan.CrossCheckTunings));
            return
            [
                .. placed.Select(hop => Resolve(hop, plan.SampleRateHz, observationS, !plan.IsContinuous)),
                .. slices,
            ];
        }
        return plan with { OtherTunings = [.. Enumerable.Range(1, HopPlan.CrossCheckTunings - 1).Select(Shifted)] };
    }

    /// <summary>Adds a hop that looks at a transmitter of known frequency, clear of the centre and its spurs.</summary>
    public static HopPlan WithReference(HopPlan plan, long frequencyHz)
    {
        const double BinHz = 600;
        const int Frames = 4;
        int fftSize = Math.Clamp(
            (int)BitOperations.RoundUpToPowerOf2((uint)(plan.SampleRateHz / BinHz)),
            SmallestFft,
            LargestFft
        );
        long centerHz = frequencyHz - (long)(plan.SampleRateHz / 6);
        return plan with { Reference = new(frequencyHz, new(centerHz, [], fftSize, Frames * fftSize)) };
    }

    /// <summary>
    /// One hop at the recording's own centre. Channels outside the recording stay in their bands, unobserved.
    /// </summary>
    public static HopPlan ForRecording(
        IReadOnlyList<Band> bands,
        long centerHz,
        double sampleRateHz,
        double? observationS
    )
    {
        bands = Band.WithoutRepeats(bands);
        double lowHz = centerHz - (sampleRateHz / 2);
        double highHz = centerHz + (sampleRateHz / 2);
        BandChannel[] inside =
        [
            .. bands.SelectMany(band =>
                band.Channels.Where(c => c.LowHz >= lowHz && c.HighHz <= highHz).Select(c => new BandChannel(band, c))
            ),
        ];
        if (inside.Length == 0)
        {
            throw new InputException(
                "No channel lies within the recording, "
                    + $"which spans {Quantity.Hz(lowHz)} to {Quantity.Hz(highHz)}. "
                    + "Check --band, --center and --rate."
            );
        }

        Hop hop = Resolve(new PlacedHop(centerHz, inside), sampleRateHz, observationS, isHopping: false);
        return new(bands, [hop], sampleRateHz);
    }

    /// <summary>
    /// For a receiver that gives levels: a hop is a run of adjacent channels that it reads in one go.
    /// </summary>
    public static HopPlan ForLevels(IReadOnlyList<Band> bands, int mostPoints)
    {
        bands = Band.WithoutRepeats(bands);
        List<Hop> hops = [];
        foreach (Band band in bands)
        {
            var runs = Rasters.Of(band.Channels).SelectMany(raster => CutEvenly(raster, mostPoints));
            foreach (Channel[] run in runs)
            {
                long centerHz = (run[0].FrequencyHz + run[^1].FrequencyHz) / 2;
                ChannelGroup[] groups = [new(band, run)];
                hops.Add(new(centerHz, groups, FftSize: 0, ObservationSamples: 0) { NeedS = band.NeedS });
            }
        }
        ChannelGroup? lone = hops.Select(hop => hop.Groups[0])
            .FirstOrDefault(group => group.Band.Threshold.OverNoise && group.Channels.Length < NoiseFloor.FewestCells);
        if (lone is not null)
        {
            throw new InputException(
                $"Band \"{lone.Band.Info.Name}\": this receiver reads too few adjacent channels at once for a "
                    + "noise floor to be found. Give the band a threshold_db."
            );
        }

        return new(bands, hops, SampleRateHz: 0);
    }

    /// <summary>The most samples, up to that many, in which the frames overlap as in any hop's look.</summary>
    public static int WholeFramesWithin(double samples, int fftSize) =>
        (int)Math.Ceiling((Math.Floor((samples / fftSize) + OverlapFrames) - OverlapFrames) * fftSize);

    private static List<PlacedHop> Place(IEnumerable<Band> bands, double spanHz)
    {
        var byIsWide = bands
            .SelectMany(band => band.Channels.Select(channel => new BandChannel(band, channel)))
            .ToLookup(each => each.Channel.BandwidthHz > spanHz);
        return
        [
            .. byIsWide[false].GroupBy(each => each.Band.Antenna).SelectMany(same => HopPlacement.Place(same, spanHz)),
            .. byIsWide[true].SelectMany(wide => Slices(wide, spanHz)),
        ];
    }

    // Long runs are cut evenly, so that no short remainder is left without a noise floor.
    private static IEnumerable<Channel[]> CutEvenly(Channel[] raster, int mostPoints)
    {
        double pieces = Math.Ceiling((double)raster.Length / mostPoints);
        return raster.Chunk((int)Math.Ceiling(raster.Length / pieces));
    }

    private static IEnumerable<PlacedHop> Slices(BandChannel wide, double spanHz)
    {
        var (band, channel) = wide;
        if (band.Threshold.OverNoise)
        {
            throw new InputException(
                $"Band \"{band.Info.Name}\": a channel of {Quantity.Hz(channel.BandwidthHz)} is wider than "
                    + $"the {Quantity.Hz(spanHz)} that the receiver sees at once, "
                    + "so no noise floor can be found beside it. Give the band a threshold_db."
            );
        }
        if (channel.BandwidthHz > MostSlices * spanHz)
        {
            throw new InputException(
                $"Band \"{band.Info.Name}\": a channel of {Quantity.Hz(channel.BandwidthHz)} would take more "
                    + $"than {MostSlices:N0} hops. Check its bandwidth."
            );
        }
        // An even count keeps the tuned centres off the channel's own centre, where a carrier would be taken for DC
        // offset.
        int count = 2 * (int)Math.Ceiling(channel.BandwidthHz / spanHz / 2);
        double widthHz = channel.BandwidthHz / count;
        return Enumerable
            .Range(0, count)
            .Select(k => new PlacedHop(
                (long)Math.Round(channel.LowHz + ((k + 0.5) * widthHz)),
                [wide],
                new(k, count, widthHz)
            ));
    }

    private static Hop Resolve(PlacedHop hop, double sampleRateHz, double? observationS, bool isHopping)
    {
        ChannelGroup[] groups =
        [
            .. hop
                .Channels.GroupBy(each => (each.Band, each.Channel.BandwidthHz))
                .Select(group => new ChannelGroup(
                    group.Key.Band,
                    [.. group.Select(each => each.Channel).OrderBy(channel => channel.FrequencyHz)]
                )),
        ];
        double narrowestHz = groups.Min(group => group.BandwidthHz);
        int fftSize = FftSizeFor(narrowestHz, sampleRateHz);
        int samples = ObservationSamples(groups, fftSize, sampleRateHz, observationS, isHopping);
        return new(hop.CenterHz, groups, fftSize, samples, hop.Slice) { NeedS = hop.NeedS };
    }

    private static int FftSizeFor(double narrowestHz, double sampleRateHz)
    {
        double binsNeeded = FewestBinsPerChannel * sampleRateHz / narrowestHz;
        if (binsNeeded > LargestFft)
        {
            throw new InputException(
                $"Channels of {Quantity.Hz(narrowestHz)} are too narrow for a sample rate of "
                    + $"{Quantity.Hz(sampleRateHz)}. Widen them (for kilohertz write 12.5k) or lower the rate."
            );
        }
        return Math.Max(SmallestFft, (int)BitOperations.RoundUpToPowerOf2((uint)Math.Ceiling(binsNeeded)));
    }

    private static int ObservationSamples(
        ChannelGroup[] groups,
        int fftSize,
        double sampleRateHz,
        double? observationS,
        bool isHopping
    )
    {
        double fewestFrames = groups.Max(group => FramesNeeded(group, fftSize / sampleRateHz));
        double fewestSamples = Math.Ceiling(fftSize * fewestFrames);
        double samples = observationS is { } seconds
            ? Math.Round(seconds * sampleRateHz)
            : Math.Max(UsualSamples(sampleRateHz, fftSize, isHopping), fewestSamples);
        if (samples < fewestSamples)
        {
            double narrowestHz = groups.Min(group => group.BandwidthHz);
            double shortestMs = Math.Ceiling(fewestSamples / sampleRateHz * 1e4) / 10;
            string harm = samples < fftSize ? "they cannot be told apart" : "noise alone would read as busy";
            throw new InputException(
                $"An observation of {Quantity.Duration(samples / sampleRateHz)} is too short for channels of "
                    + $"{Quantity.Hz(narrowestHz)}: {harm}. "
                    + $"Use {shortestMs}ms or more, or leave it unset."
            );
        }
        if (samples > MostObservationSamples)
        {
            throw new InputException(
                $"An observation of {Quantity.Duration(samples / sampleRateHz)} is too long at this sample "
                    + $"rate; the most is {Quantity.Duration(MostObservationSamples / sampleRateHz)}. "
                    + "Shorten it, or raise the margin."
            );
        }

        return (int)samples;
    }

    /// <summary>
    /// Hann frames that overlap by a third are still independent, so a hop can be left sooner with as many of them.
    /// </summary>
    private static double UsualSamples(double sampleRateHz, int fftSize, bool isHopping)
    {
        double samples = Math.Round((isHopping ? HoppingObservationS : ContinuousObservationS) * sampleRateHz);
        double frames = Math.Ceiling(samples / fftSize);
        return isHopping && frames >= 3 ? Math.Min(samples, Math.Ceiling((frames - OverlapFrames) * fftSize)) : samples;
    }

    private static double FramesNeeded(ChannelGroup group, double binsPerHz)
    {
        if (!group.Band.Threshold.OverNoise)
        {
            return 1;
        }
        double averagesPerFrame = NoiseStatistics.Averages(group.BandwidthHz * binsPerHz, frames: 1);
        return Math.Max(1, NoiseStatistics.AveragesNeeded(group.Band.Threshold.Db) / averagesPerFrame);
    }
}
