namespace EdgeOccupancy.Scoring;

/// <summary>A receiver drawn at random, from a good one to a poor one. The stand-in's README explains each line.</summary>
internal sealed class Equipment
{
    private const double RateHz = 2.4e6;
    private const double FullScaleLsb = 128;

    /// <summary>Of rounding to whole steps of the converter.</summary>
    private const double RoundingVariance = 1 / 12.0;

    public Equipment(Random random, bool mayBeOffFrequency)
    {
        double frontLsb = random.Between(0.8, 2.5);
        double backLsb = frontLsb * random.Between(0, 0.8);
        double variance = (frontLsb * frontLsb) + (backLsb * backLsb) + RoundingVariance;
        NoiseDbfs = 10 * Math.Log10(2 * variance / (FullScaleLsb * FullScaleLsb) * AirScene.StepHz / RateHz);
        RetuneS = random.Across(0.003, 0.08);
        double ppm = mayBeOffFrequency && random.OneIn(3) ? random.Between(-60, 60) : random.Between(-1, 1);
        Lines =
        [
            $"noise_lsb {frontLsb:0.000}",
            $"back_noise_lsb {backLsb:0.000}",
            $"retune_s {RetuneS:0.0000}",
            $"regain_s {random.Across(0.001, 0.1):0.0000}",
            $"gain_slope {random.Between(0.8, 1.2):0.00}",
            $"gain_before_mixer {random.OneOf(0, 0.5, 1, random.NextDouble()):0.00}",
            $"intercept_dbfs {NoiseDbfs + random.Between(105, 125):0.0}",
            $"droop_db {random.Between(0, 5):0.0}",
            $"stop_band_db {random.Between(40, 70):0}",
            $"phase_noise_dbc {random.Between(-110, -92):0}",
            random.OneIn(3) ? $"mirror_db {random.Between(28, 50):0}" : $"image_db {random.Between(55, 75):0}",
            $"ppm {ppm:0.0}",
            .. Enumerable.Range(0, random.Next(4)).Select(_ => Spur(random)),
        ];
    }

    /// <summary>In one channel.</summary>
    public double NoiseDbfs { get; }

    public double RetuneS { get; }

    public string[] Lines { get; }

    private string Spur(Random random) =>
        $"spur {random.OneOf(-1, 1) * random.Between(40e3, 900e3):0} {NoiseDbfs + random.Between(3, 18):0.0}";
}
