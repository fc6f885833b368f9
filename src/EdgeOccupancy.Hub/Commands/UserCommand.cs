using System.CommandLine;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class UserCommand : HubCommand
{
    private const int ShortestPassword = 12;

    private readonly Argument<string> _name = new("NAME")
    {
        Description = "Without it, the logins are listed",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string> _role;
    private readonly Option<string> _passwordFile;
    private readonly Option<bool> _remove;

    public UserCommand()
        : base("user", "Add a login for the page and the API, give it a new password, or remove it")
    {
        Add(_name);
        _role = this.Option(
            "--role",
            "viewer|operator",
            "Only an operator may send plans (default: the present role, else viewer)"
        );
        _passwordFile = this.Option("--password-file", "FILE", "Without it, a password is made up and printed");
        _remove = this.Switch("--remove", "Remove the login");
    }

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        using IFleetStore store = Open(config, mayBeNew: parsed.GetValue(_name) is not null);
        Ledger ledger = new(store);
        var accounts = ledger.Refresh().Accounts;
        if (parsed.GetValue(_name) is not { } name)
        {
            Screen.Table(
                ["name", "role"],
                accounts
                    .Values.OrderBy(account => account.Name)
                    .Select(account => new[] { account.Name, account.Role.ToString().ToLowerInvariant() })
            );
            return 0;
        }
        if (parsed.GetValue(_remove))
        {
            ledger.Append(
                new()
                {
                    Account = (
                        accounts.GetValueOrDefault(name)
                        ?? throw new InputException($"There is no login \"{name}\". `edgeocc-hub user` lists them.")
                    ) with
                    {
                        Hash = null,
                    },
                }
            );
            return 0;
        }
        if (name.Length is 0 or > 64 || name.Any(letter => letter == ':' || char.IsControl(letter)))
        {
            throw new InputException("A name has 1 to 64 characters, and no colon. Choose another.");
        }
        Role role = parsed.Choice<Role>(_role) ?? accounts.GetValueOrDefault(name)?.Role ?? Role.Viewer;
        string? given = parsed.Get(_passwordFile, path =>
            Formats.Input.TextFile.Read(path, Screen.Warn).TrimEnd('\n') is { Length: >= ShortestPassword } text
                ? text
                : throw new InputException($"The password is too short. Use at least {ShortestPassword} characters.")
        );
        string password = given ?? Passwords.Invent();
        ledger.Append(new() { Account = new(name, role, Passwords.Hash(password, Passwords.SlowIterations)) });
        Screen.Note(
            $"{name} can now log in as "
                + $"{role.ToString().ToLowerInvariant()}.{(given is null ? " This password is shown only once:" : "")}"
        );
        if (given is null)
        {
            Screen.Line(password);
        }
        return 0;
    }
}
