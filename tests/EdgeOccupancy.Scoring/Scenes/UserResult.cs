namespace EdgeOccupancy.Scoring;

/// <summary>One user's channel, held against the truth. All figures are percentages or points.</summary>
/// <param name="LeastPct">Of the looks, those in which it was on throughout.</param>
/// <param name="MostPct">Those in which it was on at all.</param>
/// <param name="WholeTimePct">Its share of the time, whether looked at or not.</param>
internal sealed record UserResult(
    Transmitter User,
    ChannelSummary Found,
    double LeastPct,
    double MostPct,
    double WholeTimePct
)
{
    public double OwnPct => double.IsNaN(Found.Total.OwnPct) ? 0 : Found.Total.OwnPct;

    /// <summary>What it reads too low by, beyond the time that is said to be masked.</summary>
    public double LossPoints => Math.Max(0, LeastPct - OwnPct - MaskedPct);

    public double ErrorPoints => Math.Max(LossPoints, OwnPct - MostPct);

    /// <summary>It includes the error of sampling, which no rule can mend.</summary>
    public double WholeTimeErrorPoints => Math.Abs(OwnPct - WholeTimePct);

    private double MaskedPct => 100 * Found.Total.Occupancy.MaskedS / Found.Total.Occupancy.LookedAtS;

    public static UserResult Of(Transmitter user, ChannelSummary found, LookTimes times, double fromS, double toS)
    {
        (bool Wholly, bool Partly)[] looks =
        [
            .. times
                .Of(user.Channel)
                .Where(look => look.FromS >= fromS)
                .Select(look => user.Rhythm.During(look.FromS, look.ToS)),
        ];
        return new(
            user,
            found,
            LeastPct: 100.0 * looks.Count(look => look.Wholly) / looks.Length,
            MostPct: 100.0 * looks.Count(look => look.Partly) / looks.Length,
            WholeTimePct: 100 * user.Rhythm.OnS(fromS, toS) / (toS - fromS)
        );
    }

    public override string ToString() =>
        $"channel {User.Channel}, {User.Kind} at {User.Dbfs:0} dBFS: on in {LeastPct:0.0} to {MostPct:0.0} % of the "
        + $"looks, read {OwnPct:0.0} % {string.Join(' ', Found.Flags.Names())}";
}
