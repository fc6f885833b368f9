using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Service;

/// <summary>
/// The scanner's counts and the clock that dates them, behind a lock that is never held across a call to the device.
/// So the open interval can be saved even when such a call never returns.
/// </summary>
internal sealed class Meter(IScanner scanner, NodeClock clock, Action<Entry> emit, TimeProvider time)
{
    private readonly Lock _gate = new();
    private TimeSpan _latest;
    private DateTime? _endUtc;
    private bool _stopped;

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

    /// <param name="capture">Null when the hop could not be observed.</param>
    /// <param name="notAfterUtc">The end of a scheduled campaign.</param>
    /// <returns>False when there was nothing usable.</returns>
    public bool Count(int hop, Capture? capture, Quality alsoFlag = Quality.None, DateTime? notAfterUtc = null)
    {
        lock (_gate)
        {
            // The estimate of when a sample was taken can move back a little, and must not reopen an interval.
            _latest = (capture?.Monotonic ?? time.Monotonic()) is var taken && taken > _latest ? taken : _latest;
            DateTime utc = clock.ToUtc(_latest);
            if (_stopped || clock.IsRepeating(_latest) || utc >= notAfterUtc || utc >= _endUtc)
            {
                return capture is not null;
            }
            Quality flags = alsoFlag | (capture is null ? Quality.ReceiverFault : capture.Value.SamplesLost ? Quality.SamplesLost : 0);
            if (flags != Quality.None)
            {
                scanner.Miss(hop, utc, flags);
            }
            return capture is not null && scanner.Record(hop, utc);
        }
    }

    /// <summary>Nothing from this time on is counted.</summary>
    public void EndAt(DateTime? utc)
    {
        lock (_gate)
        {
            _endUtc = utc;
        }
    }

    public void MarkAllFaulty()
    {
        for (int hop = 0; hop < scanner.HopCount; hop++)
        {
            Count(hop, null);
        }
    }

    public void Follow(TimeReading reading)
    {
        lock (_gate)
        {
            if (!_stopped && clock.Follow(reading, time.Monotonic(), scanner.Recorder.Close) is { } correction)
            {
                emit(correction);
            }
        }
    }

    public void Describe(Source source) => Change(before => before with { Source = source with { PlanVersion = before.Source.PlanVersion, Software = before.Source.Software } });

    public void MoveTo(Site site) => Change(before => before with { Site = site });

    /// <summary>Hands over the partial interval.</summary>
    /// <param name="forGood">Nothing is counted afterwards.</param>
    public void Close(bool forGood)
    {
        lock (_gate)
        {
            _stopped |= forGood;
            scanner.Recorder.Close();
        }
    }

    private void Change(Func<Core.Measuring.RecordContext, Core.Measuring.RecordContext> change)
    {
        lock (_gate)
        {
            scanner.Recorder.Context = change(scanner.Recorder.Context);
        }
    }
}
