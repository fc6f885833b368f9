namespace EdgeOccupancy.Core.Plans;

internal static class Airband
{
    public const double ThirdHz = 25_000 / 3.0;

    public static bool IsThird(double hz) => hz is >= 8330 and <= 8334;

    /// <summary>
    /// In the airband, a number that ends in 05, 10 or 15 past a multiple of 25 kHz is no frequency, but names a third
    /// of that channel.
    /// </summary>
    public static (long Hz, bool IsThird) TrueFrequency(double namedHz)
    {
        long hz = (long)Math.Round(namedHz);
        long pastHz = hz % 25_000;
        bool isAirband = hz is >= 118_000_000 and < 137_000_000;
        if (isAirband && pastHz is 5000 or 10_000 or 15_000)
        {
            long thirds = (pastHz / 5000) - 1;
            return (hz - pastHz + (long)Math.Round(thirds * ThirdHz), true);
        }
        bool liesOnThird = pastHz is (>= 8300 and <= 8340) or (>= 16_660 and <= 16_700);
        return (hz, isAirband && liesOnThird);
    }
}
