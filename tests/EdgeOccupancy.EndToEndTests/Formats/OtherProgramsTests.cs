namespace EdgeOccupancy.EndToEndTests;

/// <summary>The published program on other programs' files. The results are those that CASES.tsv gives.</summary>
public sealed class OtherProgramsTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    /// <summary>The libraries for these could break under AOT.</summary>
    [Theory]
    [InlineData("workbook")]
    [InlineData("SDR#")]
    [InlineData("SDR++")]
    [InlineData("FCC")]
    public void A_list_names_the_channels_of_a_folder_of_traces(string kind)
    {
        string folder = Directory.CreateDirectory(_files["traces"]).FullName;
        foreach (int minute in (int[])[10, 11])
        {
            IEnumerable<string> points = Enumerable
                .Range(0, 40)
                .Select(k => $"{456e6 + (12_500 * k)},{(k == 4 && minute == 10 ? -70 : -100)}\n");
            _files.Write($"traces/{minute}.csv", $"Date,2026-03-14 13:{minute}:00\nUnit,dBm\n{string.Concat(points)}");
        }

        List<Row> rows = Edgeocc.Analyze(folder, "--channels", _files.Write("list", SampleLists.Of(kind)));

        Assert.Equal(
            [("Tugs", 50, "dBm"), ("Cranes", 0, "dBm")],
            rows.Select(row => (row.Text["name"], row.Pct, row.Text["level_unit"]))
        );
        Edgeocc.Run("convert", folder).Succeeds().Says("Wrote 2 scans");
    }

    [Theory]
    [InlineData(
        "duplex.csv",
        "456050000 12500 Tugs",
        "456075000 12500 Cranes",
        "456125000 12500 Cranes",
        "456150000 12500 Tugs"
    )]
    [InlineData("wtr_unit_columns.csv", "456050000 12500 Tug firm", "38500000000 28000000 Link firm")]
    [InlineData("units_row.csv", "456050000 12500 Tugs", "456125000 25000 Cranes")]
    [InlineData("list_german.csv", "456050000 12500 Schlepper", "456125000 25000 Kran")]
    [InlineData("gqrx_bookmarks.csv", "456050000 10000 Tugs", "456125000 25000 Cranes, north")]
    [InlineData("list.xlsx", "456050000 12500 ")]
    [InlineData("sdrpp_bookmarks.json", "456050000 12500 Tugs", "456125000 25000 Cranes")]
    [InlineData("sdrsharp_frequencies.xml", "456050000 12500 Tugs")]
    [InlineData("ised_tafl.csv", "456050000 12500 ", "456125000 25000 ")]
    [InlineData("fcc_uls_FR.dat", "456050000 12500 WXXX000", "456125000 12500 WXXX001")]
    [InlineData(
        "radioreference_sites.csv",
        "456050000 12500 Hill site",
        "456075000 12500 Hill site",
        "456125000 12500 Hill site",
        "456162500 12500 Hill site"
    )]
    [InlineData("band_edges.csv", "456050000 12500 Tugs", "456125000 25000 Cranes")]
    [InlineData("start_frequency.csv", "456050000 12500 Tugs", "456125000 12500 Cranes")]
    [InlineData("bandwidth_words.csv", "456050000 12500 Tugs", "456125000 25000 Cranes")]
    public void A_list_gives_its_channels(string name, params string[] channels) =>
        Assert.Equal(
            channels,
            Edgeocc
                .Analyze(Case("log.csv"), "--channels", Case(name))
                .OrderBy(row => row.Hz)
                .Select(row => $"{row.Hz} {row["bandwidth_hz"]} {row.Text["name"]}")
        );

    [Theory]
    [InlineData("short_size_156800000Hz.wav", false)]
    [InlineData("baseband_156800000Hz_13-14-15_04-03-2026.wav", true)]
    [InlineData("2026-03-04_13-14-15_48000SPS_156800000Hz.cs16", true)]
    [InlineData("2026-03-04_13-14-15_48000SPS_156800000Hz.s16", true)]
    [InlineData("04-Mar-2026 131415.012 156.800MHz.wav", true)]
    [InlineData("rec.2026-03-04T13_14_15_000.wav", true)]
    [InlineData("gqrx_20260304_131415_156800000_48000_fc.raw", true)]
    [InlineData("RTL-SDR-20260304_131415-156_8MHz-48KSps-48KHz.complex16s", true)]
    [InlineData("rec.sdriq", true)]
    [InlineData("console_renamed.wav", true)]
    [InlineData("HDSDR_20260304_131415Z_156800kHz_RF.wav", true)]
    [InlineData("ci32.sigmf-meta", false)]
    [InlineData("datetime_space.sigmf-meta", true)]
    [InlineData("dataset.sigmf-meta", false)]
    public void A_recording_gives_its_signal_and_its_start(string name, bool isDated)
    {
        Row busy = Assert.Single(Edgeocc.Analyze(Case(name)), row => row.Pct > 0);

        Assert.Equal((156_809_600, 25, isDated), (busy.Hz, busy.Pct, !busy.Has("clock_doubtful")));
        if (isDated)
        {
            Assert.StartsWith(
                "2026-03-04T13:14:15",
                Edgeocc.Analyze(Case(name), "--per", "interval", "--interval", "1s")[0].Text["start_utc"]
            );
        }
    }

    [Theory]
    [InlineData("rfexplorer.csv", 50)]
    [InlineData("tinysa_matrix.csv", 50)]
    [InlineData("analyser_trace.csv", 100)]
    public void An_analysers_export_keeps_its_dBm(string name, double pct)
    {
        Row busy = Assert.Single(Edgeocc.Analyze(Case(name)), row => row.Pct > 0);

        Assert.Equal((456_050_000, pct, "dBm"), (busy.Hz, busy.Pct, busy.Text["level_unit"]));
    }

    [Theory]
    [InlineData("audio_156800000Hz_13-14-15_04-03-2026.wav", "identical")]
    [InlineData("rtl_power_columns_cut.csv", "4 of the 512 values")]
    public void A_refusal_names_the_true_cause(string name, string cause) =>
        Assert.Contains(cause, Edgeocc.Run("analyze", Case(name)).Refuses());

    [Fact]
    public void Units_in_unusual_places_are_understood()
    {
        Assert.Contains(156_800_000, Edgeocc.Analyze(Case("hauken_hz.cef")).Select(row => row.Hz));
        Assert.Equal(
            "dBm",
            Edgeocc.Analyze(Case("log.csv"), "--config", Case("offsets_units_row.toml"))[0].Text["level_unit"]
        );
    }

    private static string Case(string name) => Repository.Recording($"cases/{name}");
}
