using System.CommandLine;
using EdgeOccupancy.Hub.History;
using EdgeOccupancy.Hub.Storing;
using EdgeOccupancy.Hub.Storing.Embedded;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class RestoreCommand : HubCommand
{
    private readonly Argument<string> _directory = new("DIR") { Description = "A backup, or another hub's data_dir" };

    public RestoreCommand()
        : base("restore", "Read a backup into the store, or move an embedded store to PostgreSQL") => Add(_directory);

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        string directory = Path.TrimEndingDirectorySeparator(Path.GetFullPath(parsed.GetRequiredValue(_directory)));
        if (
            !File.Exists(Path.Combine(directory, "hub-format"))
            || directory.EndsWith(".partial", StringComparison.Ordinal)
        )
        {
            throw new InputException(
                $"{directory} is neither a whole backup nor a hub's data_dir. For a node's records, "
                    + "use `edgeocc-hub import`."
            );
        }
        if (config.DataDirectory is { } own && Path.TrimEndingDirectorySeparator(Path.GetFullPath(own)) == directory)
        {
            throw new InputException(
                $"{directory} is this hub's own store. Set postgres, or another data_dir, under [hub] first."
            );
        }
        using IFleetStore store = TryOpenForWriting(config)
            ?? throw new InputException("The hub is running. Stop it first.");
        using EmbeddedStore backup = new(directory, collects: false, Screen.Warn);
        StoreCopy copy = new(backup, store, Screen.Warn);
        Screen.WithProgress("Copying", copy.Run);
        (store as EmbeddedStore)?.FileInbox();
        Screen.Line(
            $"{store} now holds its {Quantity.Count(copy.Entries, "record")} of "
                + $"{Quantity.Count(copy.Nodes, "node")}, and its plans, alerts and logins."
        );
        return 0;
    }
}
