using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Fleet;

namespace EdgeOccupancy.UnitTests;

public sealed class PlanKeeperTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private FleetState _hub = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("[[band]]\npreset = \"PMR466\"")]
    [InlineData("[schedule]\nstart = \"2025-03-02\"\nduration = \"24h\"")]
    public void A_refused_plan_leaves_a_pending_one_and_stays_refused_at_the_hub(string bad)
    {
        PlanKeeper node = Start();
        Send(node, "good", "[measurement]\ninterval = \"5m\"");
        Send(node, "bad", bad);

        Assert.Equal(Logs.Start.AddMinutes(15), node.DueUtc);
        node.ApplyPending();
        node.Confirm();

        Assert.Equal(["applied", "refused"], _hub.RecentPlans.Select(plan => _hub.AnswerOf("n", plan).StateWord));
        Assert.Equal(300, Start().Current.IntervalS);
    }

    [Fact]
    public void A_plan_under_which_the_node_dies_twice_is_taken_back_and_not_tried_again()
    {
        PlanKeeper node = Start();
        Send(node, "deadly", "[measurement]\ninterval = \"5m\"");
        node.ApplyPending();

        Assert.Equal(300, Start().Current.IntervalS);
        node = Start();
        Send(node, "deadly", "[measurement]\ninterval = \"5m\"");

        Assert.Equal((900, null, "reverted"), (node.Current.IntervalS, node.DueUtc, _hub.AnswerOf("n")!.StateWord));
    }

    private PlanKeeper Start() =>
        new(
            ConfigurationTests.Read("[node]\nid = \"n\"\ndata_dir = \"data\"\n[[band]]\npreset = \"PMR446\""),
            new(new(_scratch.Root), "plan", StateJson.Default.KeptPlans, Assert.Fail),
            answer => _hub = _hub.After(0, new() { Answered = new("n", answer) })
        );

    private void Send(PlanKeeper node, string version, string toml)
    {
        _hub = _hub.After(0, new() { Plan = new(version, "", "test", ["n"], toml) });
        node.Offer(new PlanPayload(version, toml).ToJson());
        node.Consider(Logs.Start.AddMinutes(1));
    }
}
