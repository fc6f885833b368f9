using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers;

/// <summary>A receiver whose gain never changes by itself. One thread uses it.</summary>
internal interface IIqReceiver : IDisposable
{
    IqFormat Format { get; }

    /// <summary>What the sample rate shows of the tuner's error. Null where it shows nothing, or nothing yet.</summary>
    PpmReading? RateError => null;

    /// <summary>The device, and the settings that it really applied.</summary>
    Source Source { get; }

    /// <summary>
    /// When the last retune returned from the device, on the monotonic clock. Settling counts from here.
    /// </summary>
    TimeSpan TunedAt { get; }

    /// <summary>
    /// Once this returns true, no sample from before the retune is ever delivered. False: this frequency cannot be
    /// tuned.
    /// </summary>
    /// <exception cref="ReceiverException">The device has stopped delivering.</exception>
    bool Tune(long centerHz);

    /// <summary>Sets the gain about this far under the usual one, and waits as after a retune. 0 restores it.</summary>
    /// <returns>How far it really is under it. Null when the device has no such gain.</returns>
    /// <exception cref="ReceiverException">The device has stopped delivering.</exception>
    double? LowerGain(double byDb);

    /// <summary>Fills <paramref name="iq"/> with consecutive samples.</summary>
    /// <exception cref="ReceiverException">The device has stopped delivering.</exception>
    Capture Read(Span<byte> iq);

    /// <summary>Lets as many samples pass as would fill <paramref name="scratch"/>.</summary>
    /// <exception cref="ReceiverException">The device has stopped delivering.</exception>
    void Discard(Span<byte> scratch) => Read(scratch);
}

/// <param name="Monotonic">When the first sample was taken.</param>
/// <param name="SamplesLost">Samples went missing since the last read.</param>
internal readonly record struct Capture(TimeSpan Monotonic, bool SamplesLost = false);

/// <summary>The device is absent or has failed. Opening it again may work.</summary>
internal sealed class ReceiverException(string message) : Exception(message);
