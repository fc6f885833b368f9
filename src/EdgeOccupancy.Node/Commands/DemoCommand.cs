using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Node.Demo;
using EdgeOccupancy.Node.Terminal;
using EdgeOccupancy.Storage;

namespace EdgeOccupancy.Node.Commands;

internal sealed class DemoCommand : Command
{
    public DemoCommand() : base("demo", "A simulated site through the real pipeline; needs no radio")
    {
        Option<string> data = this.Option("--data", "DIR", "Keep the records here, to try export on them");
        SetAction(parsed => Run(parsed.GetValue(data)));
    }

    private static void Run(string? kept)
    {
        if (kept is not null && new StoreDirectory(kept).HoldsStore)
        {
            throw new InputException($"{kept} already holds records, and simulated ones must not mix with them. Name a new directory.");
        }
        string directory = kept ?? Directory.CreateTempSubdirectory("edgeocc-demo-").FullName;
        try
        {
            Screen.WithProgress("Simulating two days of radio traffic", report => DemoSite.Fill(directory, DateTime.UtcNow.Date, report));
            ChannelGraphs.Print(new(new StoreReader(directory, Screen.Warn).Records()), TimeZoneInfo.Utc);
        }
        finally
        {
            if (kept is null)
            {
                Directory.Delete(directory, recursive: true);
            }
        }
    }
}
