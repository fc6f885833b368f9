using System.CommandLine;
using EdgeOccupancy.Node.Configuration;

namespace EdgeOccupancy.Node.Commands;

/// <summary>The card image runs it at each boot, also with a later package, so its options stay.</summary>
internal sealed class ReadCardCommand : Command
{
    public ReadCardCommand()
        : base("read-card", "Check the card image's file, and write what the system needs")
    {
        Hidden = true;
        Option<string> config = this.Option("--config", "FILE", "The file on the FAT partition", required: true);
        Option<string> id = this.Option("--id", "ID", "For a file that sets none", required: true);
        Option<string> output = this.Option(
            "--out",
            "DIR",
            "An empty directory; nothing is written after a mistake",
            required: true
        );
        SetAction(parsed =>
        {
            var files = CardFile.Read(parsed.GetRequiredValue(config), parsed.GetRequiredValue(id), Screen.Warn);
            foreach (var (name, content) in files)
            {
                File.WriteAllBytes(Path.Combine(parsed.GetRequiredValue(output), name), content);
            }
        });
    }
}
