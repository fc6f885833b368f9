using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Receivers.Simulation;

/// <summary>
/// Invented traffic for any plan: offices by day, guards by night, a shared channel, a stuck carrier and many quiet
/// channels.
/// </summary>
internal static class SimulatedSite
{
    /// <summary>The pattern of roles repeats after this many channels.</summary>
    private const int Period = 16;

    /// <param name="site">From 0 to 9. Each gives the roles to other channels.</param>
    public static Emitter[] For(HopPlan plan, int site = 0) =>
        [.. plan.Bands.SelectMany(band => band.Info.Beacon ? Beacons(band) : Traffic(band, site))];

    /// <summary>A bell of height 1 over the hours of the day.</summary>
    public static double Peak(double hour, double atHour, double widthHours)
    {
        double distance = Math.IEEERemainder(hour - atHour, 24) / widthHours;
        return Math.Exp(-distance * distance / 2);
    }

    private static IEnumerable<Emitter> Beacons(Band band) =>
        band.Channels.Select(channel => new Emitter(
            channel.FrequencyHz,
            LevelDbfs: -42,
            TransmissionS: 600,
            _ => 1,
            FadingDb: 0.7
        ));

    private static IEnumerable<Emitter> Traffic(Band band, int site) =>
        band
            .Channels.SelectMany((channel, k) => Role((k + site) % Period, channel.FrequencyHz))
            .Select(emitter => emitter with { Seed = emitter.Seed + (2 * site) });

    private static Emitter[] Role(int role, long hz) =>
        role switch
        {
            0 =>
            [
                new(hz, -32, 14, hour => 0.02 + (0.55 * Peak(hour, 10, 2.2)) + (0.42 * Peak(hour, 15, 2)), FadingDb: 2),
            ],
            2 =>
            [
                new(hz, -24, 20, hour => 0.01 + (0.4 * Peak(hour, 12, 4)), FadingDb: 1),
                new(hz, -44, 12, hour => 0.03 + (0.35 * Peak(hour, 18, 3)), FadingDb: 1, Seed: 1),
            ],
            4 => [new(hz, -38, 10, hour => 0.01 + (0.3 * Peak(hour, 1, 3)), FadingDb: 2)],
            5 => [new(hz, -40, 0.3, _ => 0.06)],
            7 =>
            [
                new(hz, -28, 25, hour => 0.03 + (0.8 * Peak(hour, 7.5, 1)) + (0.85 * Peak(hour, 17, 1.2)), FadingDb: 3),
            ],
            10 => [new(hz, -45, 600, _ => 1, FadingDb: 0.5)],
            12 => [new(hz, -35, 8, hour => 0.12 * Peak(hour, 13, 3), FadingDb: 3)],
            _ => [],
        };
}
