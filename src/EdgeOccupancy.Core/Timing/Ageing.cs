namespace EdgeOccupancy.Core.Timing;

/// <summary>
/// The time by which the age of records is judged. It goes back with the clock at once, but follows a leap forward
/// only as the node runs: a day for each day. So no false date, early or late, makes a record old at a stroke.
/// Time in which the node was off is a leap too, since only the clock tells of it.
/// </summary>
/// <param name="SeenUtc">What the trusted clock last said.</param>
/// <param name="Utc">Never later than <paramref name="SeenUtc"/>.</param>
/// <param name="SinceLeap">How long the node has run since its clock leapt forward by more than a day.</param>
internal sealed record Ageing(DateTime SeenUtc, DateTime Utc, TimeSpan SinceLeap = default)
{
    /// <summary>Records expire by whole days, so a shorter leap changes little.</summary>
    private static readonly TimeSpan LongLeap = TimeSpan.FromDays(1);

    /// <param name="ranFor">Since <see cref="SeenUtc"/>, on the monotonic clock.</param>
    /// <param name="keep">After running this long, all from before a leap is old, whichever date was right.</param>
    public Ageing At(DateTime trustedUtc, TimeSpan ranFor, TimeSpan? keep)
    {
        bool hasLeapt = trustedUtc - SeenUtc - ranFor > LongLeap;
        TimeSpan sinceLeap = hasLeapt ? TimeSpan.Zero : SinceLeap + ranFor;
        DateTime utc = sinceLeap > keep ? trustedUtc : UtcTimes.Earlier(trustedUtc, Utc + (2 * ranFor));
        return new(trustedUtc, utc, sinceLeap);
    }
}
