using System.CommandLine;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Storing;

namespace EdgeOccupancy.Hub.Commands;

internal sealed class TokenCommand : HubCommand
{
    private readonly Argument<string> _name = new("NAME")
    {
        Description = "Without it, the tokens are listed",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string> _role;
    private readonly Option<string> _lifetime;
    private readonly Option<bool> _remove;

    public TokenCommand()
        : base("token", "Make a token for a script, replace it, or revoke it")
    {
        Add(_name);
        _role = this.Option("--role", "viewer|operator", "Only an operator may send plans (default: viewer)");
        _lifetime = this.Option("--for", "DURATION", "How long it works, like 90d (default: until it is revoked)");
        _remove = this.Switch("--remove", "Revoke the token");
    }

    protected override int Run(ParseResult parsed, HubConfig config)
    {
        string? name = parsed.GetValue(_name);
        bool removes = parsed.GetValue(_remove);
        if (name is null && removes)
        {
            throw new InputException("Name the token to revoke. `edgeocc-hub token` lists them.");
        }
        using IFleetStore store = Open(config, mayBeNew: name is not null && !removes);
        Ledger ledger = new(store);
        var accounts = ledger.Refresh().Accounts;
        if (name is null)
        {
            var tokens = accounts.Values.Where(account => account.IsToken).OrderBy(token => token.Name);
            Screen.Table(["name", "role", "expires"], tokens.Select(RowOf));
            return 0;
        }
        Account.RequireSoundName(name);
        Account? present = accounts.GetValueOrDefault(Account.TokenPrefix + name);
        if (removes)
        {
            Account removed = present
                ?? throw new InputException($"There is no token \"{name}\". `edgeocc-hub token` lists them.");
            ledger.Append(new() { Account = removed with { Hash = null } });
            Screen.Note($"The token {name} is revoked.");
            LastLogin.WarnIfGone(config, ledger.State);
            return 0;
        }
        Role role = parsed.Choice<Role>(_role) ?? Role.Viewer;
        string secret = $"edgeocc_{Passwords.Invent()}";
        Account made = new(Account.TokenPrefix + name, role, Passwords.Digest(secret))
        {
            ExpiresUtc = DateTime.UtcNow + parsed.Value(_lifetime, Quantity.ParseDuration),
        };
        ledger.Append(new() { Account = made });
        if (!accounts.Values.Any(account => account.IsPerson))
        {
            Screen.Warn("The page needs a login from now on, and there is none. Add one with `edgeocc-hub user NAME`.");
        }
        if (present is not null)
        {
            Screen.Note($"The earlier one is revoked. It had the role {present.RoleName}, and {EndOf(present)}.");
        }
        Screen.Note($"The token {name} has the role {made.RoleName}, and {EndOf(made)}. It is shown only once:");
        Screen.Line(secret);
        return 0;
    }

    private static string EndOf(Account token) =>
        token.ExpiresUtc is { } expiresUtc ? $"an end at {UtcTime.Iso(expiresUtc)}" : "no end";

    private static string[] RowOf(Account token) =>
        [
            token.Name[Account.TokenPrefix.Length..],
            token.RoleName,
            token.ExpiresUtc is { } expiresUtc ? UtcTime.Iso(expiresUtc) : "never",
        ];
}
