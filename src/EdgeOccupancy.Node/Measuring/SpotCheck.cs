using System.Diagnostics;
using EdgeOccupancy.Core.Analysis;
using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>A short measurement for `doctor` and `calibrate`. It is stored nowhere, and has no calibration.</summary>
internal sealed class SpotCheck
{
    private const int FewestSweeps = 3;

    private readonly MeanLevel _meanLevel = new();

    private SpotCheck(ReceiverSettings settings, HopPlan plan, TimeSpan duration)
    {
        ILookSource receiver = settings.LookSource(plan, TimeProvider.System, Screen.Warn);
        RecordHeader header = new(3600, new(SourceKind.IqReceiver, settings.LevelUnit), Site.Unknown, _ =>
            new(ClockSource.Stated)
        );
        List<PackedRecord> records = [];
        VisitSchedule visits = new(plan);
        LiveStages stages = new(visits) { CrystalPpm = settings.Ppm, LookWatchers = [_meanLevel] };
        Pipeline pipeline = new(receiver.Layout, header, record => records.Add(PackedRecord.Of(record)), stages);
        try
        {
            Device = receiver.Open();
            Measure(receiver, visits, pipeline, duration);
        }
        finally
        {
            receiver.Close();
        }
        pipeline.Close();
        Fit = new(plan.SampleRateHz, plan.SpanHz);
        RetuneS = settings.Kind == ReceiverKind.Soapy ? receiver.RetuneS : null;
        Crystal = pipeline.Crystal!.Evidence();
        Channels = new Summary(new(records), TimeZoneInfo.Utc, Levels.Add).Channels;
    }

    public IReadOnlyList<ChannelSummary> Channels { get; }

    /// <summary>For a plan of one channel: finer than its histogram could tell.</summary>
    public double MeanLevelDb => _meanLevel.MeanDb;

    public CrystalEvidence Crystal { get; }

    public LevelWatch Levels { get; } = new(null);

    public Source Device { get; }

    public ReceiverFit Fit { get; }

    /// <summary>Null where it was not timed.</summary>
    public double? RetuneS { get; }

    /// <exception cref="ReceiverException">The receiver is absent or fails.</exception>
    public static SpotCheck Take(ReceiverSettings settings, HopPlan plan, TimeSpan duration) =>
        settings.WithFittingPlan(plan, (fitted, fitting) => new SpotCheck(fitted, fitting, duration));

    public bool Saw(Quality flag) => Channels.Any(each => each.Flags.HasFlag(flag));

    private static void Measure(ILookSource receiver, VisitSchedule visits, Pipeline pipeline, TimeSpan duration)
    {
        var watch = Stopwatch.StartNew();
        int sweeps = 0;
        while (sweeps < FewestSweeps || watch.Elapsed < duration)
        {
            var (look, takenAt) = receiver.Take(visits.Next(watch.Elapsed));
            pipeline.Add(look, DateTime.UnixEpoch + takenAt);
            sweeps += visits.IsBetweenSweeps ? 1 : 0;
        }
    }

    private sealed class MeanLevel : IMarker
    {
        private double _sumDb;
        private int _looks;

        public double MeanDb => _sumDb / _looks;

        public void Examine(Look look)
        {
            if (look.Groups is [{ IsObserved: true } levels, ..])
            {
                _sumDb += levels.LevelsDb[0];
                _looks++;
            }
        }
    }
}
