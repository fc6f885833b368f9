using System.Text.Json.Serialization;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Serving;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub;

/// <summary>
/// Holdings and the ledger's lines are stored in this form, so their members are added and never renamed.
/// </summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    UseStringEnumConverter = true
)]
[JsonSerializable(typeof(Holding))]
[JsonSerializable(typeof(RollUpState))]
[JsonSerializable(typeof(LedgerSnapshot))]
[JsonSerializable(typeof(LedgerLine))]
[JsonSerializable(typeof(PlanRequest))]
[JsonSerializable(typeof(SignInRequest))]
[JsonSerializable(typeof(PlanForecast))]
[JsonSerializable(typeof(Overview))]
internal sealed partial class HubJson : JsonSerializerContext;
