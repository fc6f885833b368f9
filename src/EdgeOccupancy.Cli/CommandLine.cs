using System.CommandLine;
using EdgeOccupancy.Core;

namespace EdgeOccupancy.Cli;

internal static class CommandLine
{
    /// <param name="isExplained">Says which other exceptions carry a message for the user.</param>
    /// <returns>The exit code.</returns>
    public static int Run(RootCommand root, string[] args, Func<Exception, bool> isExplained)
    {
        try
        {
            // A file may be named @something.
            ParseResult parsed = root.Parse(
                args.Length == 0 ? ["--help"] : args,
                new() { ResponseFileTokenReplacer = null }
            );
            Arguments.RejectMistakes(parsed);
            return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (Exception error)
        {
            bool isForUser = IsForUser(error) || isExplained(error);
            Screen.Error(isForUser ? error.Message : DescribeFault(error, root.Name));
            return error is InputException ? 2 : 1;
        }
    }

    private static bool IsForUser(Exception error) =>
        error is InputException or IOException or UnauthorizedAccessException or InvalidDataException;

    private static string DescribeFault(Exception error, string program)
    {
        if (Environment.GetEnvironmentVariable("EDGEOCC_TRACE") is not null)
        {
            return error.ToString();
        }
        return $"{error.Message} This is a fault in {program}; please report it, with EDGEOCC_TRACE=1 set.";
    }
}
