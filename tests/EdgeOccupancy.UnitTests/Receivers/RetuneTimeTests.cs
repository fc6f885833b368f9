using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Receivers;
using Microsoft.Extensions.Time.Testing;

namespace EdgeOccupancy.UnitTests;

public class RetuneTimeTests
{
    [Fact]
    public void It_is_the_upper_median_of_the_latest_32_retunes_from_the_third_on()
    {
        FakeTimeProvider time = new();
        TimedTuner tuner = new(time);
        HopPlan plan = Planner.ForReceiver([Band.Parse("440M:440.1M:12.5k", ThresholdRule.Default)], 250e3, null);
        IqLookSource source = new(plan, expectedRevisitS: 1, time, () => tuner);
        source.Open();
        List<double?> mediansS = [];

        for (int retune = 1; retune <= 40; retune++)
        {
            tuner.Takes = TimeSpan.FromSeconds(retune);
            source.Take(new(Hop: 0, plan.Hops[0].CenterHz) { CorrectionPpm = retune });
            mediansS.Add(source.RetuneS);
        }

        Assert.Equal([null, null, 2, 3, 3, 4], mediansS[..6]);
        // The latest 32 took 9 to 40 s, and their middle ones 24 and 25 s.
        Assert.Equal(25, mediansS[^1]);
    }

    private sealed class TimedTuner(FakeTimeProvider time) : IIqReceiver
    {
        private readonly Random _noise = new(1);

        public TimeSpan Takes { get; set; }

        public IqFormat Format => IqFormat.Cu8;

        public Source Source { get; } = new(SourceKind.IqReceiver, "dBFS");

        public TimeSpan TunedAt { get; private set; }

        public bool Tune(long centerHz)
        {
            time.Advance(Takes);
            TunedAt = time.Monotonic();
            return true;
        }

        public double? LowerGain(double byDb) => null;

        public Capture Read(Span<byte> iq)
        {
            _noise.NextBytes(iq);
            return new(time.Monotonic());
        }

        public void Dispose() { }
    }
}
