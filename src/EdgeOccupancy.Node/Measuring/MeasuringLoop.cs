using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Receivers;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>
/// The measuring thread: opens the receiver, takes look after look to the pipeline, and starts again after any fault.
/// </summary>
internal sealed class MeasuringLoop(
    ReceiverChain chain,
    Schedule? schedule,
    Pins pins,
    Recovery recovery,
    Health health,
    TimeProvider time
)
{
    private static readonly TimeSpan ReopenEvery = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan CheckScheduleEvery = TimeSpan.FromSeconds(0.25);

    private readonly TaskCompletionSource<Source> _firstLook = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Func<int, bool> _selectAntenna = pins.SelectAntenna;
    private long _progressTicks = time.Monotonic().Ticks;
    private long _lostSamplesTicks = long.MinValue / 2;
    private long _beganTicks = long.MinValue;
    private DateTime? _campaignEndUtc;

    /// <summary>Completes with the first usable look.</summary>
    public Task<Source> FirstLook => _firstLook.Task;

    /// <summary>
    /// Since the loop last came back from the device. Waiting for a missing one, or for a campaign, is progress too.
    /// </summary>
    public TimeSpan SinceProgress => time.Monotonic() - TimeSpan.FromTicks(Volatile.Read(ref _progressTicks));

    /// <summary>When it first came back from the device, or found no campaign due. Null until then.</summary>
    public TimeSpan? BeganAt =>
        Volatile.Read(ref _beganTicks) is var ticks and not long.MinValue ? TimeSpan.FromTicks(ticks) : null;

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
            FollowSchedule();
            if (!IsBetweenCampaigns)
            {
                pins.PowerDongle(on: true);
                OpenAndMeasure(stop);
                FollowSchedule();
            }
            if (IsBetweenCampaigns)
            {
                chain.Pipeline.Close(forGood: false);
                pins.PowerDongle(on: false);
                health.Report(Part.Receiver, null);
            }
            NoteProgress();
            stop.WaitHandle.WaitOne(IsBetweenCampaigns ? CheckScheduleEvery : ReopenEvery);
        } while (!stop.IsCancellationRequested);
    }

    private void FollowSchedule()
    {
        if (schedule is null)
        {
            return;
        }
        DateTime nowUtc = chain.Pipeline.NowUtc;
        bool isInSameCampaign = nowUtc < _campaignEndUtc && nowUtc >= _campaignEndUtc - schedule.Duration;
        if (!isInSameCampaign)
        {
            var campaign = schedule.CampaignAt(nowUtc);
            _campaignEndUtc = campaign?.FromUtc <= nowUtc ? campaign.Value.ToUtc : null;
            IsBetweenCampaigns = _campaignEndUtc is null;
        }
    }

    /// <summary>
    /// A setting that the device refuses after it has worked is a fault of the device, or another device. Neither may
    /// end the service.
    /// </summary>
    private bool IsFaultOfDevice(Exception error) =>
        error is ReceiverException || (error is InputException && FirstLook.IsCompleted);

    private void OpenAndMeasure(CancellationToken stop)
    {
        bool hasOpened = false;
        try
        {
            Source device = Open();
            hasOpened = true;
            Measure(device, stop);
        }
        catch (Exception fault) when (IsFaultOfDevice(fault))
        {
            health.Report(Part.Receiver, fault.Message);
            FailedSweeps += hasOpened ? 1 : 0;
            chain.Pipeline.AddFailure();
            NoteProgress();
            chain.Source.Close();
            recovery.Failed(hasOpened);
        }
        finally
        {
            chain.Source.Close();
            IsOpening = false;
        }
    }

    private Source Open()
    {
        IsOpening = true;
        Source device = chain.Source.Open();
        chain.Pipeline.Describe(device);
        NoteProgress();
        IsOpening = false;
        return device;
    }

    /// <summary>Until the node stops, or the campaign ends.</summary>
    private void Measure(Source device, CancellationToken stop)
    {
        chain.Visits.Restart();
        int looks = 0;
        int usable = 0;
        while (true)
        {
            Look look = TakeLook();
            bool measures = look.Visit.Purpose == Purpose.Measure;
            looks += measures ? 1 : 0;
            if (measures && look.IsUsable)
            {
                usable++;
                _firstLook.TrySetResult(device);
            }
            FollowSchedule();
            if (stop.IsCancellationRequested || IsBetweenCampaigns)
            {
                return;
            }
            if (chain.Visits.IsBetweenSweeps)
            {
                JudgeSweep(looks, usable);
                looks = 0;
                usable = 0;
            }
        }
    }

    private Look TakeLook()
    {
        Look look = chain.TakeLook(_selectAntenna, _campaignEndUtc);
        NoteProgress();
        if (look.Flags.HasFlag(Quality.SamplesLost))
        {
            Volatile.Write(ref _lostSamplesTicks, time.Monotonic().Ticks);
        }
        return look;
    }

    private void JudgeSweep(int looks, int usable)
    {
        if (usable == 0)
        {
            throw new ReceiverException(
                "The receiver gives no usable samples, or its tuner does not lock. "
                    + "Check that it covers the bands, and its cable and power supply."
            );
        }
        bool isWhole = usable == looks;
        health.Report(
            Part.Receiver,
            isWhole
                ? null
                : "Some hops cannot be tuned, or the tuner does not lock there. They show as gaps; "
                    + "check that the receiver covers every band."
        );
        HasSweptAll |= isWhole;
        FailedSweeps += HasSweptAll ? 0 : 1;
        recovery.Succeeded();
    }

    private void NoteProgress()
    {
        long nowTicks = time.Monotonic().Ticks;
        Volatile.Write(ref _progressTicks, nowTicks);
        Interlocked.CompareExchange(ref _beganTicks, nowTicks, comparand: long.MinValue);
    }
}
