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
            var byName = accounts.Values.Where(account => account.IsPerson).OrderBy(account => account.Name);
            Screen.Table(["name", "role"], byName.Select(account => new[] { account.Name, account.RoleName }));
            return 0;
        }
        Account.RequireSoundName(name);
        Sessions sessions = new(ledger, TimeProvider.System);
        if (parsed.GetValue(_remove))
        {
            Account removed = accounts.GetValueOrDefault(name)
                ?? throw new InputException($"There is no login \"{name}\". `edgeocc-hub user` lists them.");
            ledger.Append(new() { Account = removed with { Hash = null } });
            sessions.RemoveEnded();
            LastLogin.WarnIfGone(config, ledger.State);
            return 0;
        }
        Role role = parsed.Choice<Role>(_role) ?? accounts.GetValueOrDefault(name)?.Role ?? Role.Viewer;
        string? given = parsed.Get(_passwordFile, ReadPassword);
        string password = given ?? Passwords.Invent();
        Account login = new(name, role, Passwords.Hash(password, Passwords.SlowIterations));
        ledger.Append(new() { Account = login });
        sessions.RemoveEnded();
        string warning = given is null ? " This password is shown only once:" : "";
        Screen.Note($"{name} can now log in as {login.RoleName}.{warning}");
        if (given is null)
        {
            Screen.Line(password);
        }
        return 0;
    }

    private static string ReadPassword(string path)
    {
        string password = Formats.Input.TextFile.Read(path, Screen.Warn).TrimEnd('\n');
        if (password.Length < ShortestPassword)
        {
            throw new InputException($"The password is too short. Use at least {ShortestPassword} characters.");
        }
        return password;
    }
}
