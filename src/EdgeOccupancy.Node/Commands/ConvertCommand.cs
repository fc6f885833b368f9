using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Text;
using EdgeOccupancy.Formats.Importing;
using EdgeOccupancy.Formats.Input;
using EdgeOccupancy.Formats.Sm1809;
using EdgeOccupancy.Formats.Sweeps;
using EdgeOccupancy.Node.Configuration;

namespace EdgeOccupancy.Node.Commands;

internal sealed class ConvertCommand : Command
{
    public ConvertCommand()
        : base("convert", "Write a sweep log in the exchange format of ITU-R SM.1809")
    {
        Argument<string> input = new("FILE")
        {
            Description = "A sweep log, gzipped or not, or a folder of traces; - is standard input",
        };
        Add(input);
        Option<string> output = this.Option("--out", "FILE", "Where to write it (default: standard output)");
        Option<string> config = this.Option(
            "--config",
            "FILE",
            "Take the site from its [site] table, and apply its [calibration]"
        );
        Option<string> zone = this.Option(
            "--timezone",
            "ZONE",
            "Of the log's times, like Europe/Berlin (default: this machine's)"
        );
        Option<string> dateOrder = this.Option("--date-order", "dmy|mdy", "How to read a date like 03/04/2026");
        SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(input);
            string outputPath = parsed.GetValue(output) ?? "-";
            OutputFile.RequireReplaceable(outputPath, "FileType");
            bool bothAreFiles = outputPath != "-" && outputPath != "" && path != "";
            if (bothAreFiles && Path.GetFullPath(outputPath) == Path.GetFullPath(path))
            {
                throw new InputException("--out names the log itself, which would be lost. Choose another name.");
            }
            var (site, calibration) = parsed.GetValue(config) is { } configPath
                ? NodeConfig.ReadForFiles(configPath, Screen.Warn)
                : (null, Calibration.None);
            LogOptions options = new(parsed.Get(zone, UtcTime.ParseZone), parsed.Choice<DateOrder>(dateOrder));
            long scans = 0;
            void Convert(InputFile file, SweepLog log)
            {
                file.ReadAs(log.Description);
                Screen.WithProgress($"Converting {file.Name}", progress =>
                    OutputFile.Write(outputPath, stream =>
                        scans = Sm1809Conversion.Run(file, log, site, calibration, stream, () =>
                            progress(file.ReadShare)
                        )
                    )
                );
            }
            new FileSet([path], Screen.Warn, Screen.Tell).UseAsLog(options, Convert);
            Screen.Note($"Wrote {Quantity.Count(scans, "scan")}.");
        });
    }
}
