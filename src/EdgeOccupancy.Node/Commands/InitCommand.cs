using System.CommandLine;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core;
using EdgeOccupancy.Node.Configuration;

namespace EdgeOccupancy.Node.Commands;

internal sealed partial class InitCommand : Command
{
    public InitCommand()
        : base("init", "Write a commented configuration")
    {
        Option<string> config = this.Option(
            "--config",
            "FILE",
            $"Where to write it (default: {NodeConfig.UsualName}); - prints it"
        );
        SetAction(parsed => Write(parsed.GetValue(config) ?? NodeConfig.UsualName));
    }

    public static string Example()
    {
        using StreamReader example = new(typeof(InitCommand).Assembly.GetManifestResourceStream("example.toml")!);
        return example.ReadToEnd();
    }

    private static void Write(string path)
    {
        // A fleet in which every box is called site-07 would be one node to a hub.
        string name = NotInAnId().Replace(Environment.MachineName, "");
        string id = name == "" ? "site-07" : name[..Math.Min(name.Length, 64)];
        string text = Example().Replace("id = \"site-07\"", $"id = \"{id}\"", StringComparison.Ordinal);
        if (path == "-")
        {
            Console.Out.Write(text);
            return;
        }
        if (Path.Exists(path))
        {
            throw new InputException(
                $"{path} exists, and is left as it is. Edit it, or name another file with --config."
            );
        }
        OutputFile.Write(path, file => file.Write(System.Text.Encoding.UTF8.GetBytes(text)));
        Screen.Note(
            $"Wrote {path}. Edit it, check it with `edgeocc plan --config {path}`, "
                + $"and start with `edgeocc run --config {path}`."
        );
    }

    [GeneratedRegex("^[^A-Za-z0-9]+|[^A-Za-z0-9_.-]")]
    private static partial Regex NotInAnId();
}
