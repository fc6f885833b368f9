using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers;

/// <summary>
/// A receiver of any kind, seen as a maker of looks. Its methods call the driver, so any of them may never return.
/// </summary>
internal interface ILookSource
{
    /// <summary>Known before the device is, so that the time without one is recorded as a gap.</summary>
    Layout Layout { get; }

    /// <summary>
    /// How long the device has been taking to retune, without the settling. Null while that is unknown.
    /// </summary>
    double? RetuneS => null;

    /// <returns>The device, and the settings that it really applied.</returns>
    /// <exception cref="Core.InputException">The device cannot do what the settings ask.</exception>
    /// <exception cref="ReceiverException">The device is absent or busy.</exception>
    /// <exception cref="MisfitException">The plan must be made anew for this device.</exception>
    Source Open();

    /// <returns>
    /// The look, which is not usable where the hop cannot be tuned, and its time on the monotonic clock.
    /// </returns>
    /// <exception cref="ReceiverException">The device has stopped delivering.</exception>
    (Look Look, TimeSpan TakenAt) Take(Visit visit);

    void Close();
}
