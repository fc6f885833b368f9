using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Core.Stages.Spill;

/// <summary>
/// Decides whether a stronger emission beside a channel explains the power in it. Skirts fall away from their emission
/// without a valley, and lie far under it. A user of the channel makes a hump in its middle.
/// </summary>
/// <param name="noise">In the channel's width.</param>
internal readonly struct SkirtTest(Spectrum spectrum, Channel channel, double noise)
{
    /// <summary>23 dB under an emission's peak is about where its occupied bandwidth ends.</summary>
    private const double SlopeShare = 5e-3;

    /// <summary>Skirts ripple, so a mild hump must be within 30 dB of its neighbour to count as a user.</summary>
    private const double HumpShare = 1e-3;

    /// <summary>Below 50 dB even a sharp peak may be a sideband of the neighbour.</summary>
    private const double PeakShare = 1e-5;

    /// <summary>In channels. The click of an abrupt keying reaches this far.</summary>
    private const int Reach = 48;

    private double WidthHz => channel.BandwidthHz;

    public bool IsSpill()
    {
        double lowest = Quarter(0);
        double low = Quarter(1);
        double high = Quarter(2);
        double highest = Quarter(3);
        return IsExplained(-1, new(lowest, low, high, highest)) || IsExplained(1, new(highest, high, low, lowest));
    }

    /// <summary>It lies on the slope of something stronger, and has no peak of its own.</summary>
    public bool IsFlank()
    {
        Quarters quarters = new(Quarter(0), Quarter(1), Quarter(2), Quarter(3));
        return !quarters.IsPeak && Math.Max(Window(-1), Window(1)) > 2 * quarters.Total;
    }

    private double Quarter(int index) =>
        spectrum.Power(channel.LowHz + (index * WidthHz / 4), channel.LowHz + ((index + 1) * WidthHz / 4));

    /// <summary>The power in a window as wide as the channel, so many channels away.</summary>
    private double Window(int channels) => spectrum.PowerAround(channel.FrequencyHz + (channels * WidthHz), WidthHz);

    /// <param name="side">-1 for an emission below the channel, and 1 for one above.</param>
    private bool IsExplained(int side, Quarters quarters)
    {
        bool holdsCentre = quarters.Total >= Window(side) && quarters.Total >= Window(-side);
        double own = (holdsCentre ? quarters.Total : quarters.Unexplained) - (0.75 * noise);
        if (own >= SlopeShare * spectrum.PeakDensity * WidthHz)
        {
            return false;
        }
        double valley = noise + ((Math.Min(quarters.Total, quarters.AtCentre) - noise) / 3);
        for (int distance = 1; distance <= Reach; distance++)
        {
            double source = Window(side * distance);
            if (source < valley || source == 0)
            {
                return false;
            }
            if (own < SlopeShare * source && own < source * MostShare(quarters, side, distance, source))
            {
                return true;
            }
        }
        return false;
    }

    /// <summary>
    /// The most, as a share of a source's power, that its skirts can hold here. They fall by at least 20 dB a decade,
    /// counted in widths of their emission.
    /// </summary>
    private double MostShare(Quarters quarters, int side, int distance, double source)
    {
        int nearEdge = distance;
        while (nearEdge > 1 && Window(side * (nearEdge - 1)) > source / 10)
        {
            nearEdge--;
        }
        int farEdge = distance;
        while (farEdge < distance + Reach && Window(side * (farEdge + 1)) > source / 10)
        {
            farEdge++;
        }
        int sourceChannels = farEdge - nearEdge + 1;
        double widths = (nearEdge + farEdge) / 2.0 / sourceChannels;

        // The skirts of a wide emission are like noise, which makes humps by chance.
        double share = (quarters, IsWide: sourceChannels > 2) switch
        {
            ({ IsPeak: true }, IsWide: false) => PeakShare,
            ({ IsPeak: true }, _) or ({ IsHump: true }, IsWide: false) => HumpShare,
            _ => SlopeShare,
        };
        return Math.Max(PeakShare, share / Math.Max(1, widths * widths));
    }

    /// <summary>The channel's power in four parts, from the side of the suspected emission.</summary>
    private readonly record struct Quarters(double Near, double NearMiddle, double FarMiddle, double Far)
    {
        public double Total => Near + Middle + Far;

        /// <summary>
        /// What the channel would hold if all of it were like its centre, or just beyond on a steep slope.
        /// </summary>
        public double AtCentre => Math.Min(4 * Math.Sqrt(NearMiddle * FarMiddle), 2.5 * (FarMiddle + Far));

        /// <summary>What would be a user's, if there is one.</summary>
        public double Unexplained => IsHump ? Middle + Far : AtCentre;

        public bool IsPeak => Middle >= 6 * (Near + Far);

        public bool IsHump => (Middle >= 1.5 * Near && Middle >= 4 * Far) || Middle + Far >= 6 * Near;

        private double Middle => NearMiddle + FarMiddle;
    }
}
