using EdgeOccupancy.Formats.Iq;

namespace EdgeOccupancy.UnitTests;

public class RecordingTests
{
    [Theory]
    [InlineData("g001_433.92M_250k.cu8", 433.92e6, 250e3)]
    [InlineData("wmbus_868.625M_2400k.cs16.gz", 868.625e6, 2.4e6)]
    [InlineData("x_2M4_868.95M.cf32", 868.95e6, 2.4e6)]
    [InlineData("hf_7.1MHz_10Msps.cs8", 7.1e6, 10e6)]
    [InlineData("x_433,92M_250k.cu8", 433.92e6, 250e3)]
    [InlineData("x_433.92M.cu8", 433.92e6, null)]
    [InlineData("take_2.cu8", null, null)]
    public void A_name_gives_centre_and_rate(string name, double? centerHz, double? rateHz)
    {
        using Formats.Input.InputFile file = new(name, Stream.Null, Assert.Fail);
        IqFacts facts = RecordingName.Read(file, TimeZoneInfo.Utc);
        Assert.Equal((centerHz, rateHz), (facts.CenterHz, facts.SampleRateHz));
    }

    [Theory]
    [InlineData("cu8")]
    [InlineData("cs8")]
    [InlineData("cs16")]
    [InlineData("cf32")]
    public void A_signal_on_the_tuned_centre_is_measured_and_the_offset_is_not(string format)
    {
        byte[] iq = Signals
            .Noise(200_000, -30, seed: 1)
            .WithTone(0, -30)
            .WithTone(0, -10, n => n < 60_000)
            .Encode(format);

        var channels = Recorded
            .Import(iq, new([], ThresholdRule.Default) { Iq = new(StartUtc: Logs.Start) }, $"x_433.92M_250k.{format}")
            .Channels;

        Assert.Equal([0, 0, 0, 60, 0, 0, 0], channels.Select(each => each.Total.Busy));
        Assert.Equal((433_920_000, 200), (channels[3].Channel.FrequencyHz, channels[3].Total.Observations));
        Assert.Equal(-10, channels[3].Total.LevelMaxDb, 0.2);
    }

    [Fact]
    public void Samples_that_never_change_are_not_observed()
    {
        byte[] iq =
        [
            .. Signals.Noise(100_000, -30, seed: 1).WithTone(0.1, -10, n => n < 30_000).Encode("cu8"),
            .. Enumerable.Repeat((byte)127, 200_000),
        ];
        Tally total = Recorded.Import(iq, Recorded.Options(-20), "x_433.92M_250k.cu8").Channels[4].Total;
        Assert.Equal((100, 30), (total.Observations, total.Busy));
    }

    [Fact]
    public void A_missing_fact_is_asked_for_by_its_flag()
    {
        string message = Assert
            .Throws<InputException>(() => Recorded.Import(new byte[9000], name: "x_433.92M.cu8"))
            .Message;
        Assert.Contains("--rate", message);
        Assert.DoesNotContain("--center", message);
    }
}
