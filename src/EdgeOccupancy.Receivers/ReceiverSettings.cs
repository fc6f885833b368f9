using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Plans;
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
/// <param name="SettleS">Null takes a safe default for the driver.</param>
internal sealed record ReceiverSettings(
    string Source = "soapy:driver=rtlsdr",
    double SampleRateHz = 2.4e6,
    double GainDb = 30,
    double Ppm = 0,
    bool BiasTee = false,
    double? SettleS = null
)
{
    /// <summary>
    /// What an RTL-SDR takes. It serves only to predict the revisit time; records hold the measured one.
    /// </summary>
    public const double AssumedRetuneS = 0.010;

    /// <summary>
    /// An RTL-SDR is read in buffers of under a millisecond. What other devices and networks hold back is unknown.
    /// </summary>
    public const double RtlSdrSettleS = 0.004;
    public const double OtherSettleS = 0.050;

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
            _ => Source.Contains("driver=rtlsdr", StringComparison.OrdinalIgnoreCase) && !IsRemote
                ? RtlSdrSettleS
                : OtherSettleS,
        };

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

    public double ExpectedRevisitS(HopPlan plan) =>
        Kind switch
        {
            ReceiverKind.TinySa => plan.Hops.Sum(hop => TinySaReceiver.ExpectedS(hop.Groups[0].Channels)),
            ReceiverKind.Rigctld => plan.Hops.Count * (AssumedRetuneS + ExpectedSettleS),
            _ => plan.RevisitS(
                AssumedRetuneS
                    + ExpectedSettleS
                    + (Kind == ReceiverKind.RtlTcp ? RtlTcpReceiver.BlockSamples / SampleRateHz / 2 : 0)
            ),
        };

    /// <param name="warn">Takes the driver's own warnings, from any thread.</param>
    public ILookSource LookSource(HopPlan plan, TimeProvider time, Action<string> warn) =>
        GivesLevels
            ? new LevelLookSource(plan, ExpectedRevisitS(plan), time, () => OpenLevels(plan, warn))
            : new IqLookSource(plan, ExpectedRevisitS(plan), time, () => OpenIq(plan, time, warn));

    public IIqReceiver OpenIq(HopPlan plan, TimeProvider time, Action<string> warn) =>
        Kind switch
        {
            ReceiverKind.Simulator => OpenSimulator(plan, time),
            ReceiverKind.RtlTcp => new RtlTcpReceiver(new(Source), this, plan, time),
            _ => new SoapyReceiver(Arguments, this, plan, time, warn),
        };

    private HopPlan PlanForSamples(IReadOnlyList<Band> bands, double? observationS, bool crossCheck)
    {
        HopPlan plan = Planner.ForReceiver(bands, SampleRateHz, observationS);
        plan = crossCheck ? Planner.WithCrossCheck(plan, observationS) : plan;
        return ReferenceHz is { } referenceHz && HasCrystal ? Planner.WithReference(plan, referenceHz) : plan;
    }

    private ILevelReceiver OpenLevels(HopPlan plan, Action<string> warn) =>
        Kind switch
        {
            ReceiverKind.TinySa => new TinySaReceiver($"/{Arguments.TrimStart('/')}", plan),
            _ => new RigctldReceiver(new(Source), this, plan, warn),
        };

    private SimulatedReceiver OpenSimulator(HopPlan plan, TimeProvider time)
    {
        int site = Arguments is [var digit] ? digit - '0' : 0;
        return new(SimulatedSite.For(plan, site), plan.SampleRateHz, time, AssumedRetuneS, Thread.Sleep);
    }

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
