using System.Text.Json;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Configuration;

namespace EdgeOccupancy.Node.Fleet;

/// <param name="Good">The last plan that the node measured with. Null is its own file.</param>
/// <param name="OnTrial">In force, and not yet seen to work.</param>
/// <param name="UnfinishedRuns">Runs under the plan on trial that did not stop cleanly.</param>
/// <param name="Failed">The answer to the last plan that was taken back, so that it is not tried again.</param>
internal sealed record KeptPlans(
    PlanPayload? Good = null,
    PlanPayload? OnTrial = null,
    int UnfinishedRuns = 0,
    PlanStatePayload? Failed = null
);

/// <summary>
/// Decides which plan is in force: checks what the hub sends, tries it, and goes back if it fails. One thread uses it,
/// apart from <see cref="Offer"/>.
/// </summary>
internal sealed class PlanKeeper
{
    /// <summary>One may be a power cut.</summary>
    private const int MostUnfinishedRuns = 2;
    private const int MostPayloadBytes = 512 << 10;

    private readonly NodeConfig _own;
    private readonly StateFile<KeptPlans> _file;
    private readonly Action<PlanStatePayload> _answer;
    private KeptPlans _kept;
    private NodeConfig _good;
    private (PlanPayload Plan, NodeConfig Config)? _pending;
    private byte[]? _offered;

    public PlanKeeper(NodeConfig own, StateFile<KeptPlans> file, Action<PlanStatePayload> answer)
    {
        _own = own;
        _file = file;
        _answer = answer;
        _kept = file.Read() ?? new();
        NodeConfig? lastGood = _kept.Good is null ? null : Check(_kept.Good);
        _good = lastGood ?? own;
        Current = _good;
        if (_kept.OnTrial is { } plan)
        {
            if (_kept.UnfinishedRuns >= MostUnfinishedRuns)
            {
                Revert("The node failed twice while it tried this plan.");
            }
            else if (Check(plan) is { } config)
            {
                Try(plan, config, _kept.UnfinishedRuns + 1);
            }
        }
    }

    public NodeConfig Current { get; private set; }

    public bool IsOnTrial => !ReferenceEquals(Current, _good);

    /// <summary>The boundary at which the accepted plan takes over.</summary>
    public DateTime? DueUtc { get; private set; }

    /// <summary>From any thread. Only the latest counts.</summary>
    public void Offer(byte[] payload) => Volatile.Write(ref _offered, payload);

    /// <summary>Answers what was offered. Call about once a second.</summary>
    public void Consider(DateTime nowUtc)
    {
        // An empty message only clears the retained one.
        byte[]? payload = Interlocked.Exchange(ref _offered, null);
        PlanPayload? plan = payload is { Length: > 0 } ? Parse(payload) : null;
        if (plan is not null && plan != _pending?.Plan)
        {
            Answer(plan, nowUtc);
        }
        // The clock may have stepped back since.
        DateTime boundary = UtcTime.Floor(nowUtc, Current.IntervalS).AddSeconds(Current.IntervalS);
        DateTime? earliestUtc = DueUtc < boundary ? DueUtc : boundary;
        DueUtc = _pending is null ? null : earliestUtc;
    }

    public void ApplyPending()
    {
        var (plan, config) = _pending!.Value;
        _pending = null;
        DueUtc = null;
        Try(plan, config, unfinishedRuns: 1);
    }

    public void Confirm()
    {
        _good = Current;
        Keep(new(Good: _kept.OnTrial));
        _answer(new(Current.PlanVersion, PlanState.Applied));
    }

    public void Revert(string reason)
    {
        PlanStatePayload failed = new(_kept.OnTrial!.Version, PlanState.Reverted, reason);
        Current = _good;
        Keep(new(_kept.Good, Failed: failed));
        _answer(failed);
    }

    /// <summary>The node stops cleanly, which is no fault of the plan.</summary>
    public void Finish()
    {
        if (IsOnTrial)
        {
            _file.Write(_kept with { UnfinishedRuns = 0 });
        }
    }

    private void Answer(PlanPayload plan, DateTime nowUtc)
    {
        if (plan.Version == _kept.Failed?.Version)
        {
            _answer(_kept.Failed);
            return;
        }
        if (plan.Version == Current.RemoteVersion)
        {
            _pending = null;
            _answer(new(plan.Version, IsOnTrial ? PlanState.Trying : PlanState.Applied));
            return;
        }
        NodeConfig? config = Check(plan);
        if (config is null)
        {
            return;
        }
        if (config.Schedule is { } schedule && schedule.CampaignAt(nowUtc) is null)
        {
            const string Reason = "Its schedule is over, so nothing would be measured. Check start under [schedule].";
            _answer(new(plan.Version, PlanState.Refused, Reason));
            return;
        }
        _pending = (plan, config);
        _answer(new(plan.Version, PlanState.Pending));
    }

    private void Keep(KeptPlans plans)
    {
        _kept = plans;
        _file.Write(plans);
    }

    private void Try(PlanPayload plan, NodeConfig config, int unfinishedRuns)
    {
        Current = config;
        Keep(new(_kept.Good, OnTrial: plan, unfinishedRuns));
        _answer(new(plan.Version, PlanState.Trying));
    }

    private PlanPayload? Parse(byte[] payload)
    {
        try
        {
            PlanPayload? plan =
                payload.Length <= MostPayloadBytes
                    ? JsonSerializer.Deserialize(payload, PayloadJson.Default.PlanPayload)
                    : null;
            if (plan is { Version.Length: > 0 and <= 64, Toml: not null })
            {
                return plan;
            }
        }
        catch (JsonException) { }
        _answer(
            new(
                "",
                PlanState.Refused,
                "The message is not a plan. Send JSON with the texts version (up to 64 characters) and toml."
            )
        );
        return null;
    }

    /// <summary>Null when the plan is refused.</summary>
    private NodeConfig? Check(PlanPayload plan)
    {
        try
        {
            return _own.Under?.Invoke(plan)
                ?? throw new InputException(
                    "This node takes no plans. Remove accept_plans = false from its configuration."
                );
        }
        // A plan is retained, so one that ended the process would do so at every start.
        catch (Exception error)
        {
            _answer(new(plan.Version, PlanState.Refused, error.Message));
            return null;
        }
    }
}
