using System.Text;
using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Hub.Collecting;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Messaging.Updates;
using EdgeOccupancy.Node.Fleet;
using EdgeOccupancy.Node.Updating;

namespace EdgeOccupancy.UnitTests;

/// <summary>The words for states, and what becomes of others, are as in the releases. Fleets mix versions.</summary>
public sealed class StateWordTests : IDisposable
{
    private const string Time = "2026-03-02T00:00:00Z";

    private readonly Scratch _scratch = new();

    /// <summary>A state's JSON, or null for none; whether a stored line or file with it is read; and as which word.</summary>
    public static TheoryData<string?, bool, string?> StoredStates =>
        new()
        {
            { "\"paused\"", true, "paused" },
            { null, true, null },
            { "null", false, null },
            { "4", false, null },
        };

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_words_are_those_of_the_releases()
    {
        Assert.Equal("raised cleared", WordsOf<AlertState>());
        Assert.Equal("sent pending trying applied refused reverted replaced", WordsOf<PlanState>());
        Assert.Equal(
            "waiting sent downloading pending trying retrying applied refused reverted stopped replaced",
            WordsOf<UpdateState>()
        );
        Assert.Equal("pending busy refused", WordsOf<InstallState>());
        Assert.Equal("unknown enrolled online offline silent", WordsOf<NodeState>());
        Assert.Equal("unknown estimated known disputed", WordsOf<CrystalState>());
        Assert.Equal("trusted doubtful corrections", WordsOf<EntryKind>());
    }

    [Fact]
    public void A_payload_has_its_state_once_and_in_its_place()
    {
        Assert.Equal(
            """{"version":"1","state":"refused","reason":"why"}"""u8,
            new PlanStatePayload("1", PlanState.Refused, "why").ToJson()
        );
        Assert.Equal(
            """{"node":"n","time_utc":"t","kind":"noise","state":"raised","message":"m","band":"b"}"""u8,
            new EventPayload("n", "t", "noise", AlertState.Raised, "m") { Band = "b" }.ToJson()
        );
        Assert.Equal(
            """{"node":"n","online":true,"update":{"id":"1","state":"trying","reason":"why"}}"""u8,
            new StatusPayload("n", Online: true) { Update = new("1", UpdateState.Trying, "why") }.ToJson()
        );
    }

    [Theory]
    [InlineData("paused")]
    [InlineData("Applied")]
    [InlineData("3")]
    [InlineData("")]
    public void An_unknown_word_in_an_answer_or_a_status_is_kept_and_means_no_known_state(string word)
    {
        var plan = (PlanStatePayload)Receive("plan/state", $$"""{"version":"1","state":"{{word}}"}""");
        var status = (StatusPayload)Receive(
            "status",
            $$"""{"update":{"id":"1","state":"{{word}}"},"crystal":"{{word}}","online":true}"""
        );

        Assert.Equal((word, null), (plan.StateWord, plan.State));
        Assert.Equal((word, null, word), (status.Update!.StateWord, status.Update.State, status.Crystal));
        Assert.False(plan.State.AwaitsOutcome() || plan.State.IsAccepted() || plan.State.HasFailed());
        Assert.False(status.Update.State.AwaitsBundle() || status.Update.State.IsOnTrial());
        Assert.True(status.Update.State.IsUnderWay());
    }

    [Theory]
    [InlineData(null)]
    [InlineData("null")]
    [InlineData("1")]
    [InlineData("[\"applied\"]")]
    public void A_message_whose_state_is_missing_or_no_text_is_rejected(string? state)
    {
        Assert.Throws<InvalidDataException>(() => Receive("plan/state", Plan(state)));
        Assert.Throws<InvalidDataException>(() => Receive("status", $$"""{"update":{{Update(state)}}}"""));
        Assert.Throws<InvalidDataException>(() => Receive("event", Alert(state)));
    }

    [Fact]
    public void An_alert_that_is_neither_raised_nor_cleared_is_rejected_with_its_message()
    {
        string muted = Alert("\"muted\"");

        Assert.Equal(AlertState.Cleared, ((EventPayload)Receive("event", Alert("\"cleared\""))).State);
        Assert.Throws<InvalidDataException>(() => Receive("event", muted));
        Assert.Throws<InvalidDataException>(() => Receive("status", $$"""{"alerts":[{{muted}}]}"""));
    }

    [Theory]
    [MemberData(nameof(StoredStates))]
    public void The_ledger_and_its_snapshot_keep_any_word_and_skip_only_a_line_of_the_wrong_type(
        string? state,
        bool isRead,
        string? word
    )
    {
        using EmbeddedStore store = new(_scratch["hub"], collects: true, Assert.Fail);
        Ledger ledger = new(store);
        ledger.Append(new() { Plan = new("1", Time, "operator", ["n"], "") });
        ledger.Append(new() { Rollout = new("1", Time, "operator", ["n"], "hash", Bytes: 1, "2", First: 1) });
        ledger.Append(new() { Alert = new("n", Time, "noise", AlertState.Raised, null) });
        store.AppendToLedger(
            $$$"""{"time_utc":"{{{Time}}}","answered":{"node":"n","answer":{{{Plan(state)}}}}}""",
            $$$"""{"time_utc":"{{{Time}}}","update_answered":{"node":"n","answer":{{{Update(state)}}}}}""",
            $$"""{"time_utc":"{{Time}}","alert":{{Alert(state)}}}"""
        );

        FleetState read = ledger.Refresh();

        Assert.Equal(isRead ? word : "sent", read.AnswerOf("n")!.StateWord);
        Assert.Equal(isRead ? word : "waiting", read.Rollouts.StateOf(read.Rollouts.Recent[0], "n").StateWord);
        Assert.Equal(isRead ? word : "raised", read.RecentAlerts[^1].StateWord);
        Assert.Equal(!isRead, read.IsRaised("n", "noise", band: null));
        if (word is not null)
        {
            FleetState again = LedgerSnapshot.Parse(LedgerSnapshot.Of(9, read).ToJson())!.ToState();
            Assert.Equal((word, word), (again.AnswerOf("n")!.StateWord, again.RecentAlerts[^1].StateWord));
            Assert.Equal(word, again.Rollouts.Answers["1"]["n"].StateWord);
        }
    }

    [Theory]
    [MemberData(nameof(StoredStates))]
    public void A_node_reads_a_kept_file_with_any_word_and_skips_one_of_the_wrong_type(
        string? state,
        bool isRead,
        string? word
    )
    {
        Directory.CreateDirectory(_scratch["plan"]);
        File.WriteAllText(_scratch["plan/state.json"], $$"""{"failed":{{Plan(state)}}}""");
        File.WriteAllText(_scratch["state.json"], Update(state));

        KeptPlans? plans = new StateFile<KeptPlans>(new(_scratch.Root), "plan", StateJson.Default.KeptPlans, _ =>
        { }).Read();
        UpdateStatePayload? update = new SystemSlots(_scratch.Root, "1").ReadState();

        Assert.Equal((isRead, word), (plans is not null, plans?.Failed?.StateWord));
        Assert.Equal((isRead, word), (update is not null, update?.StateWord));
    }

    [Fact]
    public void The_kinds_of_entries_are_stored_under_their_old_keys()
    {
        const string Held = """{"ranges":[],"shelves":["Doubtful"],"bands":[],"covered_unix_s":[]""";
        const string Rolled =
            $$"""{"entries":[],"moves":[{"shelf":"Doubtful","first_utc":"{{Time}}","last_utc":"{{Time}}","by_s":5}]}""";

        Holding holding = Holding.Parse(Held + "}");
        RollUpState rolled = RollUpState.Parse(Rolled);

        Assert.Equal((EntryKind.Doubtful, EntryKind.Doubtful), (holding.Kinds.Single(), rolled.Moves!.Single().Kind));
        Assert.StartsWith(Held, holding.ToJson());
        Assert.Equal(Rolled, rolled.ToJson());
    }

    private static string WordsOf<T>()
        where T : struct, Enum => string.Join(' ', Enum.GetValues<T>().Select(state => state.Word()));

    private static object Receive(string topicEnd, string json)
    {
        byte[] payload = Encoding.UTF8.GetBytes(json);
        return Messages.Read("n", new($"edgeocc/v1/n/{topicEnd}", payload, Retained: false, () => Task.CompletedTask))!;
    }

    private static string Plan(string? state) => WithState("\"version\":\"1\"", state);

    private static string Update(string? state) => WithState("\"id\":\"1\"", state);

    private static string Alert(string? state) =>
        WithState($"\"node\":\"n\",\"time_utc\":\"{Time}\",\"kind\":\"noise\"", state);

    private static string WithState(string members, string? state) =>
        state is null ? $"{{{members}}}" : $"{{{members},\"state\":{state}}}";
}
