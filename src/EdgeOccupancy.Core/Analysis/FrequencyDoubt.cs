using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>How far the receiver itself may have moved a signal. Records say so on their hops.</summary>
internal static class FrequencyDoubt
{
    /// <summary>For results that are set against assignments.</summary>
    public static IEnumerable<Caution> Cautions(Question question, Circumstances seen)
    {
        if (question.Assignments is not null && !seen.Sources.All(IsChecked))
        {
            yield return new(
                "frequency_unchecked",
                "edgeocc cannot check the frequency of a file, or of a receiver that gives only levels. A cheap dongle "
                    + "can show a licensee a few channels from its own, so check a known transmitter first.",
                Distorts: true
            );
        }
    }

    public static double WorstHz(double hz) => 1e-6 * PpmCurve.ReachPpm * hz;

    /// <summary>The node checks the crystal of a receiver that gives samples, and the simulator has none.</summary>
    public static bool IsChecked(Source source) => source.Kind is SourceKind.IqReceiver or SourceKind.Simulator;

    /// <returns><see cref="Quality.OffFrequency"/>, or none.</returns>
    public static Quality FlagAt(IntervalRecord record, double hz) => HopAt(record, hz).Flags & Quality.OffFrequency;

    /// <summary>An error too small for the flag.</summary>
    public static double UnflaggedHz(IntervalRecord record, double hz) =>
        record.Source.Kind == SourceKind.IqReceiver
            ? Math.Min(WorstHz(hz), CrystalDoubt.DoubtfulShareOfChannel * HopAt(record, hz).BandwidthHz)
            : 0;

    /// <summary>Of several that hold the frequency, that with the narrowest channels doubts first.</summary>
    /// <returns>An empty one for a record with no hops, by which the hub matches emitters between sites.</returns>
    private static HopRecord HopAt(IntervalRecord record, double hz)
    {
        double OutsideHz(HopRecord hop) =>
            Math.Max(0, Math.Max(hop.Channels[0].FrequencyHz - hz, hz - hop.Channels[^1].FrequencyHz));
        return record.Hops.MinBy(hop => (OutsideHz(hop), hop.BandwidthHz)) ?? new();
    }
}
