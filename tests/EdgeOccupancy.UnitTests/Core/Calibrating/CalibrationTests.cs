using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Node.Configuration;

namespace EdgeOccupancy.UnitTests;

public sealed class CalibrationTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public void Minus_90_dBm_at_156_8_MHz_on_a_dipole_behind_1_5_dB_of_cable_is_30_47_dBuV_per_metre()
    {
        Calibration calibration = Read(
            "unit = \"dBuV/m\"\noffset_db = -40\nantenna_gain_dbi = 2.15\ncable_loss_db = 1.5"
        );

        Recorded log = Recorded.Import(
            "2026-03-16, 12:00:00, 156300000, 157300000, 1000000.00, 1, -50.00, -50.00\n",
            Recorded.Options(30) with
            {
                Calibration = calibration,
            }
        );

        Assert.Equal(30.47, log.Channels[0].Total.LevelMaxDb, 0.011);
        Assert.Equal((1, "dBuV/m"), (log.Channels[0].Total.Busy, log.Channels[0].Channel.LevelUnit));
    }

    [Fact]
    public void Tables_are_interpolated_in_frequency_and_chosen_by_gain()
    {
        _files.Write("offsets.csv", "frequency_mhz;gain_db;offset_db\n100;20;-30\n100;30;-40\n300;30;-36,0\n");
        _files.Write("antenna.csv", "Frequency (MHz),Antenna factor (dB/m)\n100,10\n200,14\n");

        Calibration calibration = Read(
            "unit = \"dBuV/m\"\noffset_table = \"offsets.csv\"\nantenna_table = \"antenna.csv\"\npreamp_gain_db = 20"
        );

        Assert.Equal(-39 + 106.99 + 12 - 20, calibration.OffsetDb(150e6, "dBFS"), 1e-9);
        Assert.Contains(
            "antenna.csv covers",
            Assert.Throws<InputException>(() => calibration.OffsetDb(290e6, "dBFS")).Message
        );
    }

    [Fact]
    public void A_sloping_calibration_moves_no_channel_over_a_threshold_that_follows_the_noise()
    {
        Calibration sloping = new("dBm") { Offset = new("", [(100e6, -60), (100.3875e6, -29)]) };

        var channels = Recorded
            .Import(
                Logs.RtlPower(Logs.Every(10, 3), (_, step) => step == 5 ? -43 : -50),
                Recorded.Options() with
                {
                    Threshold = ThresholdRule.Default,
                    Calibration = sloping,
                }
            )
            .Channels;

        Assert.Equal(
            [100_062_500],
            channels.Where(each => each.Total.Busy > 0).Select(each => each.Channel.FrequencyHz)
        );
        Assert.All(channels.Index(), each => Assert.Equal(-45 - 60 + each.Index, each.Item.Total.ThresholdDb, 0.5));
    }

    [Theory]
    [InlineData("unit = \"dBm\"", "offset_db")]
    [InlineData("offset_db = -40", "needs unit")]
    [InlineData("unit = \"dBuV/m\"\noffset_db = -40", "needs the antenna")]
    [InlineData("unit = \"dBm\"\noffset_db = -40\nantenna_gain_dbi = 2", "no effect")]
    public void Levels_are_never_called_calibrated_without_what_it_takes(string lines, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(lines).OffsetDb(100e6, "dB")).Message);

    [Fact]
    public void Any_change_makes_another_calibration() =>
        Assert.Equal(
            3,
            ((string[])["", "cable_loss_db = 1", "preamp_gain_db = 1"])
                .Select(more => Read($"unit = \"dBm\"\noffset_db = -40\n{more}").Id)
                .Distinct()
                .Count()
        );

    private Calibration Read(string lines) =>
        NodeConfig
            .ReadForFiles(_files.Write("node.toml", $"[receiver]\ngain_db = 30\n[calibration]\n{lines}\n"), _ => { })
            .Calibration;
}
