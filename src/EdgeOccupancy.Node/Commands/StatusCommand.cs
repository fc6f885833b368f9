using System.CommandLine;
using System.Text.Json;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Messaging;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Measuring;
using EdgeOccupancy.Node.Status;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Commands;

internal sealed class StatusCommand : Command
{
    private const int LabelWidth = 20;

    public StatusCommand()
        : base("status", "How the node is doing")
    {
        Option<string> config = this.Option(
            "--config",
            "FILE",
            $"The node's configuration (default: {NodeConfig.UsualName})"
        );
        Option<string> data = this.Option("--data", "DIR", "Or its data_dir");
        Option<string> format = this.Option("--format", "table|json", "How to print it (default: table)");
        SetAction(parsed =>
        {
            bool json = parsed.Choice<Format>(format) == Format.Json;
            StoreDirectory directory = new(
                parsed.GetValue(data)
                    ?? NodeConfig.ReadDataDirectory(NodeConfig.Open(parsed.GetValue(config), Screen.Warn))
            );
            Print(StatusSocket.Ask(directory) ?? OfStoppedNode(directory).ToJson(), json);
        });
    }

    private enum Format
    {
        Table,
        Json,
    }

    private static StatusPayload OfStoppedNode(StoreDirectory directory) =>
        new(directory.ReadManifest()?.Node ?? "", Online: false)
        {
            LastRecordUtc = new StoreReader(directory.Root, Screen.Warn).Latest() is { } record
                ? UtcTime.Iso(record.StartUtc)
                : null,
            Backlog = new Outbox(directory, Screen.Warn, Screen.Warn).Backlog,
            DiskFreeBytes = directory.FreeBytes,
            CrystalPpm = CrystalKeeper.FileIn(directory, Screen.Warn).Read() is { } kept
                ? Math.Round(kept.Ppm, 1)
                : null,
        };

    private static void Print(byte[] status, bool json)
    {
        if (json)
        {
            Screen.Line(System.Text.Encoding.UTF8.GetString(status));
            return;
        }
        foreach (JsonProperty field in JsonElement.Parse(status).EnumerateObject())
        {
            var (label, text) = Describe(field);
            Screen.Line(label.PadRight(LabelWidth) + text);
        }
    }

    private static (string Label, string Text) Describe(JsonProperty field) =>
        field.Name switch
        {
            "online" => ("running", InWords(field.Value)),
            "disk_free_bytes" => ("disk free", $"{field.Value.GetInt64() / 1e6:N0} MB"),
            "faults" => ("faults", OneToALine(field.Value.EnumerateObject().Select(fault => fault.Value))),
            "alerts" => (
                "alerts",
                OneToALine(field.Value.EnumerateArray().Select(alert => alert.GetProperty("message")))
            ),
            "update" => ("update", string.Join(": ", Members(field.Value, "state", "reason"))),
            _ => (field.Name.Replace('_', ' '), InWords(field.Value)),
        };

    private static string InWords(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.True => "yes",
            JsonValueKind.False => "no",
            _ => value.ToString(),
        };

    private static IEnumerable<JsonElement> Members(JsonElement value, params string[] names) =>
        value.EnumerateObject().Where(member => names.Contains(member.Name)).Select(member => member.Value);

    private static string OneToALine(IEnumerable<JsonElement> messages)
    {
        string nextLine = "\n" + new string(' ', LabelWidth);
        return string.Join(nextLine, messages.Select(message => message.ToString()).DefaultIfEmpty("none"));
    }
}
