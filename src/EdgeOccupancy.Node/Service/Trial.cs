using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Service;

/// <summary>A short measurement that is stored nowhere, and has no calibration.</summary>
internal sealed class Trial
{
    private const int FewestSweeps = 3;
    private double _levelSumDb, _levels;

    /// <exception cref="ReceiverException">The receiver is absent or fails.</exception>
    public Trial(ReceiverSettings receiver, HopPlan plan, TimeSpan duration)
    {
        List<PackedRecord> records = [];
        RecordContext context = new(3600, new(SourceKind.IqReceiver, receiver.LevelUnit), Site.Unknown, _ => new(ClockSource.Stated), record => records.Add(PackedRecord.Of(record)))
        {
            Watcher = (ChannelGroup _, in Visit _, ReadOnlySpan<float> levelsDb) => (_levelSumDb, _levels) = (_levelSumDb + levelsDb[0], _levels + 1),
        };
        IScanner scanner = receiver.Scanner(plan, context, TimeProvider.System, Screen.Warn);
        try
        {
            Source = scanner.Open();
            var began = System.Diagnostics.Stopwatch.StartNew();
            for (int visit = 0; visit < FewestSweeps * scanner.HopCount || began.Elapsed < duration; visit++)
            {
                int hop = visit % scanner.HopCount;
                Capture? capture = scanner.Acquire(hop);
                DateTime time = DateTime.UnixEpoch + (capture?.Monotonic ?? TimeProvider.System.Monotonic());
                if (capture is not { SamplesLost: false })
                {
                    scanner.Miss(hop, time, capture is null ? Quality.ReceiverFault : Quality.SamplesLost);
                }
                _ = capture is not null && scanner.Record(hop, time);
            }
        }
        finally
        {
            scanner.Close();
        }
        scanner.Recorder.Close();
        Channels = new Summary(new(records), TimeZoneInfo.Utc, Levels.Add).Channels;
    }

    public Source Source { get; }

    public IReadOnlyList<ChannelSummary> Channels { get; }

    /// <summary>For a plan of one channel: finer than its histogram could tell.</summary>
    public double MeanLevelDb => _levelSumDb / _levels;

    public LevelWatch Levels { get; } = new(null);

    public bool Saw(Quality flag) => Channels.Any(each => each.Flags.HasFlag(flag));
}
