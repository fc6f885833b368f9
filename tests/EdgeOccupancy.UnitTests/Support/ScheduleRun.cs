using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// A schedule of visits on a receiver with no samples, whose every retune takes exactly as long as the last. A real one
/// varies, so this is the worst case for falling in step with the traffic.
/// </summary>
internal sealed class ScheduleRun(double hopOverheadS, params Band[] bands)
{
    private const double CheckLookS = 0.012;

    public HopPlan Plan { get; init; } = new ReceiverSettings().Plan(bands, null, crossCheck: true);

    /// <summary>By the time of a look: how much it wants a check at a lower gain.</summary>
    public Func<double, Urgency> Asks { get; init; } = _ => Urgency.None;

    public List<(double AtS, Visit Visit)> Looks { get; } = [];

    public VisitSchedule Schedule { get; private set; } = null!;

    public static Band BandOf(double firstHz, int channels, double? shortestS = null) =>
        new(
            new($"from {firstHz}", ShortestTransmissionS: shortestS),
            Band.Raster(firstHz, firstHz + ((channels - 1) * 12_500), 12_500),
            ThresholdRule.Default
        );

    public ScheduleRun For(double seconds)
    {
        Schedule = new(Plan);
        Hop[] hops = Plan.AllHops();
        double nowS = 0;
        while (nowS < seconds)
        {
            Visit visit = Schedule.Next(TimeSpan.FromSeconds(nowS));
            nowS += visit.WaitS + (visit.Purpose is Purpose.LowGain or Purpose.Confirm ? CheckLookS : hopOverheadS);
            Looks.Add((nowS, visit));
            Urgency urgency = visit.Purpose == Purpose.Measure ? Asks(nowS) : Urgency.None;
            Schedule.AskForGainCheck(new(urgency, IsOfKeyedSignal: false));
            nowS += visit.SamplesAt(hops[visit.Hop]) / Plan.SampleRateHz;
        }
        return this;
    }

    public double[] TimesS(Channel channel)
    {
        bool[] seesIt = Array.ConvertAll(Plan.AllHops(), hop => hop.Channels.Contains(channel));
        return
        [
            .. Looks
                .Where(look => look.Visit.Purpose == Purpose.Measure && seesIt[look.Visit.Hop])
                .Select(look => look.AtS),
        ];
    }

    /// <summary>Of some channels across the band, once the retune has been timed.</summary>
    public double[] RevisitsS(Band band) =>
        [
            .. band
                .Channels.Where((_, place) => place % 17 == 0)
                .Select(channel => TimesS(channel)[2..])
                .SelectMany(timesS => timesS.Zip(timesS.Skip(1), (before, after) => after - before)),
        ];
}
