using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Core.Stages;

/// <summary>
/// The third step. A counter reads what was decided, and cannot change it. It knows no other counter. When an interval
/// ends, <see cref="StageList"/> asks it for its own part. It has no thread, clock or I/O.
/// </summary>
internal interface ICounter
{
    /// <summary>It must neither wait nor allocate. A group's looks come in their order, some seconds late.</summary>
    void Count(in DecidedLook look);
}
