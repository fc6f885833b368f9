using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>
/// A pipeline and the clock that dates its looks, behind a lock that is never held across a call to the device.
/// So the open interval can be saved even when such a call never returns.
/// </summary>
/// <param name="output">Takes clock corrections.</param>
internal sealed class LivePipeline(Pipeline pipeline, NodeClock clock, TimeProvider time, Action<Entry> output)
{
    private readonly Lock _gate = new();
    private readonly Look _failure = pipeline.Layout.FailedLook();
    private TimeSpan _latest;
    private DateTime? _endUtc;
    private bool _isClosed;

    public DateTime NowUtc
    {
        get
        {
            lock (_gate)
            {
                return clock.ToUtc(time.Monotonic());
            }
        }
    }

    /// <summary>Use it only <see cref="BetweenLooks(Action)"/>.</summary>
    public CrystalMarker? Crystal => pipeline.Crystal;

    public Site Site => pipeline.Header.Site;

    /// <param name="takenAt">On the monotonic clock.</param>
    /// <param name="notAfterUtc">The end of a scheduled campaign.</param>
    public void Add(Look look, TimeSpan takenAt, DateTime? notAfterUtc = null)
    {
        lock (_gate)
        {
            // The estimate of when a sample was taken can move back a little, and must not reopen an interval.
            _latest = takenAt > _latest ? takenAt : _latest;
            DateTime utc = clock.ToUtc(_latest);
            bool isOver = _isClosed || utc >= notAfterUtc || utc >= _endUtc;
            if (!isOver && !clock.IsRepeating(_latest))
            {
                pipeline.Add(look, utc);
            }
        }
    }

    /// <summary>Records that the receiver has failed, for every channel.</summary>
    public void AddFailure() => Add(_failure, time.Monotonic());

    /// <summary>Nothing from this time on is counted.</summary>
    public void EndAt(DateTime? utc)
    {
        lock (_gate)
        {
            _endUtc = utc;
        }
    }

    public void Follow(TimeReading reading)
    {
        lock (_gate)
        {
            if (_isClosed)
            {
                return;
            }
            ClockCorrection? correction = clock.Follow(reading, time.Monotonic(), beforeStep: pipeline.Close);
            if (correction is not null)
            {
                output(correction);
            }
        }
    }

    /// <summary>The device has been opened, and has told its settings.</summary>
    public void Describe(Source device)
    {
        lock (_gate)
        {
            Source before = pipeline.Header.Source;
            Source source = device with { PlanVersion = before.PlanVersion, Software = before.Software };
            pipeline.Header = pipeline.Header with { Source = source };
        }
    }

    /// <summary>For reading or changing a stage from another thread. The work must be short.</summary>
    public T BetweenLooks<T>(Func<T> work)
    {
        lock (_gate)
        {
            return work();
        }
    }

    public void BetweenLooks(Action work)
    {
        lock (_gate)
        {
            work();
        }
    }

    public void MoveTo(Site site)
    {
        lock (_gate)
        {
            pipeline.Header = pipeline.Header with { Site = site };
        }
    }

    /// <summary>Hands over the partial interval.</summary>
    /// <param name="forGood">Nothing is counted afterwards.</param>
    public void Close(bool forGood)
    {
        lock (_gate)
        {
            _isClosed |= forGood;
            pipeline.Close();
        }
    }
}
