using System.Threading.Channels;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Fleet;
using Band = EdgeOccupancy.Core.Plans.Band;

namespace EdgeOccupancy.Node.Hosting;

/// <summary>Judges records away from the measuring thread, since alerts are kept on the disk.</summary>
internal sealed class AlertJob(AlertWatch watch) : HostedJob
{
    private static readonly TimeSpan LastJudgingMayTake = TimeSpan.FromSeconds(1);

    private readonly Channel<Action> _work = Channel.CreateBounded<Action>(
        new BoundedChannelOptions(1000) { FullMode = BoundedChannelFullMode.DropOldest }
    );

    public EventPayload[] Raised => watch.Raised;

    public void Follow(IReadOnlyList<Band> bands, DateTime nowUtc) =>
        _work.Writer.TryWrite(() => watch.Follow(bands, nowUtc));

    public void Judge(IntervalRecord record, IReadOnlyList<Band> bands) =>
        _work.Writer.TryWrite(() => watch.Judge(record, bands));

    protected override async Task RunAsync(CancellationToken stopping)
    {
        Task judging = JudgeAllAsync();
        await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _work.Writer.Complete();
        await Task.WhenAny(judging, Task.Delay(LastJudgingMayTake, CancellationToken.None));
    }

    private async Task JudgeAllAsync()
    {
        await foreach (Action work in _work.Reader.ReadAllAsync())
        {
            work();
        }
    }
}
