using System.IO.Hashing;
using System.Text;

namespace EdgeOccupancy.Core.Plans;

/// <summary>Channels of one band and one width within a hop. They share a noise level and a threshold.</summary>
internal sealed record ChannelGroup(Band Band, Channel[] Channels)
{
    public double BandwidthHz => Channels[0].BandwidthHz;
}

/// <summary>One of the consecutive parts in which a channel wider than the usable span is measured.</summary>
internal readonly record struct ChannelSlice(int Index, int Count, double WidthHz);

/// <summary>What the receiver sees at one centre.</summary>
internal sealed record Hop(
    long CenterHz,
    ChannelGroup[] Groups,
    int FftSize,
    int ObservationSamples,
    ChannelSlice? Slice = null
)
{
    /// <summary>The longest revisit time that it and the hops swept with it can bear. Infinite for no limit.</summary>
    public double NeedS { get; init; } = double.PositiveInfinity;

    public IEnumerable<Channel> Channels => Groups.SelectMany(group => group.Channels);

    public int Antenna => Groups.Length == 0 ? 0 : Groups[0].Band.Antenna;
}

/// <summary>A transmitter whose frequency is known to be accurate, and the hop that looks at it.</summary>
internal sealed record ReferenceHop(long FrequencyHz, Hop Hop);

/// <param name="SampleRateHz">0 for a receiver that gives levels; its hops then have no FFT or samples either.</param>
internal sealed record HopPlan(IReadOnlyList<Band> Bands, IReadOnlyList<Hop> Hops, double SampleRateHz)
{
    /// <summary>The outer fifth of the sampled span rolls off and aliases.</summary>
    public const double UsableShare = 0.8;

    /// <summary>Two would leave no clean look where each has a ghost on the same channel.</summary>
    public const int CrossCheckTunings = 3;

    /// <summary>A strong burst reads as longer by about one look, so a look must stay short beside a TDMA slot.</summary>
    private const double LongestLookS = 0.004;
    private const double LookShareOfOverhead = 0.1;

    /// <summary>The cross-check's other sets of hops. Each covers every channel, as <see cref="Hops"/> does.</summary>
    public IReadOnlyList<IReadOnlyList<Hop>> OtherTunings { get; init; } = [];

    public ReferenceHop? Reference { get; init; }

    /// <summary>How much of each hop is used. An analogue filter may leave less than the sample rate allows.</summary>
    public double SpanHz { get; init; } = UsableShare * SampleRateHz;

    /// <summary>As the user set it. Null chooses it.</summary>
    public double? ObservationS { get; init; }

    public bool IsCrossChecked => OtherTunings.Count > 0;

    /// <summary>With one hop the receiver seldom retunes, and every sample in between is used.</summary>
    public bool IsContinuous => Hops.Count == 1;

    /// <summary>
    /// Overlapping triples the work. A Pi has that to spare at low rates, and wide channels, which carry short pulses,
    /// are worth it.
    /// </summary>
    public bool OverlapsFrames =>
        SampleRateHz <= 1.2e6
        || (SampleRateHz <= 3.2e6 && Hops.All(hop => hop.Groups.All(group => group.BandwidthHz >= 20_000)));

    public int ChannelCount => Bands.Sum(band => band.Channels.Count);

    /// <summary>Changes whenever the channels, hops, observation times or thresholds do.</summary>
    public string Version
    {
        get
        {
            IEnumerable<string> lines = Hops.SelectMany(hop => hop.Groups.Select(group => Describe(hop, group)));
            uint hash = Crc32.HashToUInt32(Encoding.UTF8.GetBytes(string.Join('\n', lines)));
            return $"{hash:x8}";
        }
    }

    /// <summary>
    /// The same tunings, so the receiver's own spurs fall where they did. A channel measured in slices has no noise
    /// floor, and keeps its rule.
    /// </summary>
    public HopPlan WithThreshold(ThresholdRule rule)
    {
        bool IsSliced(Band band) => Hops.Any(hop => hop.Slice is not null && hop.Groups[0].Band == band);
        var changed = Bands.ToDictionary(band => band, band => IsSliced(band) ? band : band with { Threshold = rule });
        Hop Changed(Hop hop) =>
            hop with
            {
                Groups = [.. hop.Groups.Select(group => group with { Band = changed[group.Band] })],
            };
        return this with
        {
            Bands = [.. changed.Values],
            Hops = [.. Hops.Select(Changed)],
            OtherTunings = [.. OtherTunings.Select(hops => hops.Select(Changed).ToArray())],
        };
    }

    public IReadOnlyList<Hop>[] Tunings() => [Hops, .. OtherTunings];

    /// <summary>Tuning after tuning, and last the reference's.</summary>
    public Hop[] AllHops() =>
        [.. Tunings().SelectMany(hops => hops), .. Reference is null ? [] : (Hop[])[Reference.Hop]];

    /// <summary>The need by which a band is swept. It is stricter than its own where it shares another's hops.</summary>
    public double ListNeedS(Band band) =>
        Hops.FirstOrDefault(hop => hop.Groups.Any(group => group.Band == band))?.NeedS ?? Hops[0].NeedS;

    /// <summary>Where a retune is slow, a longer look costs little, and its noise is steadier.</summary>
    /// <param name="hopOverheadS">Retuning and settling.</param>
    public int LookSamples(Hop hop, double hopOverheadS)
    {
        if (ObservationS is not null || IsContinuous || SampleRateHz == 0)
        {
            return hop.ObservationSamples;
        }
        double affordedS = Math.Min(LookShareOfOverhead * hopOverheadS, LongestLookS);
        return Math.Max(hop.ObservationSamples, Planner.WholeFramesWithin(affordedS * SampleRateHz, hop.FftSize));
    }

    private string Describe(Hop hop, ChannelGroup group)
    {
        string frequencies = string.Join(' ', group.Channels.Select(channel => channel.FrequencyHz));
        return $"{hop.CenterHz} {hop.ObservationSamples} {SampleRateHz} {group.Band.Threshold} "
            + $"{group.BandwidthHz} {frequencies}";
    }
}
