using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Updating;

namespace EdgeOccupancy.UnitTests;

public class RolloutTests
{
    private static readonly Rollout Hundred = new(
        "1",
        "2026-12-01T00:00:00Z",
        "an operator",
        [.. Enumerable.Range(0, 100).Select(k => $"n{k}")],
        new string('a', 64),
        Bytes: 1000,
        "20261201.1",
        First: 3
    );

    [Theory]
    [InlineData("", 3)]
    [InlineData("sent downloading", 1)]
    [InlineData("trying pending retrying", 0)]
    [InlineData("applied applied trying", 0)]
    [InlineData("applied applied refused", 1)]
    [InlineData("applied applied applied", 20)]
    [InlineData("applied applied applied sent trying", 18)]
    public void The_others_wait_until_the_first_have_succeeded(string states, int room) =>
        Assert.Equal(room, RulesAfter(states).Room(isOnline: _ => true));

    [Fact]
    public void A_node_that_went_away_during_its_download_holds_nobody_up() =>
        Assert.Equal(2, RulesAfter("downloading sent trying").Room(isOnline: _ => false));

    [Theory]
    [InlineData("reverted", null, "n0 went back")]
    [InlineData("applied applied reverted", null, "n2 went back")]
    [InlineData("applied pending", "n1", "n1 fell silent")]
    [InlineData("applied trying", "n0", "n0 fell silent")]
    [InlineData("refused retrying", null, null)]
    [InlineData("downloading", "n0", null)]
    public void It_stops_when_an_early_node_rolls_back_or_falls_silent(string states, string? silent, string? reason) =>
        Assert.Equal(reason, RulesAfter(states, silent).ReasonToStop()?[..reason!.Length]);

    [Fact]
    public void Later_it_bears_one_failure_for_ten_successes()
    {
        string ten = string.Join(' ', Enumerable.Repeat("applied", 10));

        Assert.Null(RulesAfter($"{ten} reverted").ReasonToStop());
        Assert.StartsWith("2 nodes failed", RulesAfter($"{ten} reverted reverted").ReasonToStop());
    }

    [Fact]
    public void A_stop_and_a_later_roll_out_outlast_a_snapshot_and_change_no_outcome()
    {
        Rollouts all = After("applied downloading trying")
            .After(new RolloutStop("1", "why"))
            .After(Hundred with { Id = "2", Nodes = ["n0", "n3"] });

        Rollouts read = LedgerSnapshot
            .Parse(LedgerSnapshot.Of(9, new() { Rollouts = all }).ToJson())!
            .ToState()
            .Rollouts;

        Assert.Equal(
            ["applied", "stopped", "trying", "replaced", "stopped"],
            Hundred.Nodes[..5].Select(node => read.StateOf(read.Recent[0], node).StateWord)
        );
        Assert.Equal([false, true], read.Recent.Select(read.IsOpen));
    }

    private static Rollouts After(string states) =>
        states
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select((state, k) => new UpdateAnswer($"n{k}", new("1", state)))
            .Aggregate(new Rollouts().After(Hundred), (all, answer) => all.After(answer));

    private static RolloutRules RulesAfter(string states, string? silent = null) =>
        new(Hundred, After(states), node => node == silent);
}
