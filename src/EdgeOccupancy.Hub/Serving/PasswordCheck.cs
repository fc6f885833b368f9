using System.Net;
using System.Net.Sockets;
using EdgeOccupancy.Hub.Fleet;

namespace EdgeOccupancy.Hub.Serving;

/// <summary>
/// Checks passwords, and limits wrong ones. The limits are by the client's address, so a guesser locks out nobody
/// elsewhere.
/// </summary>
internal sealed class PasswordCheck(TimeProvider time, Action<string> warn)
{
    private const int MostVerdicts = 10_000;

    /// <summary>An unknown name takes as long as a wrong password.</summary>
    private static readonly string Decoy = $"$7${Passwords.SlowIterations}$AAAAAAAAAAAAAAAA$";

    private readonly Allowance _atOneName = new(atOnce: 5, TimeSpan.FromMinutes(1), time);
    private readonly Allowance _atAllNames = new(atOnce: 30, TimeSpan.FromSeconds(20), time);

    /// <summary>
    /// Basic authentication repeats the password with every request. A repeat is not hashed again, and is no new guess.
    /// </summary>
    private readonly Dictionary<string, Lazy<bool>> _verdicts = [];
    private readonly Lock _gate = new();
    private readonly Lock _hashing = new();

    /// <returns>The user, or null. With a wait, the password was not looked at.</returns>
    public (Account? User, TimeSpan Wait) Try(FleetState state, string name, string password, IPAddress client)
    {
        Account? user = state.Accounts.GetValueOrDefault(name) is { IsPerson: true } person ? person : null;
        string hash = user?.Hash ?? Decoy;
        string network = NetworkOf(client);
        string nameDigest = Passwords.Digest(name);
        string nameKey = $"{network} {nameDigest}";
        string attempt = Passwords.Digest($"{nameDigest}\n{hash}\n{password}");
        Lazy<bool> verdict;
        bool isNew;
        lock (_gate)
        {
            if (WaitOf(network, nameKey) is { Ticks: > 0 } wait)
            {
                return (null, wait);
            }
            isNew = !_verdicts.ContainsKey(attempt);
            if (isNew)
            {
                // Paid in advance, or guesses that arrive together would all pass the limit.
                _atOneName.Spend(nameKey);
                _atAllNames.Spend(network);
                Remember(attempt, new(() => MatchesInTurn(password, hash)));
            }
            verdict = _verdicts[attempt];
        }
        bool matches = verdict.Value;
        if (isNew)
        {
            Settle(network, nameKey, matches);
        }
        return (matches ? user : null, TimeSpan.Zero);
    }

    /// <summary>One IPv6 client has a whole /64 to choose from.</summary>
    private static string NetworkOf(IPAddress client)
    {
        if (client.AddressFamily != AddressFamily.InterNetworkV6)
        {
            return $"{client}";
        }
        byte[] bytes = client.GetAddressBytes();
        bytes.AsSpan(8).Clear();
        return $"{new IPAddress(bytes)}/64";
    }

    private TimeSpan WaitOf(string network, string nameKey) =>
        TimeSpan.FromTicks(Math.Max(_atOneName.WaitOf(nameKey).Ticks, _atAllNames.WaitOf(network).Ticks));

    private void Remember(string attempt, Lazy<bool> verdict)
    {
        if (_verdicts.Count >= MostVerdicts)
        {
            _verdicts.Clear();
        }
        _verdicts[attempt] = verdict;
    }

    private void Settle(string network, string nameKey, bool matched)
    {
        lock (_gate)
        {
            if (matched)
            {
                _atOneName.Refund(nameKey);
                _atAllNames.Refund(network);
            }
            else if (WaitOf(network, nameKey) > TimeSpan.Zero)
            {
                // The name is left out, since people type their password there by mistake.
                warn($"Too many wrong passwords came from {network}. It has to wait between attempts.");
            }
        }
    }

    /// <summary>Guesses take turns, and so get one core at most.</summary>
    private bool MatchesInTurn(string password, string hash)
    {
        lock (_hashing)
        {
            return Passwords.Matches(password, hash);
        }
    }
}
