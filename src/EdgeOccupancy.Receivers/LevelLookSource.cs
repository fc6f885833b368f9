using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Receivers;

/// <summary>Reads an <see cref="ILevelReceiver"/> for each visit, and makes a look of its levels.</summary>
internal sealed class LevelLookSource(
    HopPlan plan,
    double expectedRevisitS,
    TimeProvider time,
    Func<ILevelReceiver> open
) : ILookSource
{
    private readonly LevelLookMaker _looks = new(plan, expectedRevisitS);
    private readonly float[] _levelsDb = new float[plan.Hops.Max(hop => hop.Groups[0].Channels.Length)];
    private ILevelReceiver? _receiver;

    public Layout Layout => _looks.Layout;

    public Source Open()
    {
        _receiver = open();
        return _receiver.Source;
    }

    public (Look Look, TimeSpan TakenAt) Take(Visit visit)
    {
        ILevelReceiver receiver = _receiver ?? throw new InvalidOperationException("The receiver is not open.");
        Channel[] channels = plan.Hops[visit.Hop].Groups[0].Channels;
        Span<float> levelsDb = _levelsDb.AsSpan(0, channels.Length);
        bool wasRead = receiver.Read(channels, levelsDb);
        return (wasRead ? _looks.Make(visit, levelsDb) : _looks.Failed(visit), time.Monotonic());
    }

    public void Close()
    {
        _receiver?.Dispose();
        _receiver = null;
    }
}
