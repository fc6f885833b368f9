using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages;

/// <summary>
/// The first step. A marker sees each look as it comes, with its spectrum and samples, and no later step does. It may
/// add marks to the look, and gather a part of the interval, but never removes anything. It has no thread, clock or I/O.
/// </summary>
internal interface IMarker
{
    /// <summary>It must neither wait nor allocate. Later markers see what it adds.</summary>
    void Examine(Look look);

    /// <summary>Called instead of <see cref="Examine"/> for a look that is not to be counted.</summary>
    void ExamineCheck(Look look) { }
}
