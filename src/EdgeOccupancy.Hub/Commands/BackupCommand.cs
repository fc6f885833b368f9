using System.CommandLine;
using EdgeOccupancy.Hub.History;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class BackupCommand : HubCommand
{
    private readonly Argument<string> _directory = new("DIR") { Description = "A new directory" };

    public BackupCommand()
        : base("backup", "Copy all that the hub holds to a directory, also while it runs") => Add(_directory);

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        string directory = Path.TrimEndingDirectorySeparator(Path.GetFullPath(parsed.GetRequiredValue(_directory)));
        if (
            File.Exists(directory)
            || (Directory.Exists(directory) && Directory.EnumerateFileSystemEntries(directory).Any())
        )
        {
            throw new InputException($"{directory} is there already, and is not empty. Name a new directory.");
        }
        // It gets its name only when it is whole.
        string partial = $"{directory}.partial";
        using IFleetStore store = Open(config);
        StoreCopy copy;
        using (EmbeddedStore backup = new(partial, collects: true, Screen.Warn))
        {
            copy = new(store, backup, Screen.Warn);
            Screen.WithProgress("Copying", copy.Run);
            backup.FileInbox();
        }
        if (Directory.Exists(directory))
        {
            Directory.Delete(directory);
        }
        Directory.Move(partial, directory);
        Screen.Line(
            $"{directory} holds {Quantity.Count(copy.Entries, "record")} of {Quantity.Count(copy.Nodes, "node")}, "
                + "and the plans, alerts and logins."
        );
        return 0;
    }
}
