using System.Globalization;

namespace EdgeOccupancy.EndToEndTests;

public class RealRecordingTests
{
    [Theory]
    [InlineData("rtl_power/fm_90-103M_2h_cropped.csv.gz")]
    [InlineData("rtl_power/wide_24M_1MHzbins_midnight.csv")]
    [InlineData("rtl_power/fm_88-106M_11min.csv")]
    [InlineData("rtl_power/fm_singlehop_88.1M_5min.csv")]
    [InlineData("rtl_power/fm_windows_1J.csv")]
    [InlineData("rtl_power/fm_excel_crlf_midnight.csv")]
    [InlineData("hackrf_sweep/full_0-6G_2020_wholeseconds.csv")]
    [InlineData("other_sweeps/soapy_power_430M.csv")]
    public void A_log_gives_exactly_the_expected_counts(string name)
    {
        string[] expected = File.ReadLines(Repository.Recording("EXPECTED.tsv")).Select(line => line.Split('\t')).Single(cells => cells[0] == name);

        List<Row> rows = Edgeocc.Analyze(Repository.Recording(name), "--threshold", expected[1]);

        Assert.Equal(expected[2..], new[] { $"{rows.Count}", $"{rows.Sum(row => row["observations"])}", $"{rows.Sum(row => row["busy"])}" });
    }

    [Theory]
    [InlineData("rtl433_g001_433.92M_250k.cu8", 433.92e6, 250e3, 25e3, 3, -22)]
    [InlineData("wmbus_868.95M_1600k.cu8", 868.95e6, 1600e3, 200e3, 2, -20)]
    [InlineData("wmbus_868.625M_2400k.cu8", 868.625e6, 2400e3, 200e3, 4, -25)]
    [InlineData("shutter_remote.sigmf-data", 433.95e6, 250e3, 25e3, 3, -20)]
    public void A_capture_agrees_with_an_ideal_filter_in_NumPy_also_at_its_centre(string name, double centerHz, double rateHz, double widthHz, int perSide, int thresholdDb)
    {
        string path = Repository.Recording($"iq/{name}");
        double[] offsetsHz = [.. Enumerable.Range(-perSide, (2 * perSide) + 1).Select(k => k * widthHz)];
        Child numpy = new("/usr/bin/python3", [Repository.PathOf("tests/reference/occupancy_from_iq.py"), path, rateHz, 0.004, thresholdDb, widthHz, .. offsetsHz]);
        double[][] expected = [.. numpy.Succeeds().Lines.Select(line => line.Split(' ').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())];

        List<Row> rows = Edgeocc.Analyze(
            path, "--iq-format", "cu8", "--center", centerHz, "--rate", rateHz, "--band", $"{centerHz + offsetsHz[0]}:{centerHz + offsetsHz[^1]}:{widthHz}", "--threshold", thresholdDb);

        Assert.Contains(expected, channel => channel[1] > 1);
        Assert.Equal(expected.Select(channel => channel[0]), rows.Select(row => row["observations"]));
        // A window and an ideal filter differ a little, so the reference gives its occupancy for thresholds half a dB either way.
        // The window also fades out at the ends of an observation, so a pulse that only grazes one does not make it busy.
        Assert.All(expected.Zip(rows), pair =>
        {
            Assert.InRange(pair.Second.Pct, pair.First[1] - 2, pair.First[2] + 0.5);
            Assert.Equal(pair.First[3], pair.Second["level_max_db"], 1.0);
        });
    }
}
