using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Core.Stages.Counting;

/// <summary>Counts each channel's levels and busy observations, and the time that they cover.</summary>
internal sealed class LevelCounter(Layout layout) : ICounter
{
    private readonly GroupCounter[] _groups =
    [
        .. layout.Groups.Select(group => new GroupCounter(group, layout.CadenceOf(group))),
    ];

    public void Count(in DecidedLook look) => _groups[look.Group.Index].Add(look);

    /// <returns>By group, with the noise still in the source's own unit.</returns>
    public HopRecord[] Finish(DateTime startUtc, int durationS) =>
        Array.ConvertAll(_groups, group => group.Take(startUtc, durationS));
}
