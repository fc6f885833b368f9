using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using EdgeOccupancy.Formats.Lists;
using EdgeOccupancy.Node.Configuration;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// Each kind of input is refused beyond the limit that docs/files.md gives, with that limit and a remedy.
/// </summary>
public sealed class InputLimitTests : IDisposable
{
    private const string Config = "[node]\nid = 'n'\ndata_dir = 'd'\n[[band]]\npreset = 'pmr'\n";
    private const string SigmfGlobal = """ "global": {"core:datatype": "ci8", "core:sample_rate": 250000} """;
    private const string ScanHeader = "FileType SM1809\nDate 2026-03-16\nLevelUnits dBm\n";

    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public void A_configuration_and_the_cards_file_are_read_up_to_their_limit()
    {
        string path = _files.Write("node.toml", $"{Config}#".PadRight(512 << 10));
        Assert.Equal("n", NodeConfig.Load(path, Assert.Fail).Id);

        File.AppendAllText(path, " ");
        AssertRefused("larger than 512 kB.* in a list", () => NodeConfig.Load(path, Assert.Fail));
        AssertRefused("larger than 512 kB.* in a list", () => CardFile.Read(path, "n", Assert.Fail));
    }

    [Fact]
    public void A_password_file_has_a_limit()
    {
        _files.Write("password", new string('x', (4 << 20) + 1));
        string mqtt = "[mqtt]\nurl = 'mqtt://127.0.0.1'\nusername = 'n'\npassword_file = 'password'\n";

        AssertRefused("larger than 4 MB", () => NodeConfig.Load(_files.Write("node.toml", Config + mqtt), Assert.Fail));
    }

    [Fact]
    public void What_the_cards_file_names_is_a_file_of_a_size_that_can_be_copied()
    {
        string card = _files.Write("card.toml", "[[band]]\nchannels = 'list'\n");
        _files.Write("list", "frequency_mhz,name\n156.8,a\n" + Repeated($"#{new string(' ', 1 << 20)}x\n", 64));
        AssertRefused("larger than 64 MB.* only the rows", () => CardFile.Read(card, "n", _ => { }));

        File.Delete(_files["list"]);
        Directory.CreateDirectory(_files["list"]);
        _files.Write("list/a.csv", "frequency_mhz\n156.8\n");
        AssertRefused("is a folder.* zip", () => CardFile.Read(card, "n", _ => { }));
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("zip")]
    [InlineData("folder")]
    [InlineData("gzip files in a zip")]
    [InlineData("workbook")]
    public void A_small_list_that_inflates_is_refused(string packing)
    {
        static byte[] Rows(int count) => Bytes("frequency_mhz,name\n" + Repeated("156.8,a\n", count));
        Directory.CreateDirectory(_files["folder"]);
        string path = _files.Write(
            "folder/list",
            packing switch
            {
                "zip" => Zip([("a.csv", Rows(400_000))]),
                "gzip files in a zip" => Zip(Enumerable.Range(0, 10).Select(k => ($"{k}.csv.gz", Gzip(Rows(40_000))))),
                "workbook" => Workbook(Repeated("<row/>", 500_000)),
                _ => Gzip(Rows(400_000)),
            }
        );

        AssertRefused("limit of 200 times.* unpack it", () => ReadList(packing == "folder" ? _files["folder"] : path));
    }

    [Fact]
    public void A_large_list_that_packs_as_real_ones_do_is_read()
    {
        var rows = Enumerable.Range(0, 40_000).Select(k => $"{100_000_000 + (k * 12_500)},{new string('a', 60)}{k}\n");
        byte[] list = Bytes("frequency_hz,name\n" + string.Concat(rows));

        Assert.Equal(40_000, ReadList(_files.Write("list.gz", Gzip(list))).Count);
        Assert.Equal(40_000, ReadList(_files.Write("list.zip", Zip([("a.csv", list)]))).Count);
    }

    [Fact]
    public void A_list_has_a_limit_of_size_and_of_files()
    {
        string path = _files.Write("list.csv", "frequency_mhz\n156.8\n");
        using (FileStream sparse = File.OpenWrite(path))
        {
            sparse.SetLength((4L << 30) + 1);
        }
        AssertRefused("larger than 4 GB.* only the rows", () => ReadList(path));

        byte[] zip = Zip(Enumerable.Range(0, 1001).Select(k => ($"{k}.csv", Bytes("frequency_mhz\n156.8\n"))));
        AssertRefused("limit of 1,000 files.* Name the list", () => ReadList(_files.Write("many.zip", zip)));
    }

    [Fact]
    public void A_list_has_a_limit_of_headings_and_of_a_names_length()
    {
        string wide = $"frequency_mhz{Repeated(",remark", 1000)}\n156.8\n";
        string named = $"frequency_mhz,name\n156.8,{new string('a', 32_768)}\n";

        AssertRefused("limit of 1,000 headings.* Remove", () => ReadList(_files.Write("wide.csv", wide)));
        AssertRefused("limit of 32,767 characters.* Shorten", () => ReadList(_files.Write("named.csv", named)));
    }

    [Theory]
    [InlineData("XFD", 1_048_576)]
    [InlineData("A", 9_999_999)]
    public void A_workbook_with_a_cell_far_out_is_refused(string column, int row) =>
        AssertRefused($"\"Port\" reaches to row {row:N0} .* 100,000,000 cells.* new workbook", () =>
            ReadList(_files.Write("list.xlsx", Workbook(StrayCell(column, row))))
        );

    [Theory]
    [InlineData("D", 1_048_576)]
    [InlineData("XFD", 6)]
    public void A_workbook_with_a_stray_cell_in_the_last_row_or_column_is_read(string column, int row) =>
        Assert.Equal(
            [456_050_000, 456_125_000],
            ReadList(_files.Write("list.xlsx", Workbook(StrayCell(column, row))))
                .Select(each => each.Channel.FrequencyHz)
        );

    [Fact]
    public void A_workbook_has_a_limit_of_sheets()
    {
        string sheets = Repeated("<sheet name=\"More\" sheetId=\"1\" r:id=\"r1\"/>", 999);
        var parts = SampleLists.WorkbookParts.Select(part =>
            (part.Name, part.Text.Replace("</sheets>", $"{sheets}</sheets>"))
        );

        AssertRefused("limit of 1,000 sheets.* CSV", () => ReadList(_files.Write("list.xlsx", SampleLists.Zip(parts))));
    }

    [Fact]
    public void A_calibration_table_has_a_limit_of_size_and_of_cells()
    {
        const string Header = "frequency_hz,gain_db,offset_db";
        CalibrationTables tables = new(_ => { });
        string large = _files.Write("large.csv", $"{Header}\n" + Repeated("400000000,30,-52.5\n", 230_000));
        string wide = _files.Write(
            "wide.csv",
            $"{Header}\n" + Repeated($"400000000,30,-52{new string(',', 998)}\n", 1001)
        );

        AssertRefused("larger than 4 MB.* only the frequencies", () => tables.ReadOffsets(large));
        AssertRefused("larger than 4 MB.* only the frequencies", () => tables.ReadSpurs(large));
        AssertRefused("limit of 1,000,000 cells.* only the frequencies", () => tables.ReadOffsets(wide));
    }

    [Fact]
    public void A_small_log_that_inflates_is_refused()
    {
        byte[] sweeps = Gzip(Bytes(Logs.RtlPower(Logs.Every(1, 10), (_, _) => -50)));
        byte[] filler = Gzip(Bytes(Repeated($"{new string('x', 1023)}\n", 1024)));

        AssertRefused("limit of 200 times.* unpack it", () =>
            Recorded.Import([.. sweeps, .. Enumerable.Repeat(filler, 17).SelectMany(part => part)])
        );
    }

    [Fact]
    public void A_log_of_rtl_power_fftw_has_a_limit_of_hops()
    {
        static string Hop(int k) => $"# Acquisition start: 2026-03-16 10:48:42 UTC\n{k}0000 -50\n{k}5000 -50\n";

        AssertRefused("limit of 10,000 different hops.* narrower", () =>
            Recorded.Import(string.Concat(Enumerable.Range(10_000, 10_001).Select(Hop)))
        );
    }

    [Fact]
    public void The_headers_of_SM1809_have_a_limit_of_lines_and_of_points()
    {
        static string Part(int k) =>
            $"{ScanHeader}FreqStart {k}00000\nFreqStop {k}50000\nDataPoints 200000\n00:00:00,1\n";

        AssertRefused("limit of 10,000 lines.* Shorten", () =>
            Recorded.Import(ScanHeader + Repeated("Note a\n", 10_000))
        );
        AssertRefused("limit of 2,000,000 different points.* Split", () =>
            Recorded.Import(string.Concat(Enumerable.Range(1, 11).Select(Part)))
        );
    }

    [Fact]
    public void A_SigMF_archive_has_a_limit_of_captures_and_of_its_description()
    {
        string captures = $$"""{{{SigmfGlobal}}, "captures": [{{Repeated("{},", 100_001)}}]}""";
        byte[] large = new byte[(64 << 20) + 1];

        AssertRefused("limit of 100,000 captures.* Split", () =>
            Recorded.Import(Tar("x.sigmf-meta", Bytes(captures), 1), name: "-")
        );
        AssertRefused("larger than 64 MB.* annotations", () =>
            Recorded.Import(Tar("x.sigmf-meta", large, 1), name: "-")
        );
        AssertRefused("limit of 100,000 files.* Unpack", () => Recorded.Import(Tar("x", [], 100_001), name: "-"));
    }

    private static void AssertRefused(string pattern, Func<object> read) =>
        Assert.Matches(pattern, Assert.Throws<InputException>(read).Message);

    private static List<ListedChannel> ReadList(string path) => ChannelList.Read(path, new(), _ => { });

    private static string Repeated(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    private static byte[] Gzip(byte[] bytes) => SweepLogTests.Gzip(bytes, CompressionLevel.SmallestSize);

    private static string StrayCell(string column, int row) =>
        $"<row r=\"{row}\"><c r=\"{column}{row}\"><v>1</v></c></row>";

    /// <summary>The sample workbook, with more rows under its list.</summary>
    private static byte[] Workbook(string rows)
    {
        string WithRows(string name, string text) =>
            name == "xl/worksheets/sheet2.xml" ? text.Replace("</sheetData>", $"{rows}</sheetData>") : text;
        return Zip(SampleLists.WorkbookParts.Select(part => (part.Name, Bytes(WithRows(part.Name, part.Text)))));
    }

    private static byte[] Zip(IEnumerable<(string Name, byte[] Bytes)> files)
    {
        using MemoryStream bytes = new();
        using (ZipArchive zip = new(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, content) in files)
            {
                using Stream part = zip.CreateEntry(name, CompressionLevel.SmallestSize).Open();
                part.Write(content);
            }
        }
        return bytes.ToArray();
    }

    private static byte[] Tar(string name, byte[] content, int copies)
    {
        using MemoryStream bytes = new();
        using (TarWriter tar = new(bytes, TarEntryFormat.Ustar))
        {
            for (int k = 0; k < copies; k++)
            {
                tar.WriteEntry(
                    new UstarTarEntry(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(content) }
                );
            }
        }
        return bytes.ToArray();
    }
}
