using System.Text.Json;
using System.Text.Json.Serialization;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Messaging.Updates;

namespace EdgeOccupancy.Messaging;

/// <summary>A node's health. The last will, which the broker sends for it, holds only the first two fields.</summary>
internal sealed record StatusPayload(string Node, bool Online)
{
    public string? TimeUtc { get; init; }

    /// <summary>"ok", or what is wrong; so too <see cref="Store"/> and <see cref="Link"/>.</summary>
    public string? Receiver { get; init; }

    /// <summary>Only between the campaigns of a schedule; "never" after the last.</summary>
    public string? NextCampaignUtc { get; init; }

    public bool? Overload { get; init; }

    /// <summary>"unknown", "estimated", "known" or "disputed".</summary>
    public string? Crystal { get; init; }

    public double? CrystalPpm { get; init; }

    /// <summary>How long the receiver has been taking to retune.</summary>
    public double? RetuneS { get; init; }

    public string? Clock { get; init; }

    public string? Store { get; init; }

    public long? DiskFreeBytes { get; init; }

    /// <summary>The start of its interval.</summary>
    public string? LastRecordUtc { get; init; }

    public string? Link { get; init; }

    /// <summary>Stored entries that the broker has not accepted.</summary>
    public long? Backlog { get; init; }

    /// <summary>Those of the backlog that this broker takes in no form. They hold up no others.</summary>
    public long? HeldBack { get; init; }

    /// <summary>Entries since the node started that were too large for one message.</summary>
    public long? SentInParts { get; init; }

    /// <summary>The limit that the broker announced.</summary>
    public long? MaxPacketBytes { get; init; }

    /// <summary>Every fault that is raised now, by the kind of its event.</summary>
    public Dictionary<string, string>? Faults { get; init; }

    /// <summary>Every alert on a band that is raised now, as the event that raised it.</summary>
    public EventPayload[]? Alerts { get; init; }

    public double? SupplyV { get; init; }

    public bool? Undervoltage { get; init; }

    public double? CpuC { get; init; }

    public double? EnclosureC { get; init; }

    public double? HumidityPct { get; init; }

    public double? LatitudeDeg { get; init; }

    public double? LongitudeDeg { get; init; }

    public int? IntervalS { get; init; }

    public string? PlanVersion { get; init; }

    public string? Stream { get; init; }

    public long? Sequence { get; init; }

    public string? Version { get; init; }

    /// <summary>Of the system slot that runs. A node without slots has none, and takes no updates.</summary>
    public string? SystemVersion { get; init; }

    public UpdateStatePayload? Update { get; init; }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, PayloadJson.Default.StatusPayload);

    /// <summary>A hub clears the alerts that a status does not list, so the lists are whole or absent.</summary>
    public StatusPayload CutTo(int mostBytes)
    {
        static string Short(string text) =>
            text.Length > 80 ? $"{string.Concat(text.EnumerateRunes().Take(77))}..." : text;
        StatusPayload brief = this with
        {
            Faults = Faults?.ToDictionary(fault => fault.Key, fault => Short(fault.Value)),
            Alerts = Alerts?.Select(alert => alert with { Message = null }).ToArray(),
        };
        StatusPayload bare = this with
        {
            Faults = null,
            Alerts = null,
            Update = Update is { Reason: { } reason } ? Update with { Reason = Short(reason) } : Update,
        };
        return Array.Find([this, brief], status => status.ToJson().Length <= mostBytes) ?? bare;
    }
}

internal sealed record EventPayload(
    string Node,
    string TimeUtc,
    string Kind,
    [property: JsonPropertyName("state")] string StateWord,
    string? Message
)
{
    internal EventPayload(string node, string timeUtc, string kind, AlertState state, string? message)
        : this(node, timeUtc, kind, state.Word(), message) { }

    /// <summary>For an alert on a band.</summary>
    public string? Band { get; init; }

    /// <summary>Null for a word that this release does not know.</summary>
    internal AlertState? State => EnumWords.Parse<AlertState>(StateWord);

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, PayloadJson.Default.EventPayload);
}

/// <summary>The plan that the operator wants.</summary>
internal sealed record PlanPayload(string Version, string Toml)
{
    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, PayloadJson.Default.PlanPayload);
}

/// <param name="StateWord">As it came: a word of a later release is stored and shown too.</param>
internal sealed record PlanStatePayload(
    string Version,
    [property: JsonPropertyName("state")] string StateWord,
    string? Reason = null
)
{
    internal PlanStatePayload(string version, PlanState state, string? reason = null)
        : this(version, state.Word(), reason) { }

    /// <summary>Null for a word that this release does not know.</summary>
    internal PlanState? State => EnumWords.Parse<PlanState>(StateWord);

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, PayloadJson.Default.PlanStatePayload);
}

/// <summary>A command to a node, or its reply, which has the same kind.</summary>
/// <param name="Ranges">
/// In the reply to an inventory, what the node has sent and still holds. In a resend, what is wanted; in its reply,
/// what is gone.
/// </param>
internal sealed record CommandPayload(string Kind, SequenceRange[]? Ranges = null, string? Error = null)
{
    public const string Inventory = "inventory";
    public const string Resend = "resend";
    public const string PartKind = "part";
    public const string UpdateKind = "update";
    public const string FetchKind = "fetch";

    /// <summary>In a command of the kind "update". Without it, that command takes the last offer back.</summary>
    public UpdateOffer? Offer { get; init; }

    /// <summary>In a reply of the kind "fetch", which answers no command.</summary>
    public BundleRange? Fetch { get; init; }

    /// <summary>
    /// In a resend: the hub can join parts, so an entry that is too large for the broker is not gone.
    /// </summary>
    public bool? TakesParts { get; init; }

    /// <summary>In a reply of the kind "part", which answers no command.</summary>
    public MessagePart? Part { get; init; }

    /// <summary>With as many of the last ranges as fit, and at least one.</summary>
    public CommandPayload CutTo(int mostBytes)
    {
        CommandPayload cut = this;
        while (cut.Ranges is { Length: > 1 } ranges && cut.ToJson().Length > mostBytes)
        {
            cut = cut with { Ranges = ranges[Math.Max(1, ranges.Length / 8)..] };
        }
        return cut;
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, PayloadJson.Default.CommandPayload);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true
)]
[JsonSerializable(typeof(PlanPayload))]
[JsonSerializable(typeof(PlanStatePayload))]
[JsonSerializable(typeof(CommandPayload))]
[JsonSerializable(typeof(SummaryPayload))]
[JsonSerializable(typeof(StatusPayload))]
[JsonSerializable(typeof(EventPayload))]
[JsonSerializable(typeof(UpdateStatePayload))]
internal sealed partial class PayloadJson : JsonSerializerContext;
