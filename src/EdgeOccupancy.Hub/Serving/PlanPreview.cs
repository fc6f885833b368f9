using System.Text.Json;
using EdgeOccupancy.Core.Looks.Visiting;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Formats.Settings;
using EdgeOccupancy.Formats.Tables;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Receivers;
using EdgeOccupancy.Web.Serving;
using Microsoft.AspNetCore.Http;

namespace EdgeOccupancy.Hub.Serving;

internal sealed record HopForecast(long CenterHz, int Channels, long FirstHz, long LastHz, string[] Bands);

/// <param name="RevisitS">Null for a plan without bands, which leaves each node its own.</param>
internal sealed record PlanForecast(
    int Channels,
    HopForecast[] Hops,
    double? RevisitS,
    string Assumed,
    string[] Warnings
);

/// <summary>What a plan would come to, by the nodes' own planner. Nothing is sent or logged.</summary>
internal sealed class PlanPreview(Groups groups, IFleetStore store, Ledger ledger, Roster roster)
{
    /// <summary>Only a node knows its antenna switch, so the largest is allowed for.</summary>
    private const int MostAntennas = 256;

    public static void Presets(TableOutput output)
    {
        using IRowWriter rows = output(["name", "first_hz", "last_hz"]);
        foreach (Preset preset in Preset.All)
        {
            Channel[] channels = preset.Channels();
            rows.Text(preset.Info.Name);
            rows.Number(channels[0].FrequencyHz);
            rows.Number(channels[^1].FrequencyHz);
            rows.EndRow();
        }
    }

    public void Answer(HttpContext context)
    {
        _ = new Query(context);
        PlanRequest request = Read(context.Request.Body);
        string[] nodes = groups.Choose(ledger.KnownNodes(), request.Nodes ?? [], request.Group);
        PlanForecast forecast = Forecast(PlanFile.Parse("plan", request.Toml!), nodes);
        context.Response.ContentType = "application/json";
        JsonSerializer.Serialize(context.Response.Body, forecast, HubJson.Default.PlanForecast);
    }

    private static PlanRequest Read(Stream body)
    {
        PlanRequest? request = null;
        try
        {
            request = JsonSerializer.Deserialize(body, HubJson.Default.PlanRequest);
        }
        catch (Exception error) when (error is JsonException or BadHttpRequestException) { }
        if (request?.Toml is null || request.Nodes?.Any(node => node is null) == true)
        {
            throw new InputException("This is not a plan. Send JSON with the text toml, and any nodes or group.");
        }
        return request;
    }

    private static HopForecast Describe(Hop hop) =>
        new(
            hop.CenterHz,
            hop.Channels.Count(),
            hop.Channels.Min(channel => channel.FrequencyHz),
            hop.Channels.Max(channel => channel.FrequencyHz),
            [.. hop.Groups.Select(group => group.Band.Info.Name).Distinct()]
        );

    private static string Assumption(HopPlan plan, ReceiverSettings receiver, string? node, int nodeCount)
    {
        string whose = receiver.SampleRateHz is null ? "as is usual for an RTL-SDR" : $"as in {node}'s last record";
        string rate = $"This assumes a sample rate of {Quantity.Hz(plan.SampleRateHz)}, {whose}.";
        string retuneBasis = receiver.MeasuredRetuneS is null ? "a cautious guess" : $"timed at {node}";
        string retune = plan.IsContinuous
            ? " One hop needs no retuning."
            : $" Each hop takes {Quantity.Duration(receiver.ExpectedRetuneS)} to retune ({retuneBasis}), "
                + $"and {Quantity.Duration(receiver.ExpectedSettleS)} to settle.";
        string crossCheck = plan is { IsCrossChecked: true, IsContinuous: false }
            ? " The cross-check adds up to a tenth."
            : "";
        string others = nodeCount > 1 ? " Other nodes may differ." : "";
        return rate + retune + crossCheck + others;
    }

    private PlanForecast Forecast(SettingsFile file, string[] nodes)
    {
        // These do not change the hops, but a node would refuse a bad one.
        SettingsTable measurement = file.Table("measurement");
        _ = measurement.Value("interval", Quantity.ParseIntervalS);
        _ = file.Table("receiver").Number("gain_db", -50, 150);

        ThresholdRule threshold = BandConfig.ReadThreshold(measurement) ?? ThresholdRule.Default;
        if (!file.Table("band").Exists)
        {
            return new(0, [], null, "The plan has no band, so each node measures the bands of its own file.", []);
        }
        var read = BandConfig.ReadAll(file, threshold, MostAntennas, PlanFile.MostChannels);
        Band[] bands = [.. read.Select(each => each.Band)];
        double? observationS = measurement.Seconds("observation");
        bool crossCheck = measurement.Flag("cross_check") ?? true;

        string? slowest = nodes.MaxBy(node => RetuneS(node) ?? ReceiverSettings.CautiousRetuneS);
        ReceiverSettings receiver = slowest is null ? new() : ReceiverOf(slowest);
        HopPlan plan = measurement.At("observation", () => receiver.Plan(bands, observationS, crossCheck));
        Revisits revisits = receiver.ExpectedRevisits(plan);
        return new(
            plan.ChannelCount,
            [.. plan.Hops.Select(Describe)],
            revisits.SlowestS,
            $"{revisits.Sooner()} {Assumption(plan, receiver, slowest, nodes.Length)}".TrimStart(),
            [.. PlanAdvice.For(plan, revisits)]
        );
    }

    private double? RetuneS(string node) =>
        roster.Nodes.GetValueOrDefault(node)?.Status.RetuneS is { } retuneS and >= 0 and < 10 ? retuneS : null;

    private ReceiverSettings ReceiverOf(string node)
    {
        Source? source = LastSource(node);
        double? rateHz = source?.SampleRateHz is > 0 ? source.SampleRateHz : null;
        return new(SampleRateHz: rateHz, SettleS: source?.SettleS) { MeasuredRetuneS = RetuneS(node) };
    }

    private Source? LastSource(string node)
    {
        if (store.HoldingOf(node)?.LastUtc is not { } lastUtc)
        {
            return null;
        }
        IEnumerable<PackedRecord> latest = FleetReader.Open(store, node).Records(lastUtc, lastUtc.AddSeconds(1));
        return latest.Select(packed => packed.TryUnpack()?.Source).FirstOrDefault();
    }
}
