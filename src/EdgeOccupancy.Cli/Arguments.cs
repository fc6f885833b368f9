using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Cli;

/// <summary>
/// Options are taken as text and handed to the same parsers as the configuration, so both give the same advice.
/// </summary>
internal static class Arguments
{
    public static Option<string> Option(
        this Command command,
        string name,
        string value,
        string description,
        bool required = false
    )
    {
        Option<string> option = new(name)
        {
            HelpName = value,
            Description = description,
            Required = required,
        };
        command.Add(option);
        return option;
    }

    public static Option<string[]> Repeatable(this Command command, string name, string value, string description)
    {
        Option<string[]> option = new(name) { HelpName = value, Description = description };
        command.Add(option);
        return option;
    }

    public static Option<bool> Switch(this Command command, string name, string description)
    {
        Option<bool> option = new(name) { Description = description };
        command.Add(option);
        return option;
    }

    public static T? Get<T>(this ParseResult parsed, Option<string> option, Func<string, T> parse)
        where T : class => parsed.GetValue(option) is { } text ? Blame(option, text, parse) : null;

    public static T? Value<T>(this ParseResult parsed, Option<string> option, Func<string, T> parse)
        where T : struct => parsed.GetValue(option) is { } text ? Blame(option, text, parse) : null;

    public static T[] All<T>(this ParseResult parsed, Option<string[]> option, Func<string, T> parse) =>
        [.. (parsed.GetValue(option) ?? []).Select(text => Blame(option, text, parse))];

    public static T? Choice<T>(this ParseResult parsed, Option<string> option)
        where T : struct, Enum => parsed.Value(option, Spelling.Choice<T>);

    /// <summary>
    /// The library would take a mistyped option for a file's name, and answer other mistakes with the whole help and
    /// exit 1.
    /// </summary>
    public static void RejectMistakes(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string subcommand = command is RootCommand ? "" : $"{command.Name} ";
        string help = $"See `{RootCommand.ExecutableName} {subcommand}--help`.";
        if (parsed.Action is not (ParseErrorAction or null) && parsed.Action != command.Action)
        {
            return;
        }
        IEnumerable<string> fileNames = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value);
        var mistypedOptions = fileNames.Where(name => name.StartsWith("--", StringComparison.Ordinal));
        string? unknown = parsed.UnmatchedTokens.Concat(mistypedOptions).FirstOrDefault();
        if (unknown is not null)
        {
            var knownNames = command.Children.Where(child => child is not Argument).Select(child => child.Name);
            string? near = Spelling.Nearest(unknown, knownNames);
            string remedy = near is null ? help : $"Did you mean {near}?";
            throw new InputException($"\"{unknown}\" is not understood here. {remedy}");
        }
        if (parsed.Errors is [var error, ..])
        {
            throw new InputException($"{error.Message} {help}");
        }
    }

    private static T Blame<T>(Option option, string text, Func<string, T> parse)
    {
        try
        {
            return parse(text);
        }
        catch (InputException error)
        {
            throw new InputException($"{option.Name}: {error.Message}");
        }
    }
}
