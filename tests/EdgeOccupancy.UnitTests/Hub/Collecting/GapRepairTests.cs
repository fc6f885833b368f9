using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Messaging;

namespace EdgeOccupancy.UnitTests;

public class GapRepairTests
{
    private const string Stream = "0123456789abcdef";

    private List<SequenceRange> _held = [];

    [Fact]
    public void A_long_history_is_fetched_in_pieces_and_what_is_gone_is_asked_for_once()
    {
        SequenceRange gone = new(Stream, 301, 420);

        var asked = Run(sent: 1000, TimeSpan.FromDays(1), wanted =>
        {
            _held = _held.Concat(wanted.Without([gone])).Joined();
            return [.. wanted.Without(_held)];
        });

        Assert.Equal([new(Stream, 1, 300), new(Stream, 421, 1000)], _held);
        Assert.Equal(Enumerable.Repeat(100L, 10), asked.Select(each => each.Count));
        Assert.InRange(asked[^1].At.TotalSeconds, 2, 20);
    }

    [Fact]
    public void An_entry_that_never_arrives_is_asked_for_at_once_and_then_ever_more_rarely()
    {
        _held = [new(Stream, 1, 4), new(Stream, 6, 9)];

        var asked = Run(sent: 9, TimeSpan.FromDays(2), _ => []);

        Assert.All(asked, each => Assert.Equal(1, each.Count));
        Assert.InRange(asked[0].At.TotalSeconds, 1, 5);
        Assert.InRange(asked.Count(each => each.At.TotalDays > 1), 3, 5);
    }

    /// <param name="resend">Returns what is gone.</param>
    private List<(TimeSpan At, long Count)> Run(
        long sent,
        TimeSpan duration,
        Func<SequenceRange[], SequenceRange[]> resend
    )
    {
        GapRepair repair = new(_ => Holding.Empty with { Ranges = _held });
        List<(TimeSpan, long)> asked = [];
        TimeSpan start = TimeSpan.FromHours(1);
        repair.Take(
            new("n", Online: true)
            {
                Stream = Stream,
                Sequence = sent,
                Backlog = 0,
            },
            start
        );
        for (TimeSpan now = start; now < start + duration; now += TimeSpan.FromSeconds(0.5))
        {
            foreach (var (_, command) in repair.Due(now))
            {
                asked.AddRange(
                    command.Ranges is null ? [] : [(now - start, command.Ranges.Sum(range => range.Count()))]
                );
                repair.Take(
                    "n",
                    new CommandPayload(
                        command.Kind,
                        command.Ranges is null ? [new(Stream, 1, sent)] : resend(command.Ranges)
                    ),
                    now
                );
            }
        }
        return asked;
    }
}
