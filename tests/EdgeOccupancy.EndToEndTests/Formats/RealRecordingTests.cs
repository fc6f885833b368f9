using System.Globalization;

namespace EdgeOccupancy.EndToEndTests;

public class RealRecordingTests
{
    [Theory]
    [InlineData("dmr_call_48k.sigmf-meta", "445.99375M:446.01875M:12.5k", 446_006_250)]
    [InlineData("dmr_capacity_plus_48k.sigmf-meta", "460.7875M:460.8125M:12.5k", 460_800_000)]
    [InlineData("p25_420.05M_48k.cf32", "420.0375M:420.0625M:12.5k", 420_037_500, 420_050_000)]
    public void Only_the_channels_that_the_recorders_name_are_in_use(string name, string band, params int[] usedHz)
    {
        List<Row> rows = Edgeocc.Analyze(Repository.Recording($"land_mobile/{name}"), "--band", band);

        Assert.Equal(usedHz, rows.Where(row => row["own_pct"] >= 0.1).Select(row => (int)row.Hz));
    }

    [Fact]
    public void A_recording_that_was_cut_to_its_channel_reads_its_true_25_percent() =>
        Assert.Equal(
            25,
            Edgeocc
                .Analyze(Repository.Recording("cases/filtered_156800000Hz.wav"), "--band", "156.8M:156.8M:12.5k")[0]
                .Pct
        );

    [Theory]
    [InlineData("rtl_power/fm_90-103M_2h_cropped.csv.gz")]
    [InlineData("rtl_power/wide_24M_1MHzbins_midnight.csv")]
    [InlineData("rtl_power/fm_88-106M_11min.csv")]
    [InlineData("rtl_power/fm_singlehop_88.1M_5min.csv")]
    [InlineData("rtl_power/fm_windows_1J.csv")]
    [InlineData("rtl_power/fm_excel_crlf_midnight.csv")]
    [InlineData("hackrf_sweep/full_0-6G_2020_wholeseconds.csv")]
    [InlineData("other_sweeps/soapy_power_430M.csv")]
    [InlineData("sm1809/converted_fm_drive_test.sm1809.gz")]
    public void A_log_gives_exactly_the_expected_counts(string name)
    {
        string[] expected = File.ReadLines(Repository.Recording("EXPECTED.tsv"))
            .Select(line => line.Split('\t'))
            .Single(cells => cells[0] == name);

        List<Row> rows = Edgeocc.Analyze(Repository.Recording(name), "--threshold", expected[1]);

        Assert.Equal(
            expected[2..],
            new[] { $"{rows.Count}", $"{rows.Sum(row => row["observations"])}", $"{rows.Sum(row => row["busy"])}" }
        );
    }

    [Theory]
    [InlineData("rtl_power/fm_90-103M_2h_cropped.csv.gz", "--threshold", -20)]
    [InlineData("rtl_power/fm_excel_crlf_midnight.csv", "--margin", 5)]
    [InlineData("rtl_power/fm_windows_1J.csv", "--threshold", -20)]
    [InlineData("rtl_power/wide_24M_1MHzbins_midnight.csv", "--margin", 5)]
    [InlineData("hackrf_sweep/full_0-6G_2020_wholeseconds.csv", "--threshold", -60)]
    public void A_log_converted_to_SM1809_gives_the_same_occupancy(string name, string rule, int db)
    {
        using Scratch files = new();
        Edgeocc
            .Run("convert", Repository.Recording(name), "--timezone", "Asia/Tokyo", "--out", files["log.sm1809"])
            .Succeeds()
            .Says("not calibrated");

        List<Row> direct = Edgeocc.Analyze(
            Repository.Recording(name),
            rule,
            db,
            "--per",
            "interval",
            "--timezone",
            "Asia/Tokyo"
        );
        List<Row> converted = Edgeocc.Analyze(files["log.sm1809"], rule, db, "--per", "interval");

        Assert.Equal(
            direct.Select(row => (row.Text["start_utc"], row["observations"], row["busy"])),
            converted.Select(row => (row.Text["start_utc"], row["observations"], row["busy"]))
        );
        Assert.All(direct.Zip(converted), pair =>
            Assert.Equal(pair.First.Hz, pair.Second.Hz, 0.001 * pair.First["bandwidth_hz"])
        );
    }

    [Theory]
    [InlineData("iq/shutter_remote.sigmf-meta", 433.95e6, 1_441_792 / 1000)]
    [InlineData("iq/shutter_remote.sigmf-data", 433.95e6, 1_441_792 / 1000)]
    [InlineData("iq/gtwt03_434037000_250000_sdrsharp_plugin.wav", 434.037e6, 131_072 / 1000)]
    public void A_container_gives_its_own_centre_and_rate(string name, double centerHz, int observations)
    {
        List<Row> rows = Edgeocc.Analyze(Repository.Recording(name));
        Assert.Equal((centerHz, observations), (rows[rows.Count / 2].Hz, rows[0]["observations"]));
        Assert.Contains(rows, row => row.Pct > 5);
    }

    [Fact]
    public void The_other_files_are_read_or_ask_for_what_they_lack()
    {
        Assert.Contains(
            "--center 433.92M --rate 250k",
            Edgeocc.Run("analyze", Repository.Recording("iq/urh_homematic_rate_unknown.cs16")).Refuses()
        );

        Child broken = Edgeocc.Run(
            "analyze",
            Repository.Recording("hackrf_sweep/vhf_174-234M_brokenrow.csv"),
            "--threshold",
            -70,
            "--format",
            "csv"
        );
        Assert.Equal((12 * 2001, 11 * 2001), (broken.Csv().Count, broken.Csv().Sum(row => row["observations"])));
        Assert.Matches("(?s)line 2.*line 3", broken.Errors);

        List<Row> hydrogen = Edgeocc.Analyze(Repository.Recording("other_sweeps/rtl_power_fftw_hline_noise.txt"));
        Assert.Equal(
            (1024, 10_240, 1_419_405_750),
            (hydrogen.Count, hydrogen.Sum(row => row["observations"]), hydrogen[0].Hz)
        );
        Assert.Equal(10 * Math.Log10(2.57668e-05), hydrogen.Max(row => row["level_max_db"]), 0.01);
    }

    [Theory]
    [InlineData("chirp_stock_eu_lpd_pmr.csv", 85, 433_075_000, 446_193_750)]
    [InlineData("chirp_stock_us_frs_gmrs.csv", 52 - 30, 462_550_000, 467_712_500)]
    [InlineData("chirp_stock_us_marine.csv", 50, 156_050_000, 162_025_000)]
    [InlineData("nl_airband.csv", 185 - 14, 108_400_000, 399_725_000)]
    [InlineData("ofcom_dab_txparams.csv", 1214 - 1197, 194_064_000, 229_072_000)]
    public void A_channel_list_has_each_frequency_once(string name, int channels, double firstHz, double lastHz)
    {
        List<Row> rows = Edgeocc.Analyze(
            Repository.Recording("hackrf_sweep/full_0-6G_2020_wholeseconds.csv"),
            "--channels",
            Repository.Recording($"channels/{name}"),
            "--threshold",
            -60
        );
        Assert.Equal((channels, firstHz, lastHz), (rows.Count, rows[0].Hz, rows[^1].Hz));
    }

    [Theory]
    [InlineData("rtl433_g001_433.92M_250k.cu8", 433.92e6, 250e3, 25e3, 3, -22)]
    [InlineData("wmbus_868.95M_1600k.cu8", 868.95e6, 1600e3, 200e3, 2, -20)]
    [InlineData("wmbus_868.625M_2400k.cu8", 868.625e6, 2400e3, 200e3, 4, -25)]
    [InlineData("shutter_remote.sigmf-data", 433.95e6, 250e3, 25e3, 3, -20)]
    public void A_capture_agrees_with_an_ideal_filter_in_NumPy_also_at_its_centre(
        string name,
        double centerHz,
        double rateHz,
        double widthHz,
        int perSide,
        int thresholdDb
    )
    {
        string path = Repository.Recording($"iq/{name}");
        double[] offsetsHz = [.. Enumerable.Range(-perSide, (2 * perSide) + 1).Select(k => k * widthHz)];
        Child numpy = new(
            "/usr/bin/python3",
            [
                Repository.PathOf("tests/reference/occupancy_from_iq.py"),
                path,
                rateHz,
                0.004,
                thresholdDb,
                widthHz,
                .. offsetsHz,
            ]
        );
        double[][] expected =
        [
            .. numpy
                .Succeeds()
                .Lines.Select(line =>
                    line.Split(' ').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray()
                ),
        ];

        List<Row> rows = Edgeocc.Analyze(
            path,
            "--iq-format",
            "cu8",
            "--center",
            centerHz,
            "--rate",
            rateHz,
            "--band",
            $"{centerHz + offsetsHz[0]}:{centerHz + offsetsHz[^1]}:{widthHz}",
            "--threshold",
            thresholdDb
        );

        Assert.Contains(expected, channel => channel[1] > 1);
        Assert.Equal(expected.Select(channel => channel[0]), rows.Select(row => row["observations"]));
        // A window and an ideal filter differ a little, so the reference gives its occupancy for thresholds half a dB
        // either way.
        // The window also fades out at the ends of an observation, so a pulse that only grazes one does not make it
        // busy.
        Assert.All(expected.Zip(rows), pair =>
        {
            Assert.InRange(pair.Second.Pct, pair.First[1] - 2, pair.First[2] + 0.5);
            Assert.Equal(pair.First[3], pair.Second["level_max_db"], 1.0);
        });
    }
}
