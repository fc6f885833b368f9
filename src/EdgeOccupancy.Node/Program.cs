using System.CommandLine;
using EdgeOccupancy.Core;
using EdgeOccupancy.Node.Commands;
using EdgeOccupancy.Node.Terminal;
using EdgeOccupancy.Receivers;

RootCommand root = new("Measures how busy radio channels are (ITU-R SM.1793). To see it without a radio: edgeocc demo")
{
    new DemoCommand(), new InitCommand(), new DevicesCommand(), new PlanCommand(), new RunCommand(), new StatusCommand(), new DoctorCommand(),
    new AnalyzeCommand(), new ExportCommand(), new ReportCommand(), new ConvertCommand(), new CalibrateCommand(),
};
try
{
    // A file may be named @something.
    ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
    Arguments.RejectMistakes(parsed);
    return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (Exception error)
{
    Screen.Error(error is InputException or IOException or UnauthorizedAccessException or InvalidDataException or ReceiverException ? error.Message
        : Environment.GetEnvironmentVariable("EDGEOCC_TRACE") is null ? $"{error.Message} This is a fault in edgeocc; please report it, with EDGEOCC_TRACE=1 set."
        : error.ToString());
    return error is InputException ? 2 : 1;
}
