using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Receivers.Simulation;
using EdgeOccupancy.Receivers.Soapy;

namespace EdgeOccupancy.Receivers;

/// <param name="Source">"soapy:" and SoapySDR's device arguments, or "simulator".</param>
/// <param name="SettleS">Null takes a safe default for the driver.</param>
internal sealed record ReceiverSettings(
    string Source = "soapy:driver=rtlsdr", double SampleRateHz = 2.4e6, double GainDb = 30, double Ppm = 0, bool BiasTee = false, double? SettleS = null)
{
    /// <summary>What an RTL-SDR takes. It serves only to predict the revisit time; records hold the measured one.</summary>
    public const double AssumedRetuneS = 0.010;

    private const string SoapyPrefix = "soapy:", Simulator = "simulator";

    public double ExpectedSettleS => SettleS ?? DefaultSettleS(Source.Contains("driver=rtlsdr", StringComparison.OrdinalIgnoreCase));

    /// <summary>An RTL-SDR is read in buffers of under a millisecond. What other devices hold back inside is unknown.</summary>
    public static double DefaultSettleS(bool isRtlSdr) => isRtlSdr ? 0.004 : 0.050;

    public static string ParseSource(string text) => text == Simulator || text.StartsWith(SoapyPrefix, StringComparison.Ordinal)
        ? text
        : throw new InputException($"\"{text}\" is not a receiver. Write \"soapy:driver=rtlsdr\", another line from `edgeocc devices`, or \"{Simulator}\".");

    public double ExpectedRevisitS(HopPlan plan) => plan.RevisitS(AssumedRetuneS + ExpectedSettleS);

    /// <param name="warn">Takes the driver's own warnings, from any thread.</param>
    public IScanner Scanner(HopPlan plan, RecordContext context, LevelWatcher? watcher, TimeProvider time, Action<string> warn) =>
        new IqScanner(plan, new(plan, ExpectedRevisitS(plan), context) { RejectsSilence = true, Watcher = watcher }, () => Open(plan, time, warn));

    private IIqReceiver Open(HopPlan plan, TimeProvider time, Action<string> warn) => Source == Simulator
        ? new SimulatedReceiver(SimulatedSite.For(plan), plan.SampleRateHz, time, AssumedRetuneS, Thread.Sleep)
        : new SoapyReceiver(Source[SoapyPrefix.Length..], this, plan, time, warn);
}
