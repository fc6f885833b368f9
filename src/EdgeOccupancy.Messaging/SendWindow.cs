namespace EdgeOccupancy.Messaging;

/// <summary>
/// How many entries go out together on one connection. More hide the round trip, but on a slow link they hold up
/// fresh records and the keep-alive, and all go again after a cut. It begins with one, so that a message at which the
/// broker closes the connection is soon sent alone, and known.
/// </summary>
internal sealed class SendWindow
{
    private const int MostEntries = 64;
    private static readonly TimeSpan Quick = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Slow = TimeSpan.FromSeconds(4);

    public int Entries { get; private set; } = 1;

    /// <param name="took">Until the last of the entries was acknowledged.</param>
    public void Note(int entries, TimeSpan took)
    {
        if (took > Slow)
        {
            Entries = Math.Max(1, (int)(entries * (Quick / took)));
        }
        else if (took < Quick && entries >= Entries)
        {
            Entries = Math.Min(MostEntries, 2 * Entries);
        }
    }
}
