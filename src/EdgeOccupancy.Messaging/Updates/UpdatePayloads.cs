using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Messaging.Updates;

/// <summary>A hub's offer of a system update. Nothing in it is trusted: the bundle's signature decides.</summary>
/// <param name="Id">Of the roll-out.</param>
/// <param name="Bundle">The bundle's SHA-256, in hexadecimal.</param>
internal sealed partial record UpdateOffer(string Id, string Bundle, long Bytes)
{
    /// <summary>More than a slot holds.</summary>
    public const long MostBytes = 2L << 30;

    /// <summary>Both texts become parts of paths and commands.</summary>
    public static bool IsValid([NotNullWhen(true)] UpdateOffer? offer) =>
        offer is { Id: not null, Bundle: not null, Bytes: > 0 and <= MostBytes }
        && ValidId().IsMatch(offer.Id)
        && ValidHash().IsMatch(offer.Bundle);

    [GeneratedRegex(@"\A[0-9][0-9a-f-]{0,63}\z")]
    private static partial Regex ValidId();

    [GeneratedRegex(@"\A[0-9a-f]{64}\z")]
    private static partial Regex ValidHash();
}

/// <summary>A node's request for a stretch of the bundle of the roll-out <paramref name="Id"/>.</summary>
internal sealed record BundleRange(string Id, long Offset, int Bytes)
{
    public const int MostBytes = 256 << 10;
}

/// <summary>How a node's latest update stands.</summary>
/// <param name="StateWord">As it came: a word of a later release is stored and shown too.</param>
internal sealed record UpdateStatePayload(
    string Id,
    [property: JsonPropertyName("state")] string StateWord,
    string? Reason = null
)
{
    internal UpdateStatePayload(string id, UpdateState state, string? reason = null)
        : this(id, state.Word(), reason) { }

    /// <summary>Since the node's service started.</summary>
    public long? FetchedBytes { get; init; }

    /// <summary>Null for a word that this release does not know.</summary>
    internal UpdateState? State => EnumWords.Parse<UpdateState>(StateWord);
}
