using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Service;

/// <summary>
/// The measuring loop. The meter is touched only under a lock that is never held across a call to the device,
/// so the open interval can be saved even when such a call never returns.
/// </summary>
internal sealed class Sweeper(IScanner scanner, NodeClock clock, Health health, Action<Entry> emit, TimeProvider time)
{
    private static readonly TimeSpan ReopenEvery = TimeSpan.FromSeconds(2);
    private readonly Lock _gate = new();
    private TimeSpan _latest;
    private bool _stopped;

    /// <summary>Completes with the first usable observation.</summary>
    public TaskCompletionSource<Source> Measuring { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <exception cref="InputException">The receiver cannot do what the configuration asks.</exception>
    public void Run(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            try
            {
                Describe(scanner.Open());
                while (!stop.IsCancellationRequested)
                {
                    Sweep(stop);
                }
            }
            catch (ReceiverException fault)
            {
                health.Report(Part.Receiver, fault.Message);
                for (int hop = 0; hop < scanner.HopCount; hop++)
                {
                    Count(hop, null);
                }
            }
            finally
            {
                scanner.Close();
            }
            stop.WaitHandle.WaitOne(ReopenEvery);
        }
    }

    /// <summary>Call about once a second, from any thread.</summary>
    public void FollowClock()
    {
        lock (_gate)
        {
            if (clock.Check(scanner.Recorder.Close) is { } correction)
            {
                emit(correction);
            }
        }
    }

    /// <summary>Hands over the partial interval. Nothing is counted afterwards.</summary>
    public void Finish()
    {
        lock (_gate)
        {
            _stopped = true;
            scanner.Recorder.Close();
        }
    }

    private void Describe(Source source)
    {
        lock (_gate)
        {
            Source before = scanner.Recorder.Context.Source;
            scanner.Recorder.Context = scanner.Recorder.Context with { Source = source with { PlanVersion = before.PlanVersion, Software = before.Software } };
        }
    }

    private void Sweep(CancellationToken stop)
    {
        int usable = 0;
        for (int hop = 0; hop < scanner.HopCount; hop++)
        {
            if (Count(hop, scanner.Acquire(hop)))
            {
                usable++;
                Measuring.TrySetResult(scanner.Recorder.Context.Source);
            }
            if (stop.IsCancellationRequested)
            {
                return;
            }
        }
        health.Report(Part.Receiver, usable == scanner.HopCount ? null
            : usable > 0 ? "Some hops cannot be tuned, and show as gaps. Check that the receiver covers every band."
            : throw new ReceiverException("The receiver gives no usable samples. Check that it covers the bands, and its cable and power supply."));
    }

    private bool Count(int hop, Capture? capture)
    {
        lock (_gate)
        {
            if (_stopped)
            {
                return false;
            }
            // The estimate of when a sample was taken can move back a little, and must not reopen an interval.
            _latest = (capture?.Monotonic ?? time.Monotonic()) is var taken && taken > _latest ? taken : _latest;
            DateTime utc = clock.ToUtc(_latest);
            if (capture is not { SamplesLost: false })
            {
                scanner.Miss(hop, utc, capture is null ? Quality.ReceiverFault : Quality.SamplesLost);
            }
            return capture is not null && scanner.Record(hop, utc);
        }
    }
}
