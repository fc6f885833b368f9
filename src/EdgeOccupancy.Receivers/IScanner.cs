using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers;

/// <summary>
/// A receiver of any kind together with its meter. The meter outlives the device, so a fault leaves a marked gap.
/// Only <see cref="Open"/>, <see cref="Acquire"/> and <see cref="Close"/> touch the device, and only they can block.
/// </summary>
internal interface IScanner
{
    int HopCount { get; }

    IntervalRecorder Recorder { get; }

    /// <exception cref="Core.InputException">The device cannot do what the settings ask.</exception>
    /// <exception cref="ReceiverException">The device is absent or busy.</exception>
    Source Open();

    /// <summary>Takes one look at a hop. Null: it cannot be tuned.</summary>
    /// <exception cref="ReceiverException">The device has stopped delivering.</exception>
    Capture? Acquire(int hop);

    /// <summary>Counts what was just acquired. False: it was unusable.</summary>
    bool Record(int hop, DateTime time);

    void Miss(int hop, DateTime time, Quality reason);

    void Close();
}
