using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Service;

/// <summary>The measuring loop: opens the receiver, visits hop after hop, and starts again after any fault.</summary>
internal sealed class Sweeper(IScanner scanner, HopPlan plan, Meter meter, Schedule? schedule, Pins pins, Recovery recovery, Health health, TimeProvider time)
{
    private static readonly TimeSpan ReopenEvery = TimeSpan.FromSeconds(2), LookAtScheduleEvery = TimeSpan.FromSeconds(0.25);
    private long _progressTicks = time.Monotonic().Ticks, _lostSamplesTicks = long.MinValue / 2;
    private DateTime? _campaignEndUtc;

    /// <summary>Completes with the first usable observation.</summary>
    public TaskCompletionSource<Source> Measuring { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Since the loop last came back from the device. Waiting for a missing one, or for a campaign, is progress too.</summary>
    public TimeSpan SinceProgress => time.Monotonic() - TimeSpan.FromTicks(Volatile.Read(ref _progressTicks));

    public TimeSpan SinceLostSamples => time.Monotonic() - TimeSpan.FromTicks(Volatile.Read(ref _lostSamplesTicks));

    /// <summary>Some devices load firmware, which takes far longer than any other call.</summary>
    public bool IsOpening { get; private set; }

    public bool IsBetweenCampaigns { get; private set; }

    /// <summary>Some sweep has observed every hop.</summary>
    public bool HasSweptAll { get; private set; }

    /// <summary>How often the receiver was there, and did not give a whole sweep.</summary>
    public int FailedSweeps { get; private set; }

    /// <exception cref="InputException">The receiver cannot do what the configuration asks.</exception>
    public void Run(CancellationToken stop)
    {
        do
        {
            if (IsDue())
            {
                pins.PowerDongle(on: true);
                OpenAndSweep(stop);
            }
            if (!IsDue())
            {
                meter.Close(forGood: false);
                pins.PowerDongle(on: false);
                health.Report(Part.Receiver, null);
            }
            NoteProgress();
        }
        while (!stop.WaitHandle.WaitOne(IsBetweenCampaigns ? LookAtScheduleEvery : ReopenEvery));
    }

    private bool IsDue()
    {
        DateTime now = schedule is null ? default : meter.NowUtc;
        if (schedule is not null && !(now < _campaignEndUtc && now >= _campaignEndUtc - schedule.Duration))
        {
            _campaignEndUtc = schedule.CampaignAt(now) is var (fromUtc, toUtc) && fromUtc <= now ? toUtc : null;
            IsBetweenCampaigns = _campaignEndUtc is null;
        }
        return !IsBetweenCampaigns;
    }

    private void OpenAndSweep(CancellationToken stop)
    {
        bool opened = false;
        try
        {
            IsOpening = true;
            meter.Describe(scanner.Open());
            NoteProgress();
            (IsOpening, opened) = (false, true);
            while (Sweep(stop))
            {
            }
        }
        // A setting that the device refuses after it has worked is a fault of the device, or another device; neither may end the service.
        catch (Exception fault) when (fault is ReceiverException || (fault is InputException && Measuring.Task.IsCompleted))
        {
            health.Report(Part.Receiver, fault.Message);
            FailedSweeps += opened ? 1 : 0;
            meter.MarkAllFaulty();
            NoteProgress();
            scanner.Close();
            recovery.Failed(opened);
        }
        finally
        {
            scanner.Close();
            IsOpening = false;
        }
    }

    /// <returns>False when it is time to close the receiver.</returns>
    private bool Sweep(CancellationToken stop)
    {
        int usable = 0;
        for (int hop = 0; hop < scanner.HopCount; hop++)
        {
            bool onItsAntenna = pins.SelectAntenna(plan.Hops[hop].Groups[0].Band.Antenna);
            Capture? capture = scanner.Acquire(hop);
            NoteProgress();
            if (capture is { SamplesLost: true })
            {
                Volatile.Write(ref _lostSamplesTicks, time.Monotonic().Ticks);
            }
            if (meter.Count(hop, capture, onItsAntenna ? Quality.None : Quality.AntennaUnknown, _campaignEndUtc))
            {
                usable++;
                Measuring.TrySetResult(scanner.Recorder.Context.Source);
            }
            if (stop.IsCancellationRequested || !IsDue())
            {
                return false;
            }
        }
        health.Report(Part.Receiver, usable == scanner.HopCount ? null
            : usable > 0 ? "Some hops cannot be tuned, or the tuner does not lock there. They show as gaps; check that the receiver covers every band."
            : throw new ReceiverException("The receiver gives no usable samples, or its tuner does not lock. Check that it covers the bands, and its cable and power supply."));
        HasSweptAll |= usable == scanner.HopCount;
        FailedSweeps += usable == scanner.HopCount || HasSweptAll ? 0 : 1;
        recovery.Succeeded();
        return true;
    }

    private void NoteProgress() => Volatile.Write(ref _progressTicks, time.Monotonic().Ticks);
}
