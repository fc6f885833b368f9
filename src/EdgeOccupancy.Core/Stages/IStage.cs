using EdgeOccupancy.Core.Looks;

namespace EdgeOccupancy.Core.Stages;

/// <summary>
/// Takes looks, and adds to the record. A stage has no thread, clock or I/O of its own, so it can be tested on arrays.
/// <see cref="StageList"/> puts the stages in order.
/// </summary>
internal interface IStage
{
    /// <summary>
    /// Called for every look, so it must neither wait nor allocate. Later stages see what it adds to the look.
    /// </summary>
    void Take(Look look);

    /// <summary>Called instead of <see cref="Take"/> for a look that is not to be counted.</summary>
    void TakeCheck(Look look) { }

    /// <summary>Called when an interval ends. The next look belongs to another.</summary>
    void AddTo(RecordDraft draft) { }
}
