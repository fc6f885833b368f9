using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages.Emitters;

/// <summary>Adds up the spectrum wherever a channel is busy, so that an interval's emitters can be found in it.</summary>
internal sealed class ShapeMarker(Layout layout) : IMarker
{
    /// <summary>
    /// After a larger step of the crystal's correction, what was added up before lies at a wrong frequency.
    /// </summary>
    private const double LargestStepPpm = 2;

    private readonly GroupShapes?[] _shapes = new GroupShapes?[layout.Groups.Count];
    private double _correctionPpm;
    private bool _isFinished;

    public void Examine(Look look)
    {
        bool hasStepped = look.IsUsable && Math.Abs(look.Visit.CorrectionPpm - _correctionPpm) > LargestStepPpm;
        if (hasStepped || _isFinished)
        {
            Clear();
        }
        _correctionPpm = look.IsUsable ? look.Visit.CorrectionPpm : _correctionPpm;
        foreach (GroupLevels levels in look.Groups)
        {
            if (levels.IsObserved)
            {
                _shapes[levels.Group.Index] ??= new(levels.Group, look.Spectrum);
                _shapes[levels.Group.Index]!.Add(look.Spectrum, levels);
            }
        }
    }

    /// <returns>By group; null for one that was never observed. They are too large to copy, and hold until the next look.</returns>
    public GroupShapes?[] Finish()
    {
        if (_isFinished)
        {
            Clear();
        }
        _isFinished = true;
        return _shapes;
    }

    private void Clear()
    {
        _isFinished = false;
        foreach (GroupShapes? shapes in _shapes)
        {
            shapes?.Clear();
        }
    }
}
