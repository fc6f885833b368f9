namespace EdgeOccupancy.EndToEndTests;

public class RealEmitterTests
{
    /// <summary>
    /// The P25 recording's authors give its NAC as 167. All fourteen of its frames hold 164799C454E8F5CC, which is a
    /// faultless BCH word with the NAC 164.
    /// </summary>
    [Theory]
    [InlineData("dmr_call_48k.sigmf-meta", 446_006_250, "dmr", "CC 1")]
    [InlineData("dmr_capacity_plus_48k.sigmf-meta", 460_800_000, "dmr", "CC 5")]
    [InlineData("p25_420.05M_48k.cf32", 420_050_000, "p25", "NAC 164")]
    public void A_clip_gives_its_kind_and_code_and_is_one_transmission(string name, double hz, string kind, string code)
    {
        string path = Repository.Recording($"land_mobile/{name}");

        foreach (string per in (string[])["emitter", "transmission"])
        {
            Row row = Assert.Single(Edgeocc.Analyze(path, "--identify", "--per", per), row =>
                Math.Abs(row.Hz - hz) < 6250
            );

            Assert.Equal((kind, code), (row.Text["kind"], row.Text["code"]));
            Assert.Equal(hz, row.Hz, 1000.0);
            Assert.InRange(row["bandwidth_hz"], 6000, 10_000);
        }
        Assert.All(Edgeocc.Analyze(path, "--per", "emitter"), row => Assert.Equal("", row.Text["kind"]));
    }

    /// <summary>The stations are model-labelled: the peaks of each log's mean spectrum that stand 10 dB out.</summary>
    [Theory]
    [InlineData("fm_90-103M_2h_cropped.csv.gz", new[] { 90.4, 91.2, 93.5, 97.2, 97.7, 99.9, 100.7, 101.7, 102.5 })]
    [InlineData("fm_88-106M_11min.csv", new[] { 88.8, 91.0, 93.2, 94.9, 96.9, 97.3, 98.5, 100.6, 104.9 })]
    [InlineData("fm_excel_crlf_midnight.csv", new[] { 95.3, 96.9, 97.7, 101.7, 103.2, 104.1, 104.9, 105.7, 106.5 })]
    public void A_log_of_the_FM_band_gives_each_clear_station_once(string name, double[] stationsMhz)
    {
        List<Row> rows = Edgeocc.Analyze(Repository.Recording($"rtl_power/{name}"), "--per", "emitter");

        Assert.All(stationsMhz, mhz =>
            Assert.Equal(1e6 * mhz, Assert.Single(rows, row => Math.Abs(row.Hz - (1e6 * mhz)) < 150e3).Hz, 50e3)
        );
        Assert.InRange(rows.Count, stationsMhz.Length, 25);
    }
}
