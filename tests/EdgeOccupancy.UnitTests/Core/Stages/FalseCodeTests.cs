using EdgeOccupancy.Core.Stages.Identifying;
using static EdgeOccupancy.UnitTests.Modulated;

namespace EdgeOccupancy.UnitTests;

[Trait("Speed", "Slow")]
public class FalseCodeTests
{
    /// <summary>Frames of 20 to 60 ms have steady lines on or near tones such as 100.0 and 233.6 Hz.</summary>
    [Theory]
    [InlineData(4, 4800, 144, 1)]
    [InlineData(4, 4800, 144, 0.6)]
    [InlineData(4, 4800, 288, 1)]
    [InlineData(4, 4800, 96, 1)]
    [InlineData(4, 2400, 96, 1)]
    [InlineData(2, 4800, 96, 0.75)]
    [InlineData(2, 1200, 36, 1)]
    public void The_rhythm_of_a_digital_signal_is_no_tone(int levels, int baud, int frameSymbols, double fixedShare)
    {
        List<string> wrong = [];
        for (int seed = 0; seed < 12; seed++)
        {
            double outerHz = 1050 + (800 * (seed % 4));
            double overNoiseDb = 12 + (12 * (seed % 3));
            Identity[] heard = Fsk(seed, levels, baud, outerHz, frameSymbols, fixedShare).Identified(overNoiseDb, seed);

            Assert.NotEmpty(heard);
            wrong.AddRange(heard.Where(each => each.Code.IsKnown).Select(each => $"seed {seed}: {each.Code}"));
        }
        Assert.Empty(wrong);
    }

    [Theory]
    [InlineData(4, 4800, 1944)]
    [InlineData(4, 4800, 3200)]
    [InlineData(4, 2400, 1050)]
    [InlineData(2, 4800, 1200)]
    public void Data_whose_deviation_changes_is_not_fm(int levels, int baud, double outerHz)
    {
        double[] data = Fsk(seed: 3, levels, baud, outerHz, frameSymbols: 192, fixedShare: 0.05);

        // It begins with a bare carrier.
        Array.Clear(data, 0, data.Length / 5);

        Assert.Equal([new(SignalKind.Unknown)], data.Identified(overNoiseDb: 30));
    }

    /// <summary>A mirrored spectrum turns the sync of a voice burst into that of data, with speech beside it.</summary>
    [Fact]
    public void Random_bits_beside_the_syncs_of_a_long_call_give_no_colour_code()
    {
        const long DataSync = 0xDFF57D75DF5D;
        int[] levels = [1, 3, -1, -3];
        int[] sync = [.. Enumerable.Range(0, 24).Select(k => levels[(DataSync >> (46 - (2 * k))) & 3])];
        Random random = new(8);
        for (int call = 0; call < 500; call++)
        {
            FrameReader reader = new();
            for (int burst = 0; burst < 200; burst++)
            {
                int[] symbols = [.. random.GetItems(levels, 8), .. sync, .. random.GetItems(levels, 8)];
                reader.Read([.. symbols.SelectMany(level => Enumerable.Repeat(648f * level, 5))], middleHz: 0);
            }

            Assert.Equal(default, reader.Result?.Code ?? default);
        }
    }

    [Theory]
    [InlineData(67.0, 250, 12)]
    [InlineData(100.0, 250, 12)]
    [InlineData(199.5, 250, 12)]
    [InlineData(233.6, 350, 10)]
    [InlineData(250.3, 750, 30)]
    public void A_real_tone_is_read_when_it_is_weak_and_with_or_without_speech(
        double toneHz,
        double deviationHz,
        double overNoiseDb
    )
    {
        Identity sent = new(SignalKind.Fm, new(CodeSystem.Ctcss, (int)Math.Round(10 * toneHz)));
        double[] tone = Tone(toneHz, deviationHz);

        Assert.Equal([sent], tone.Identified(overNoiseDb));
        Assert.Equal([sent], tone.Plus(Speech(pitchHz: 140, peakHz: 2100)).Identified(overNoiseDb));
    }

    /// <summary>A product 2A-B carries the tone of A at twice the deviation of that of B.</summary>
    [Fact]
    public void A_mixing_product_gets_the_tone_of_neither_parent() =>
        Assert.Equal([new(SignalKind.Unknown)], Tone(123.0, 700).Plus(Tone(88.5, 350)).Identified(overNoiseDb: 30));

    [Theory]
    [InlineData(12)]
    [InlineData(30)]
    public void A_real_DCS_code_is_read_with_or_without_speech(double overNoiseDb)
    {
        Identity sent = new(SignalKind.Fm, new(CodeSystem.Dcs, Convert.ToInt32("245", 8)));
        double[] code = Dcs(sent.Code.Value, deviationHz: 350);

        Assert.Equal([sent], code.Identified(overNoiseDb));
        Assert.Equal([sent], code.Plus(Speech(pitchHz: 140, peakHz: 2100)).Identified(overNoiseDb));
    }

    [Theory]
    [InlineData("dmr_remodulated_450M_48k.cu8", "CC 2")]
    [InlineData("dstar_remodulated_450M_48k.cu8", "")]
    public void A_real_digital_signal_is_not_fm_and_has_its_own_code_or_none(string name, string code)
    {
        Identity[] heard = HeardIn(File.ReadAllBytes(Repository.Recording($"field/{name}")), name, 450e6);

        Assert.NotEmpty(heard);
        Assert.DoesNotContain(heard, each => each.Kind == SignalKind.Fm);
        Assert.All(heard, each => Assert.Contains(each.Code.ToString(), (string[])["", code]));
    }
}
