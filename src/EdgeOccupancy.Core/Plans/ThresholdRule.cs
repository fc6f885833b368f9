using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Core.Plans;

/// <summary>A fixed level, or a margin over the noise floor. A channel is busy strictly above it.</summary>
internal readonly record struct ThresholdRule(double Db, bool OverNoise)
{
    public static ThresholdRule Default => Margin(5);

    public static ThresholdRule Fixed(double levelDb) => new(levelDb, OverNoise: false);

    public static ThresholdRule Margin(double marginDb) => new(marginDb, OverNoise: true);

    public static ThresholdRule ParseFixed(string text) => Fixed(Quantity.ParseNumber(text, -199, 180));

    public static ThresholdRule ParseMargin(string text) => Margin(Quantity.ParseNumber(text, 1, 60));

    public double LevelDb(double noiseDb) => OverNoise ? noiseDb + Db : Db;

    public override string ToString() => OverNoise ? $"noise + {Db} dB" : $"{Db} dB";
}
