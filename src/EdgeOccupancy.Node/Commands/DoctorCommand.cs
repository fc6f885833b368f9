using System.CommandLine;
using EdgeOccupancy.Core.Text;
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
            Doctor doctor = new(NodeConfig.Load(parsed.GetValue(config), Screen.Warn), new());
            foreach (Check check in doctor.Examine())
            {
                string verdict = check.Verdict.Word();
                if (check.Verdict == Verdict.Problem)
                {
                    verdict = "PROBLEM";
                    exitCode = 1;
                }
                Screen.Line($"{verdict.PadRight(9)}{check.Subject.PadRight(15)} {check.Text}");
            }
            return exitCode;
        });
    }
}
