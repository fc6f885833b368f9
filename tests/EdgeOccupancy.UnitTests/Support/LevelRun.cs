using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.UnitTests;

/// <summary>What reaches one channel in one look.</summary>
/// <param name="GainDb">Over the usual gain, so it is negative in a check.</param>
internal readonly record struct Moment(int Channel, double AtS, int Tuning, double GainDb);

/// <summary>
/// The schedule and the stages on looks of levels alone, with no samples. So an hour takes a second, and a rule can be
/// tried on many rhythms and tuners.
/// </summary>
/// <param name="signalDb">A channel's signal over the usual noise. Null where there is none.</param>
internal sealed class LevelRun(int channels, Func<Moment, double?> signalDb)
{
    private const double SettleS = 0.0045;

    /// <summary>Of a channel's noise from look to look, as 25 independent values give it.</summary>
    private const double NoiseSpread = 0.2;

    private readonly Random _chance = new(channels);

    public double RetuneS { get; init; } = 0.010;

    public double RegainS { get; init; } = 0.003;

    public int IntervalS { get; init; } = 900;

    /// <summary>By how much each tuning's noise floor is lifted.</summary>
    public double[] LiftedDb { get; init; } = [0, 0, 0];

    public int? OverloadedTuning { get; init; }

    public Recorded Recorded { get; } = new();

    /// <summary>For each channel, the measuring looks in which it held a signal.</summary>
    public Dictionary<int, int> LooksWithSignal { get; } = [];

    public LevelRun For(double seconds)
    {
        ReceiverSettings receiver = new();
        Band band = new(
            new("band"),
            Band.Raster(AirScene.Hz(0), AirScene.Hz(channels - 1), AirScene.StepHz),
            ThresholdRule.Default
        )
        {
            LogsTransmissions = true,
        };
        HopPlan plan = receiver.Plan([band], null, crossCheck: true);
        IqLookMaker looks = new(plan, receiver.ExpectedRevisitS(plan));
        VisitSchedule visits = new(plan);
        RecordHeader header = new(IntervalS, new(SourceKind.IqReceiver, "dBFS"), Site.Unknown, _ =>
            new(ClockSource.Ntp)
        );
        Pipeline pipeline = new(looks.Layout, header, Recorded.Records.Add, new(visits));
        Visit last = default;
        for (double nowS = 0; nowS < seconds; nowS += looks.SamplesFor(last) / plan.SampleRateHz)
        {
            Visit visit = visits.Next(TimeSpan.FromSeconds(nowS));
            bool changesGain = (visit.Purpose == Purpose.LowGain) != (last.Purpose == Purpose.LowGain);
            nowS += changesGain ? RegainS + SettleS : 0;
            nowS += visit.CenterHz != last.CenterHz ? RetuneS + SettleS : 0;
            nowS += visit.WaitS;
            pipeline.Add(Filled(looks.Failed(visit), nowS), Logs.Start.AddSeconds(nowS));
            last = visit;
        }
        pipeline.Close();
        return this;
    }

    private Look Filled(Look look, double atS)
    {
        int tuning = look.Visit.Tuning;
        double gainDb = look.Visit.Purpose == Purpose.LowGain ? -Visit.GainStepDb : 0;
        look.Flags = Quality.None;
        look.GainLoweredDb = -gainDb;
        look.IsOverloaded = tuning == OverloadedTuning;
        foreach (GroupLevels levels in look.Groups)
        {
            levels.IsObserved = true;
            levels.NoiseDb = AirScene.NoiseDbfs + gainDb + LiftedDb[tuning];
            foreach (var (place, each) in levels.Group.Channels.Index())
            {
                int channel = (int)Math.Round((each.FrequencyHz - AirScene.Hz(0)) / AirScene.StepHz);
                double power = Decibels.ToPower(levels.NoiseDb) * Math.Exp(NoiseSpread * _chance.Gaussian());
                if (signalDb(new(channel, atS, tuning, gainDb)) is { } overNoiseDb)
                {
                    power += Decibels.ToPower(AirScene.NoiseDbfs + overNoiseDb);
                    int counted = look.Visit.Purpose == Purpose.Measure ? 1 : 0;
                    LooksWithSignal[channel] = LooksWithSignal.GetValueOrDefault(channel) + counted;
                }
                levels.LevelsDb[place] = (float)Decibels.FromPower(power);
            }
        }
        return look;
    }
}
