using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Web.Reports;

namespace EdgeOccupancy.UnitTests;

public class LogCoverageTests
{
    [Fact]
    public void Only_time_with_a_whole_log_counts_as_logged()
    {
        // Five intervals: begun late, with an outage within, with no log, with a log that was cut, and ended early.
        static bool IsObserved(double s) => s is (>= 300 and < 1000) or >= 1500;
        List<IntervalRecord> records = Recorded.OneChannel(4000, 1, s => IsObserved(s) ? -60 : null).Records;
        TransmissionLog whole = new([], ResolutionS: 1, LeftOut: 0);
        TransmissionLog?[] logs = [whole, whole, null, whole with { LeftOut = 5 }, whole];
        Timeline timeline = Recorded.Of(records.Zip(logs, (each, log) => each with { Transmissions = log })).Timeline();
        LogCoverage coverage = new();

        foreach (Slice slice in timeline.Slices())
        {
            coverage.Add(slice);
        }

        static IEnumerable<double> Ends(double[][] periodsS) =>
            periodsS.SelectMany(period => period).Select(unixS => unixS - UtcTime.UnixS(Logs.Start));
        LoggedRangeModel range = Assert.Single(coverage.Ranges());
        Assert.Equal([300, 900, 3600, 4000], Ends(range.WholeS));
        Assert.Equal([900, 1800, 2700, 3600], Ends(range.PartS));
    }
}
