using System.Runtime.InteropServices;
using System.Text.Json;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Measuring;

namespace EdgeOccupancy.Node.Diagnosis;

/// <summary>What `doctor` says of the receiver's real rate, span, gain and retune time.</summary>
internal static partial class SettingsCheck
{
    public static IEnumerable<Check> OfRunningNode(JsonElement status) =>
        status.TryGetProperty("retune_s", out JsonElement retuneS)
            ? [new("retune", Verdict.Ok, $"It takes {Quantity.Duration(retuneS.GetDouble())}.")]
            : [];

    /// <summary>It also keeps them for `plan`.</summary>
    public static List<Check> Of(SpotCheck spot, NodeConfig config)
    {
        if (config.Receiver.GivesLevels)
        {
            return [];
        }
        ReceiverMemory memory = new(config, _ => { });
        if (memory.Learn(spot.Fit, spot.RetuneS) && IsOursToWrite(config.DataDirectory))
        {
            memory.Save();
        }
        string gain = spot.Device.GainDb is { } gainDb ? $" Its gain is {gainDb:0.#} dB." : "";
        List<Check> checks =
        [
            new(
                "settings",
                Verdict.Ok,
                $"It samples at {Quantity.Hz(spot.Fit.SampleRateHz)}, "
                    + $"and each hop spans {Quantity.Hz(spot.Fit.SpanHz)}.{gain}"
            ),
        ];
        if (spot.RetuneS is { } retuneS)
        {
            NodeConfig known = memory.Applied(config);
            string revisit = Quantity.Duration(known.Receiver.ExpectedRevisitS(known.Plan));
            string effect = known.Plan.IsContinuous
                ? "and this plan of one hop retunes only for the cross-check"
                : $"which makes the revisit time {revisit}";
            checks.Add(new("retune", Verdict.Ok, $"It takes {Quantity.Duration(retuneS)}, {effect}."));
        }
        return checks;
    }

    /// <summary>Under sudo, a file in the service's directory would be one that the service cannot replace.</summary>
    private static bool IsOursToWrite(string directory)
    {
        const int CurrentDirectory = -100;
        const uint WantOwner = 8;
        const int OwnerAt = 20;
        byte[] status = new byte[256];
        bool exists = Status(CurrentDirectory, directory, flags: 0, WantOwner, status) == 0;
        return !exists || BitConverter.ToUInt32(status, OwnerAt) == EffectiveUser();
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Status(int from, string path, int flags, uint wanted, [Out] byte[] status);

    [LibraryImport("libc", EntryPoint = "geteuid")]
    private static partial uint EffectiveUser();
}
