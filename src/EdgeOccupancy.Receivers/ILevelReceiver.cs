using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers;

/// <summary>A receiver that gives levels, not samples. One thread uses it.</summary>
internal interface ILevelReceiver : IDisposable
{
    Source Source { get; }

    /// <summary>
    /// One level for each of these adjacent channels, none of them left over from another frequency. False: they cannot
    /// be tuned.
    /// </summary>
    /// <exception cref="ReceiverException">The device has stopped answering.</exception>
    bool Read(Channel[] channels, Span<float> levelsDb);
}
