using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Hosting;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Node.Storing;
using EdgeOccupancy.Storage;
using Microsoft.Extensions.Time.Testing;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// A node's clock, pipeline and store on simulated time, which begins at <see cref="Logs.Start"/>. It looks once a
/// second. The level that it hears tells the true minute, so every stored look can be checked against true time.
/// </summary>
internal sealed class SimulatedNode : IDisposable
{
    public const int IntervalS = 300;
    private const int MinutesTold = 360;
    private const int FirstLevelDb = -190;

    private readonly Scratch _scratch = new();
    private FakeTimeProvider _time = new(DateTimeOffset.MinValue);
    private int _boots;
    private DateTime _trueZeroUtc = Logs.Start;
    private Running? _running;

    public Retention Retention { get; init; } = new();

    public string Root => _scratch.Root;

    public List<string> Warnings { get; } = [];

    public NodeClock Clock => _running!.Keeper.Clock;

    public DateTime TrueUtc => _trueZeroUtc + _time.Monotonic();

    /// <summary>How many looks the receiver has given.</summary>
    public int Looks { get; private set; }

    /// <summary>How far off the system clock is, when no source vouches for the time.</summary>
    public TimeSpan SystemError { get; set; } = TimeSpan.FromDays(-40);

    /// <summary>Starts the node if it is stopped. The source is off by the error all the while.</summary>
    public void Run(int seconds, ClockSource source, TimeSpan error = default)
    {
        TimeReading reading = new(source, _trueZeroUtc + (source == ClockSource.Unsynchronised ? SystemError : error));
        _running ??= Start(reading);
        for (int s = 0; s < seconds; s++)
        {
            _running.Pipeline.Follow(reading);
            _running.Keeper.Check();
            var (look, takenAt) = _running.Receiver.Take(_running.Visit);
            _running.Pipeline.Add(look, takenAt);
            Looks++;
            _time.Advance(TimeSpan.FromSeconds(1));
            _running.StoreNew();
        }
    }

    /// <summary>It goes on with its time, and hears nothing.</summary>
    public void Idle(TimeSpan duration)
    {
        _time.Advance(duration);
        _running?.Keeper.Check();
        _running?.Queue.Store([]);
    }

    public void Stop()
    {
        _running?.Pipeline.Close(forGood: true);
        _running?.StoreNew();
        _running?.Queue.Finish();
        Kill();
    }

    /// <summary>The open interval is lost.</summary>
    public void Kill()
    {
        _running?.Queue.Dispose();
        _running?.Store.Dispose();
        _running = null;
    }

    public void Reboot(TimeSpan offFor)
    {
        Stop();
        _trueZeroUtc = TrueUtc + offFor;
        _time = new(DateTimeOffset.MinValue);
        _boots++;
    }

    /// <summary>The monotonic clock stands still meanwhile.</summary>
    public void Sleep(TimeSpan duration) => _trueZeroUtc += duration;

    public List<IntervalRecord> Records() =>
        [.. new StoreReader(Root, Assert.Fail).Records().Select(record => record.Unpack())];

    /// <summary>
    /// The stored looks by their true minute, and how far that lies outside the interval that readers give.
    /// </summary>
    public IEnumerable<(IntervalRecord Record, DateTime TrueUtc, int Looks, double ErrorS)> Placed() =>
        from record in Records()
        let levels = record.Hops[0].Channels[0].Levels
        from count in levels.Counts.ToArray().Index()
        where count.Item > 0
        let trueUtc = Logs.Start.AddMinutes(levels.FirstClassDb + count.Index - FirstLevelDb)
        let afterStartS = (trueUtc - record.StartUtc).TotalSeconds
        select (record, trueUtc, count.Item, Math.Max(0, Math.Max(-afterStartS, afterStartS + 60 - IntervalS)));

    public void Dispose()
    {
        Stop();
        _scratch.Dispose();
    }

    private Running Start(TimeReading reading)
    {
        var store = StoreWriter.ForNode(new(Root, new CountingDisk()), "n", Assert.Fail);
        IntervalRecord? latest = new StoreReader(Root, Assert.Fail).Latest();
        Boot boot = new($"boot-{_boots}", _time, () => _trueZeroUtc + SystemError);
        ClockKeeper keeper = new(store, latest, boot, reading, Retention.Keep, Warnings.Add);
        Outbox outbox = new(store.Directory, Assert.Fail, Assert.Fail);
        Health health = new(Warnings.Add, _ => { });
        StoreQueue queue = new(store, outbox, Retention, health, () => keeper.AgeingUtc, () => { })
        {
            BeforeStoring = keeper.Save,
        };
        List<Entry> entries = keeper.CorrectionAtStart is { } correction ? [correction] : [];

        Band band = new(new("b"), [new(Logs.FirstHz, Logs.StepHz)], ThresholdRule.Fixed(-40));
        HopPlan plan = Planner.ForLevels([band], 1);
        RecordHeader header = new(IntervalS, new(SourceKind.LevelReceiver, "dB"), Site.Unknown, keeper.Clock.Stamp);
        Receivers.LevelLookSource receiver = new(plan, 1, _time, () => new TimeSignal(this));
        LivePipeline pipeline = new(new(receiver.Layout, header, entries.Add), keeper.Clock, _time, entries.Add);
        receiver.Open();
        return new(store, keeper, queue, receiver, Visit.To(plan.Hops, 0), pipeline, entries);
    }

    private sealed record Running(
        StoreWriter Store,
        ClockKeeper Keeper,
        StoreQueue Queue,
        Receivers.LevelLookSource Receiver,
        Visit Visit,
        LivePipeline Pipeline,
        List<Entry> Entries
    )
    {
        public void StoreNew()
        {
            if (Entries.Count > 0)
            {
                Queue.Store(Entries);
                Entries.Clear();
            }
        }
    }

    private sealed class TimeSignal(SimulatedNode node) : Receivers.ILevelReceiver
    {
        public Source Source { get; } = new(SourceKind.LevelReceiver, "dB");

        public bool Read(Channel[] channels, Span<float> levelsDb)
        {
            int minute = (int)(node.TrueUtc - Logs.Start).TotalMinutes;
            // In the middle of its class.
            levelsDb[0] = FirstLevelDb + (minute % MinutesTold) - 0.5f;
            return true;
        }

        public void Dispose() { }
    }
}
