using System.Text.Json;
using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Board;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Diagnosis;

/// <summary>What `doctor` says of the receiver's crystal.</summary>
internal static class CrystalCheck
{
    /// <summary>Enough for the samples to be counted.</summary>
    public const double NeedsS = 6;

    private const string Remedy =
        "Until it is known, records are flagged off_frequency. "
        + "Give the node NTP, or set reference or ppm under [receiver].";

    public static IEnumerable<Check> OfRunningNode(JsonElement status)
    {
        if (status.TryGetProperty("crystal", out JsonElement state))
        {
            double? ppm = status.TryGetProperty("crystal_ppm", out JsonElement value) ? value.GetDouble() : null;
            yield return Describe(EnumWords.Parse<CrystalState>(state.ToString()), ppm);
        }
    }

    /// <summary>It starts from what the node has kept, and keeps nothing.</summary>
    public static IEnumerable<Check> OfSpotCheck(SpotCheck spot, ReceiverSettings receiver, StoreDirectory directory)
    {
        if (!receiver.HasCrystal)
        {
            yield break;
        }
        CrystalKeeper keeper = new(receiver, CrystalKeeper.FileIn(directory, _ => { }).Read(), _ => { });
        keeper.Weigh(spot.Crystal, SystemClock.Read(TimeProvider.System).Source == ClockSource.Ntp, TimeSpan.Zero);
        yield return keeper.Problem is { } problem
            ? new("crystal", Verdict.Problem, problem)
            : Describe(keeper.State, keeper.Ppm);
    }

    private static Check Describe(CrystalState? state, double? ppm) =>
        (state, ppm) switch
        {
            (CrystalState.Known, not null) => new(
                "crystal",
                Verdict.Ok,
                $"It is {ppm:+0.0;-0.0;0.0} ppm off, and the node makes up for that."
            ),
            (_, not null) => new(
                "crystal",
                Verdict.Warning,
                $"It is probably {ppm:+0.0;-0.0;0.0} ppm off, and the node makes up for that. {Remedy}"
            ),
            _ => new(
                "crystal",
                Verdict.Warning,
                $"Its error is not known yet; the node goes on measuring it. {Remedy}"
            ),
        };
}
