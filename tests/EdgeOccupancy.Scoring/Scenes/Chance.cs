namespace EdgeOccupancy.Scoring;

internal static class Chance
{
    public static double Between(this Random random, double low, double high) =>
        double.Lerp(low, high, random.NextDouble());

    /// <summary>Each factor of ten is as likely as the next.</summary>
    public static double Across(this Random random, double low, double high) =>
        Math.Exp(random.Between(Math.Log(low), Math.Log(high)));

    public static bool OneIn(this Random random, int cases) => random.Next(cases) == 0;

    public static T OneOf<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];
}
