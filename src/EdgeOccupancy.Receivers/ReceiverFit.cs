using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Receivers;

/// <summary>What a plan must keep to on one device.</summary>
/// <param name="SpanHz">How much of each hop the device passes.</param>
internal sealed record ReceiverFit(double SampleRateHz, double SpanHz)
{
    /// <summary>A filter's stated width ends 3 dB down.</summary>
    private const double FlatShareOfFilter = 0.9;

    public static ReceiverFit Of(double sampleRateHz, double? filteredSpanHz) =>
        new(sampleRateHz, Math.Min(HopPlan.UsableShare * sampleRateHz, filteredSpanHz ?? sampleRateHz));

    public static double SpanBehind(double filterHz) => FlatShareOfFilter * filterHz;

    /// <summary>The widest that is no wider than the sample rate. A wider one would let aliases in.</summary>
    public static double FilterFor(double sampleRateHz, IReadOnlyList<double> filtersHz) =>
        filtersHz.Where(hz => hz <= sampleRateHz).DefaultIfEmpty(filtersHz.Min()).Max();

    public bool Suits(HopPlan plan) => plan.SampleRateHz == SampleRateHz && Math.Abs(plan.SpanHz - SpanHz) < 1;
}

/// <summary>The device works, but not as the plan assumed. Nothing has been measured with it.</summary>
internal sealed class MisfitException(ReceiverFit fit) : Exception("The plan does not suit the receiver.")
{
    public ReceiverFit Fit => fit;
}
