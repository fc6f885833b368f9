using System.CommandLine;
using EdgeOccupancy.Node.Commands;
using EdgeOccupancy.Receivers;

RootCommand root = new("Measures how busy radio channels are (ITU-R SM.1793). To see it without a radio: edgeocc demo")
{
    new DemoCommand(),
    new InitCommand(),
    new DevicesCommand(),
    new PlanCommand(),
    new RunCommand(),
    new StatusCommand(),
    new DoctorCommand(),
    new AnalyzeCommand(),
    new ExportCommand(),
    new ReportCommand(),
    new ConvertCommand(),
    new CalibrateCommand(),
    new BenchmarkCommand(),
    new ReadCardCommand(),
    new SimulateHistoryCommand(),
};
return CommandLine.Run(root, args, error => error is ReceiverException);
