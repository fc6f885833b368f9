using System.CommandLine;
using System.Data.Common;
using EdgeOccupancy.Hub.Commands;

RootCommand root = new(
    "Collects the records of a fleet of edgeocc nodes, shows them on a map, and changes what they measure"
)
{
    new RunCommand(),
    new ExportCommand(),
    new PlanCommand(),
    new UpdateCommand(),
    new EnrollCommand(),
    new UserCommand(),
    new ForgetCommand(),
    new BackupCommand(),
    new RestoreCommand(),
    new ImportCommand(),
    new RebuildCommand(),
    new TokenCommand(),
};
return CommandLine.Run(root, args, error => error is DbException);
