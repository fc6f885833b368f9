using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Receivers.Drivers;
using EdgeOccupancy.Receivers.Network;
using EdgeOccupancy.Receivers.Serial;
using EdgeOccupancy.Receivers.Simulation;
using EdgeOccupancy.Receivers.Soapy;

namespace EdgeOccupancy.Receivers;

internal enum ReceiverKind
{
    Soapy,
    RtlTcp,
    TinySa,
    Rigctld,
    Simulator,
}

/// <summary>Which receiver, and how it is set. It is the one place that knows every kind.</summary>
/// <param name="SampleRateHz">Null takes one that the device lists.</param>
/// <param name="SettleS">Null takes a safe default for the driver.</param>
internal sealed record ReceiverSettings(
    string Source = "soapy:driver=rtlsdr",
    double? SampleRateHz = null,
    double GainDb = ReceiverSettings.UsualGainDb,
    double Ppm = 0,
    bool BiasTee = false,
    double? SettleS = null
)
{
    public const double UsualGainDb = 30;

    /// <summary>What users of an RTL-SDR report. It stands in until the device has been timed.</summary>
    public const double CautiousRetuneS = 0.050;

    /// <summary>About the best that an RTL-SDR can do.</summary>
    private const double QuickRetuneS = 0.010;

    /// <summary>What the device was found to do. Null until it has been asked.</summary>
    public ReceiverFit? Fit { get; init; }

    public double? MeasuredRetuneS { get; init; }

    /// <summary>As the user says. It matters only behind rtl_tcp, which does not tell.</summary>
    public bool IsBlogV4 { get; init; }

    public Driver Driver => Kind == ReceiverKind.Soapy ? Driver.InSource(Source) : Driver.Unknown;

    /// <summary>Behind rtl_tcp the retune is part of the settling.</summary>
    public double ExpectedRetuneS =>
        Kind switch
        {
            ReceiverKind.Soapy => MeasuredRetuneS ?? CautiousRetuneS,
            ReceiverKind.RtlTcp => 0,
            _ => QuickRetuneS,
        };

    /// <summary>The frequency of a steady transmitter that is known to be accurate.</summary>
    public long? ReferenceHz { get; init; }

    /// <summary>Whether the node can see, and make up for, an error in the receiver's frequency.</summary>
    public bool HasCrystal => Kind is ReceiverKind.Soapy or ReceiverKind.RtlTcp;

    public ReceiverKind Kind => KindOf(Source);

    public bool GivesLevels => Kind is ReceiverKind.TinySa or ReceiverKind.Rigctld;

    /// <summary>Before any calibration.</summary>
    public string LevelUnit =>
        Kind switch
        {
            ReceiverKind.TinySa => Calibration.Dbm,
            ReceiverKind.Rigctld => "dBS9",
            _ => "dBFS",
        };

    public bool IsRemote => Source.Contains("remote", StringComparison.OrdinalIgnoreCase);

    public double ExpectedSettleS =>
        SettleS
        ?? Kind switch
        {
            ReceiverKind.RtlTcp => RtlTcpReceiver.SettleS,
            ReceiverKind.Rigctld => RigctldReceiver.SettleS,
            ReceiverKind.Simulator or ReceiverKind.TinySa => 0,
            _ => (IsRemote ? Driver.Unknown : Driver).SettleS,
        };

    public int SimulatedSiteNumber => Arguments is [var digit] ? digit - '0' : 0;

    /// <summary>What follows the kind and its colon.</summary>
    private string Arguments => Source.Split(':', 2).ElementAtOrDefault(1) ?? "";

    public static string ParseSource(string text)
    {
        _ = KindOf(text);
        return text;
    }

    public HopPlan Plan(IReadOnlyList<Band> bands, double? observationS, bool crossCheck = false) =>
        Kind switch
        {
            ReceiverKind.TinySa => Planner.ForLevels(bands, TinySaReceiver.MostPoints),
            ReceiverKind.Rigctld => Planner.ForLevels(bands, mostPoints: 1),
            _ => PlanForSamples(bands, observationS, crossCheck),
        };

    /// <summary>The same bands and choices, for these settings.</summary>
    public HopPlan Replan(HopPlan plan) => Plan(plan.Bands, plan.ObservationS, plan.IsCrossChecked);

    /// <summary>Does some work with the device, and once more with another plan if this one did not suit it.</summary>
    public T WithFittingPlan<T>(HopPlan plan, Func<ReceiverSettings, HopPlan, T> work)
    {
        try
        {
            return work(this, plan);
        }
        catch (MisfitException misfit)
        {
            ReceiverSettings fitted = this with { Fit = misfit.Fit };
            return work(fitted, fitted.Replan(plan));
        }
    }

    public Revisits ExpectedRevisits(HopPlan plan) => new(plan, hop => ExpectedVisitS(plan, hop));

    /// <summary>Of the band that is revisited least often.</summary>
    public double ExpectedRevisitS(HopPlan plan) => ExpectedRevisits(plan).SlowestS;

    public double ExpectedLookS(HopPlan plan, Hop hop) => plan.LookSamples(hop, HopOverheadS(plan)) / plan.SampleRateHz;

    /// <summary>SM.1793 2.3.2, with the hop's channels observed at once.</summary>
    public double ExpectedVisitS(HopPlan plan, Hop hop) =>
        Kind switch
        {
            ReceiverKind.TinySa => TinySaReceiver.ExpectedS(hop.Groups[0].Channels),
            ReceiverKind.Rigctld => ExpectedRetuneS + ExpectedSettleS,
            _ => ExpectedLookS(plan, hop) + (plan.IsContinuous ? 0 : HopOverheadS(plan)),
        };

    /// <param name="warn">Takes the driver's own warnings, from any thread.</param>
    public ILookSource LookSource(HopPlan plan, TimeProvider time, Action<string> warn) =>
        GivesLevels
            ? new LevelLookSource(plan, ExpectedRevisitS(plan), time, () => OpenLevels(plan, warn))
            : new IqLookSource(plan, LeastRevisitS(plan), time, () => OpenIq(plan, time, warn));

    public IIqReceiver OpenIq(HopPlan plan, TimeProvider time, Action<string> warn) =>
        Kind switch
        {
            ReceiverKind.Simulator => OpenSimulator(plan, time),
            ReceiverKind.RtlTcp => new RtlTcpReceiver(new(Source), this, plan, time),
            _ => new SoapyReceiver(Arguments, this, plan, time, warn),
        };

    /// <summary>
    /// The first look is taken to cover this long, so a cautious guess would claim time that nobody saw.
    /// </summary>
    private double LeastRevisitS(HopPlan plan) =>
        (this with { MeasuredRetuneS = MeasuredRetuneS ?? QuickRetuneS }).ExpectedRevisitS(plan);

    private double HopOverheadS(HopPlan plan) =>
        ExpectedRetuneS
        + ExpectedSettleS
        + (Kind == ReceiverKind.RtlTcp ? RtlTcpReceiver.BlockSamples / plan.SampleRateHz / 2 : 0);

    private HopPlan PlanForSamples(IReadOnlyList<Band> bands, double? observationS, bool crossCheck)
    {
        double rateHz = Fit?.SampleRateHz ?? SampleRateHz ?? Driver.UsualRateHz;
        HopPlan plan = Planner.ForReceiver(bands, rateHz, observationS, Fit?.SpanHz ?? Driver.ExpectedSpanHz(rateHz));
        plan = crossCheck ? Planner.WithCrossCheck(plan, observationS) : plan;
        return ReferenceHz is { } referenceHz && HasCrystal ? Planner.WithReference(plan, referenceHz) : plan;
    }

    private ILevelReceiver OpenLevels(HopPlan plan, Action<string> warn) =>
        Kind switch
        {
            ReceiverKind.TinySa => new TinySaReceiver($"/{Arguments.TrimStart('/')}", plan),
            _ => new RigctldReceiver(new(Source), this, plan, warn),
        };

    private SimulatedReceiver OpenSimulator(HopPlan plan, TimeProvider time) =>
        new(SimulatedSite.For(plan, SimulatedSiteNumber), plan.SampleRateHz, time, QuickRetuneS, Thread.Sleep);

    private static ReceiverKind KindOf(string source) =>
        source.Split(':', 2) switch
        {
            ["simulator"] or ["simulator", [>= '0' and <= '9']] => ReceiverKind.Simulator,
            ["soapy", _] => ReceiverKind.Soapy,
            ["tinysa", ['/', _, ..]] => ReceiverKind.TinySa,
            ["rtl_tcp", _] when TcpAddress.IsValid(source) => ReceiverKind.RtlTcp,
            ["rigctld", _] when TcpAddress.IsValid(source) => ReceiverKind.Rigctld,
            _ => throw new InputException(
                $"\"{source}\" is not a receiver. Write a line from `edgeocc devices` like "
                    + "soapy:driver=rtlsdr, or rtl_tcp://host:1234, rigctld://host:4532, "
                    + "tinysa:/dev/ttyACM0 or simulator."
            ),
        };
}
