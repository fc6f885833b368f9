namespace EdgeOccupancy.Hub.Serving;

/// <summary>
/// Lets each key do something <paramref name="atOnce"/> times, and then once in each <paramref name="pause"/>.
/// The caller locks.
/// </summary>
internal sealed class Allowance(int atOnce, TimeSpan pause, TimeProvider time)
{
    public const int MostKeys = 10_000;

    /// <summary>When each key has its whole allowance again, on the monotonic clock.</summary>
    private readonly Dictionary<string, TimeSpan> _wholeAt = [];

    public int KeyCount => _wholeAt.Count;

    /// <summary>Zero if the key may go on now.</summary>
    public TimeSpan WaitOf(string key)
    {
        TimeSpan wait = DebtOf(key) - (pause * (atOnce - 1));
        return wait > TimeSpan.Zero ? wait : TimeSpan.Zero;
    }

    public void Spend(string key)
    {
        if (_wholeAt.Count >= MostKeys && !_wholeAt.ContainsKey(key))
        {
            // Forgetting the least debt means that a flood of new keys frees nobody who has to wait.
            _wholeAt.Remove(_wholeAt.MinBy(each => each.Value).Key);
        }
        _wholeAt[key] = time.Monotonic() + DebtOf(key) + pause;
    }

    public void Refund(string key)
    {
        if (_wholeAt.ContainsKey(key))
        {
            _wholeAt[key] -= pause;
        }
    }

    private TimeSpan DebtOf(string key)
    {
        TimeSpan now = time.Monotonic();
        return _wholeAt.TryGetValue(key, out TimeSpan wholeAt) && wholeAt > now ? wholeAt - now : TimeSpan.Zero;
    }
}
