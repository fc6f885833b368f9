using System.Net;
using EdgeOccupancy.Hub.Fleet;
using EdgeOccupancy.Hub.Serving;
using EdgeOccupancy.Hub.Storing.Embedded;
using Microsoft.Extensions.Time.Testing;

namespace EdgeOccupancy.UnitTests;

public class AccessTests
{
    private static readonly IPAddress Client = IPAddress.Parse("192.0.2.1");

    private readonly FakeTimeProvider _time = new();

    [Fact]
    public void After_five_wrong_passwords_there_is_one_attempt_a_minute()
    {
        FleetState state = StateWith("ann");
        PasswordCheck check = new(_time, _ => { });
        double WaitS(string password) => check.Try(state, "ann", password, Client).Wait.TotalSeconds;

        Assert.Equal([0, 0, 0, 0, 0, 60], Enumerable.Range(0, 6).Select(guess => WaitS($"{guess}")).ToArray());
        _time.Advance(TimeSpan.FromSeconds(60));
        Assert.Equal("ann", check.Try(state, "ann", "right", Client).User?.Name);
        Assert.Equal((0, 60), (WaitS("sixth"), WaitS("seventh")));
    }

    [Fact]
    public void Guesses_that_arrive_together_do_not_pass_the_limit()
    {
        FleetState state = StateWith("ann");
        PasswordCheck check = new(_time, _ => { });

        var waits = ParallelEnumerable.Range(0, 200).Select(guess => check.Try(state, "ann", $"{guess}", Client).Wait);

        Assert.Equal(5, waits.Count(wait => wait == TimeSpan.Zero));
    }

    [Fact]
    public void A_script_that_repeats_an_old_password_locks_nobody_out()
    {
        FleetState state = StateWith("ann");
        PasswordCheck check = new(_time, Assert.Fail);

        Assert.All(Enumerable.Range(0, 100), _ => Assert.Null(check.Try(state, "ann", "old", Client).User));
        Assert.NotNull(check.Try(state, "ann", "right", Client).User);
    }

    [Fact]
    public void Changing_the_name_or_the_address_within_one_IPv6_network_does_not_escape_the_limit()
    {
        FleetState state = StateWith([.. Enumerable.Range(0, 31).Select(user => $"{user}")]);
        PasswordCheck check = new(_time, _ => { });
        TimeSpan WaitAt(int user) => check.Try(state, $"{user}", "wrong", IPAddress.Parse($"2001:db8::{user}")).Wait;

        Assert.Equal(30, Enumerable.Range(0, 31).Select(WaitAt).Count(wait => wait == TimeSpan.Zero));
        Assert.NotNull(check.Try(state, "0", "right", IPAddress.Parse("2001:db8:0:1::1")).User);
    }

    [Fact]
    public void A_flood_of_addresses_takes_bounded_memory_and_frees_no_guesser()
    {
        Allowance allowance = new(atOnce: 2, TimeSpan.FromMinutes(1), _time);
        allowance.Spend("guesser");
        allowance.Spend("guesser");

        for (int key = 0; key < Allowance.MostKeys + 100; key++)
        {
            allowance.Spend($"{key}");
        }

        Assert.Equal((Allowance.MostKeys, TimeSpan.FromMinutes(1)), (allowance.KeyCount, allowance.WaitOf("guesser")));
    }

    [Fact]
    public void Sessions_expire_and_do_not_pile_up()
    {
        using Scratch scratch = new();
        using EmbeddedStore store = new(scratch["hub"], collects: false, Assert.Fail);
        Ledger ledger = new(store);
        Account ann = UserNamed("ann");
        ledger.Append(new() { Account = ann });
        Sessions sessions = new(ledger, _time);
        string Begin()
        {
            _time.Advance(TimeSpan.FromMinutes(1));
            return sessions.Begin(ann);
        }
        int Stored() => new Ledger(store).Refresh().Accounts.Values.Count(account => account.IsSession);

        string[] secrets = [.. Enumerable.Range(0, 12).Select(_ => Begin())];

        Assert.Equal(secrets[2..], secrets.Where(secret => sessions.UserBy(secret) == ann));
        Assert.Equal(10, Stored());
        _time.Advance(TimeSpan.FromDays(14));
        Assert.Null(sessions.UserBy(secrets[^1]));
        Begin();
        Assert.Equal(1, Stored());
    }

    private static Account UserNamed(string name) =>
        new(name, Role.Viewer, Passwords.Hash("right", Passwords.QuickIterations));

    private static FleetState StateWith(params string[] names) =>
        names.Aggregate(new FleetState(), (state, name) => state.After(0, new() { Account = UserNamed(name) }));
}
