using System.CommandLine;
using EdgeOccupancy.Node.Configuration;
using EdgeOccupancy.Node.Diagnosis;

namespace EdgeOccupancy.Node.Commands;

internal sealed class DoctorCommand : Command
{
    public DoctorCommand()
        : base("doctor", "Check configuration, receiver, clock, disk and broker, and say how to fix them")
    {
        Option<string> config = this.Option(
            "--config",
            "FILE",
            $"The node's configuration (default: {NodeConfig.UsualName})"
        );
        SetAction(parsed =>
        {
            int exitCode = 0;
            foreach (Check check in new Doctor(NodeConfig.Load(parsed.GetValue(config), Screen.Warn), new()).Examine())
            {
                Screen.Line(
                    $"{(check.Verdict == Verdict.Problem ? "PROBLEM" : check.Verdict.ToString().ToLowerInvariant()), -9}{check.Subject, -15} "
                        + $"{check.Text}"
                );
                exitCode = check.Verdict == Verdict.Problem ? 1 : exitCode;
            }
            return exitCode;
        });
    }
}
