using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Plans;

internal readonly record struct Channel(long FrequencyHz, double BandwidthHz, string Name = "")
{
    public double LowHz => FrequencyHz - (BandwidthHz / 2);

    public double HighHz => FrequencyHz + (BandwidthHz / 2);
}

/// <summary>
/// What the engineer knows of a band. It travels in every record, so that a report needs nothing else.
/// </summary>
/// <param name="ShortestTransmissionS">The shortest transmission expected (SM.1793 2.4.2).</param>
/// <param name="Beacon">
/// Its channels are steady transmitters, whose level shows the propagation (SM.1793 2.8.4).
/// </param>
internal sealed record BandInfo(
    string Name,
    string? UserType = null,
    double? ShortestTransmissionS = null,
    bool Beacon = false
);

/// <summary>When a band deserves attention. The default is never.</summary>
internal readonly record struct AlertRule(double? OverPct, bool IfActive, double? NoiseRiseDb)
{
    /// <summary>For how long the usual emitters are learned, after which a new one raises an alert.</summary>
    public double? NewEmitterAfterS { get; init; }
}

/// <summary>Channels that share a threshold rule and are stored in one record per interval.</summary>
internal sealed record Band(BandInfo Info, IReadOnlyList<Channel> Channels, ThresholdRule Threshold)
{
    public const int MostChannels = 200_000;
    private const double SearchCellHz = 12_500;

    /// <summary>The position of the antenna switch. Bands on different antennas never share a hop.</summary>
    public int Antenna { get; init; }

    public AlertRule Alerts { get; init; }

    /// <summary>Its channels are only a grid on which emitters are searched for. They keep to no raster.</summary>
    public bool IsSearch { get; init; }

    public bool LogsTransmissions { get; init; }

    public bool Identifies { get; init; }

    /// <summary>The longest revisit time that misses no transmission (SM.1793 2.4.2). Infinite for no limit.</summary>
    public double NeedS => Info.ShortestTransmissionS / 2 ?? double.PositiveInfinity;

    /// <summary>Cells that cover a range with no raster.</summary>
    public static Channel[] SearchGrid(double firstHz, double lastHz) =>
        Raster(firstHz, lastHz < firstHz ? lastHz : lastHz + (0.4 * SearchCellHz), SearchCellHz);

    /// <summary>
    /// Channel centres from first to last, both included. A step of 8.33 kHz means exact thirds of 25 kHz.
    /// </summary>
    public static Channel[] Raster(double firstHz, double lastHz, double stepHz, double? bandwidthHz = null)
    {
        if (lastHz < firstHz)
        {
            throw new InputException(
                $"The last channel, {Quantity.Hz(lastHz)}, is below the first, {Quantity.Hz(firstHz)}. Swap them."
            );
        }
        if (Airband.IsThird(stepHz))
        {
            firstHz = Airband.TrueFrequency(firstHz).Hz;
            lastHz = Airband.TrueFrequency(lastHz).Hz;
            stepHz = Airband.ThirdHz;
        }
        // The slack lets a last channel that was rounded when typed still count.
        double count = Math.Floor(((lastHz - firstHz) / stepHz) + 0.1) + 1;
        if (count > MostChannels)
        {
            throw new InputException(
                $"A step of {Quantity.Hz(stepHz)} gives {count:N0} channels, "
                    + $"and the limit is {MostChannels:N0}. For kilohertz write it like 12.5k."
            );
        }

        return
        [
            .. Enumerable
                .Range(0, (int)count)
                .Select(k => new Channel((long)Math.Round(firstHz + (k * stepHz)), bandwidthHz ?? stepHz)),
        ];
    }

    /// <summary>Reads a preset's name, FIRST:LAST:STEP, or FIRST:LAST for a range to search.</summary>
    public static Band Parse(string text, ThresholdRule threshold)
    {
        if (!text.Contains(':'))
        {
            Preset preset = Preset.Find(text);
            return new(preset.Info, preset.Channels(), threshold);
        }
        if (text.Split(':') is [var from, var to])
        {
            return new(new(text), SearchGrid(Quantity.ParseRadioHz(from), Quantity.ParseRadioHz(to)), threshold)
            {
                IsSearch = true,
            };
        }
        if (text.Split(':') is not [var first, var last, var step])
        {
            throw new InputException(
                $"\"{text}\" is not a band. Write FIRST:LAST:STEP, like 446.00625M:446.19375M:12.5k, "
                    + "FIRST:LAST for a range to search, or a preset's name."
            );
        }

        return new(
            new(text),
            Raster(Quantity.ParseRadioHz(first), Quantity.ParseRadioHz(last), Quantity.ParseHz(step)),
            threshold
        );
    }

    /// <summary>
    /// Leaves a channel that two bands list in the smaller, more specific one, so that it is never counted twice.
    /// </summary>
    public static Band[] WithoutRepeats(IReadOnlyList<Band> bands)
    {
        HashSet<(long, double)> taken = [];
        var kept = new Band[bands.Count];
        foreach (var (index, band) in bands.Index().OrderBy(each => each.Item.Channels.Count))
        {
            List<Channel> fresh = [];
            foreach (Channel channel in band.Channels)
            {
                if (taken.Add((channel.FrequencyHz, channel.BandwidthHz)))
                {
                    fresh.Add(channel);
                }
            }
            kept[index] = band with { Channels = [.. fresh] };
        }
        return [.. kept.Where(band => band.Channels.Count > 0)];
    }
}
