using System.Numerics;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.UnitTests;

/// <summary>A collection that another test causes can add some kilobytes to a thread's count, so these run alone.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class Alone;

[Collection<Alone>]
public class AllocationTests
{
    private const double RateHz = 250_000;

    [Fact]
    public void Observing_allocates_nothing()
    {
        HopPlan plan = Planner.ForReceiver([Pmr()], RateHz, null);
        IqLookMaker looks = new(plan, 0.004);
        Pipeline pipeline = new Recorded().Pipeline(looks.Layout);
        byte[] iq = Signals.Noise(1000, -30, seed: 8).Encode("cu8");
        void Observe(int k) =>
            pipeline.Add(looks.Make(Visit.To(plan.Hops, 0), IqFormat.Cu8, iq), Logs.Start.AddSeconds(0.004 * k));

        Assert.Equal(0, BytesIn(steps: 25, Observe));
    }

    [Fact]
    public void Logging_and_identifying_allocate_nothing_either()
    {
        HopPlan plan = Planner.ForReceiver([Pmr() with { LogsTransmissions = true, Identifies = true }], RateHz, null);
        IqLookMaker looks = new(plan, 0.004);
        Pipeline pipeline = new Recorded().Pipeline(looks.Layout);
        Complex[] noise = Signals.Noise(1000, -30, seed: 8);
        byte[] idle = noise.Encode("cu8");
        byte[] busy = noise.WithTone((446_031_250 - plan.Hops[0].CenterHz) / RateHz, -10).Encode("cu8");
        void Observe(int k)
        {
            Look look = looks.Make(Visit.To(plan.Hops, 0), IqFormat.Cu8, k % 500 < 350 ? busy : idle);
            pipeline.Add(look, Logs.Start.AddSeconds(0.004 * k));
        }

        Assert.Equal(0, BytesIn(steps: 1000, Observe, firstSteps: 500));
    }

    [Fact]
    public void Checking_allocates_nothing()
    {
        HopPlan plan = new ReceiverSettings().Plan([Pmr()], null, crossCheck: true);
        IqLookMaker looks = new(plan, 0.004);
        VisitSchedule visits = new(plan);
        RecordHeader header = new(900, new(SourceKind.IqReceiver, "dBFS"), Site.Unknown, _ => default);
        Pipeline pipeline = new(looks.Layout, header, _ => { }, new(visits) { CrystalPpm = 0 });
        byte[] iq = Signals
            .Noise(9600, -30, seed: 8)
            .WithTone(0.04, -10)
            .WithTone(-0.04, -40)
            .WithTone(0.15, -10)
            .Encode("cu8");
        void Look(int k) =>
            pipeline.Add(
                looks.Make(visits.Next(TimeSpan.FromMilliseconds(4 * k)), IqFormat.Cu8, iq),
                Logs.Start.AddMilliseconds(4 * k)
            );

        Assert.Equal(0, BytesIn(steps: 2500, Look));
    }

    private static Band Pmr() => Band.Parse("PMR446", ThresholdRule.Default);

    /// <param name="firstSteps">They make what is kept from look to look, and are not counted.</param>
    private static long BytesIn(int steps, Action<int> step, int firstSteps = 1)
    {
        for (int k = 0; k < firstSteps; k++)
        {
            step(k);
        }
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int k = firstSteps; k < firstSteps + steps; k++)
        {
            step(k);
        }
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
