using System.Text;
using EdgeOccupancy.Formats.Lists;

namespace EdgeOccupancy.UnitTests;

public sealed class ListKindTests : IDisposable
{
    private static readonly Channel Tugs = new(456_050_000, 12_500, "Tugs");
    private static readonly Channel Cranes = new(456_125_000, 25_000, "Cranes");

    private readonly Scratch _files = new();
    private readonly List<string> _warnings = [];
    private readonly List<string> _notes = [];

    public static TheoryData<string> Kinds =>
        ["Ofcom", "ISED", "ISED's download", "FCC", "GQRX", "SDR++", "SDR#", "workbook"];

    public void Dispose() => _files.Dispose();

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_kind_gives_the_same_channels_and_says_what_it_was(string kind)
    {
        Assert.Equal([Tugs, Cranes], Read(SampleLists.Of(kind)));
        Assert.Contains("2 rows: frequency from", Assert.Single(_notes));
    }

    [Theory]
    [InlineData("Ofcom")]
    [InlineData("ISED")]
    [InlineData("GQRX")]
    [InlineData("SDR++")]
    [InlineData("SDR#")]
    public void Notepad_does_a_list_no_harm(string kind)
    {
        string text = Encoding.UTF8.GetString(SampleLists.Of(kind)).Replace("Tugs", "Küste").Replace("\n", "\r\n");

        foreach (
            byte[] bytes in (byte[][])
                [
                    Encoding.Unicode.GetBytes($"\uFEFF{text}"),
                    Encoding.UTF8.GetBytes($"\uFEFF{text}"),
                    Encoding.Latin1.GetBytes(text),
                ]
        )
        {
            Assert.Equal([Tugs with { Name = "Küste" }, Cranes], Read(bytes));
        }
    }

    [Theory]
    [InlineData("Kanal;Frequenz in MHz;Bezeichnung;Bandbreite (kHz)\n1;456,05;Tugs;12,5\n2;456,125;Cranes;25")]
    [InlineData("Fréquence (MHz);Titulaire;Largeur de bande\n456,05;Tugs;étroite\n456,125;Cranes;large")]
    [InlineData("Nombre;Frecuencia;Unidad;Ancho de banda\nTugs;456050;kHz;12500\nCranes;456,125;MHz;25000")]
    [InlineData("FREQUÊNCIA [kHz]|DESIGNAÇÃO|LARGURA DE BANDA [Hz]\n456050|Tugs|12500\n456125|Cranes|25000")]
    [InlineData("Titolare,Frequenza MHz,Larghezza di banda kHz\nTugs,456.05,12.5\nCranes,456.125,25")]
    [InlineData("Vergunninghouder\tZendfrequentie (MHz)\tBandbreedte\nTugs\t456,05\t12K5F3E\nCranes\t456,125\t25K0F3E")]
    [InlineData("Callsign,Licensee,Frequency,Bandwidth\n,,(kHz),(kHz)\nA1,Tugs,456050,12.5\nA2,Cranes,456125,25")]
    [InlineData("Name,Lower frequency (MHz),Upper frequency (MHz)\nTugs,456.04375,456.05625\nCranes,456.1125,456.1375")]
    [InlineData("Inhaber;Untere Frequenz kHz;Obere Frequenz kHz\nTugs;456043,75;456056,25\nCranes;456112,5;456137,5")]
    [InlineData("Name,Frequency range\nTugs,456.04375-456.05625 MHz\nCranes,456.1125 – 456.1375 MHz")]
    [InlineData("name,tone freq,frequency_mhz,bandwidth\nTugs,88.5,456.05,Narrow\nCranes,100.0,456.125,Wide")]
    [InlineData("name,frequency_mhz,bandwidth,note\n\"Tugs\",456.05,12.5,\"two\nlines\"\nCranes,456.125,25,\"3 m mast")]
    public void Headings_units_and_widths_are_understood_in_any_of_the_languages(string text)
    {
        Assert.Equal([Tugs, Cranes], Read(text));
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData("Name,Rx Freq (MHz),Tx Freq (MHz)\nA,156.05,160.65\nA,156.8,")]
    [InlineData("Name,Ship (MHz),Coast (MHz)\nA,156.05,160.65\nA,,156.8")]
    [InlineData("Name,TX,RX,TX power\nA,156.05,160.65,25\nA,156.8,156.8,25")]
    [InlineData("Nom;Émission (MHz);Réception (MHz)\nA;156,05;160,65\nA;156,8;-")]
    [InlineData("Name,Frequencies\nA,156.05/160.65 MHz\nA,156.8 MHz")]
    [InlineData("Name,Frequencies (MHz)\nA,\"156.05, 160.65, 156.8\"")]
    [InlineData("Description,Range,Frequencies\nA,20,156.050000c,160.650000a,156.800000")]
    public void Every_frequency_of_a_row_is_read(string text) =>
        Assert.Equal(
            [(156_050_000, "A"), (156_800_000, "A"), (160_650_000, "A")],
            Read(text).Select(each => (each.FrequencyHz, each.Name))
        );

    [Fact]
    public void A_CHIRP_memory_is_also_assigned_the_frequency_on_which_it_transmits()
    {
        const string Text =
            "Name,Frequency,Duplex,Offset,Mode\nA,145.6,-,0.6,FM\nB,145.5,,0.6,FM\nC,145.8,split,437.8,FM";

        Assert.Equal(
            [145.0, 145.5, 145.6, 145.8, 437.8],
            Read(Text, new() { IsOfAssignments = true }).Select(each => each.FrequencyHz / 1e6)
        );
    }

    [Fact]
    public void A_column_that_is_left_out_is_named_and_can_be_asked_for()
    {
        const string Text = "Who,Frequency (MHz),Other,Width\nTugs,456.05,461.05,12.5";

        Assert.Single(Read(Text));
        Assert.EndsWith("Left out: \"Who\", \"Other\".", _notes[0]);
        Assert.Contains("\"Other\" looks like frequencies", Assert.Single(_warnings));
        Assert.Equal(
            [Tugs, Tugs with { FrequencyHz = 461_050_000 }],
            Read(Text, new() { Columns = NamedColumn.ParseAll("frequency=2,frequency=other:MHz,name=Who") })
        );
    }

    [Theory]
    [InlineData("a;b;c\nTugs;456050;12,5", "frequency=b:kHz,name=a,bandwidth=3")]
    [InlineData("Tugs,456050,12.5", "frequency=2:kHz,name=1,bandwidth=3")]
    public void Columns_can_be_named_where_nothing_can_be_guessed(string text, string columns) =>
        Assert.Equal([Tugs], Read(text, new() { Columns = NamedColumn.ParseAll(columns) }));

    /// <summary>At 51.5 degrees, one degree of longitude is 69.2 km.</summary>
    [Theory]
    [InlineData("Ofcom")]
    [InlineData("ISED")]
    [InlineData("FCC")]
    public void Only_the_licences_near_the_site_are_kept(string kind)
    {
        Assert.Equal([Tugs], Read(SampleLists.Of(kind), new() { Near = Vicinity.Parse("51.5,-0.5,68") }));
        Assert.Equal([Tugs, Cranes], Read(SampleLists.Of(kind), new() { Near = Vicinity.Parse("51.5, -0.5, 70km") }));
    }

    [Fact]
    public void The_FCCs_files_are_joined_in_a_folder_too()
    {
        Array.ForEach(SampleLists.Fcc, file => _files.Write(file.Name, file.Text));

        Assert.All([_files.Root, _files["FR.dat"]], path =>
            Assert.Equal([Tugs, Cranes], ChannelList.Read(path, new(), _warnings.Add).Select(each => each.Channel))
        );
        Assert.All(_warnings, warning => Assert.Contains("1 row of licences that are cancelled", warning));
    }

    [Fact]
    public void Rows_far_down_a_register_count_like_the_first()
    {
        IEnumerable<string> rows = Enumerable.Range(0, 5000).Select(k => $"456050000,12500,Firm {k % 4000}\n");

        List<Channel> channels = Read(
            $"Frequency (Hz),Channel Width (Hz),Licensee\n{string.Concat(rows)}1,2,3,4\n456125000,25000,Cranes\n"
        );

        Assert.Equal([Tugs with { Name = "Firm 0 / Firm 1 / Firm 2 and 3997 more" }, Cranes], channels);
        Assert.Contains("line 5002", Assert.Single(_warnings));
    }

    [Fact]
    public void What_is_hard_to_believe_gets_a_warning()
    {
        Read("frequency_hz,bandwidth_khz\n456.05,12.5");

        Assert.Contains("hard to believe", Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("%PDF-1.7\n", "a PDF document")]
    [InlineData("2026-03-04, 13:13:00, 456000000, 456200000, 12500.00, 1280, -39.9, -39.7\n", "a sweep log")]
    [InlineData("<html><body>Not found<br></body></html>", "a web page")]
    [InlineData("{\"error\": 404}", "no bookmarks")]
    [InlineData("EN|1|||WAA1|L|L1|Tugs\n", "FR.dat")]
    [InlineData("PK\u0003\u0004cut off", "damaged")]
    public void A_refusal_says_what_the_file_seems_to_be(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(text)).Message);

    [Fact]
    public void Limits_of_size_and_nesting_are_stated_when_they_are_passed()
    {
        string Refusal(byte[] bytes) => Assert.Throws<InputException>(() => Read(bytes)).Message;
        string deep = string.Concat(Enumerable.Repeat("<a>", 100_000));

        Assert.Contains("limit of 32", Refusal(Encoding.UTF8.GetBytes(new string('[', 100_000))));
        Assert.Contains("limit of 32", Refusal(Encoding.UTF8.GetBytes(deep)));
        Assert.Contains(
            "limit of 32",
            Refusal(SampleLists.Zip([.. SampleLists.WorkbookParts, ("xl/styles.xml", deep)]))
        );
        Assert.Contains("larger than 16 MB", Refusal(Encoding.UTF8.GetBytes("{" + new string(' ', 16 << 20))));
        Assert.Contains(
            "limit of 32 MB",
            Refusal(SampleLists.Zip([.. SampleLists.WorkbookParts, ("xl/media/picture", new string(' ', 32 << 20))]))
        );
    }

    [Theory]
    [InlineData("frequency,gain_db,offset_db\nHz,dB,dB\n400000000,30,-52.5\n")]
    [InlineData("Frequenz;Verstärkung;Korrektur\nGHz;dB;dB\n0,4;30;-52,5\n")]
    public void A_calibration_table_goes_through_the_same_reader(string text) =>
        Assert.Equal(
            [new(400e6, 30, -52.5)],
            new CalibrationTables(_notes.Add).ReadOffsets(_files.Write("offsets.csv", text))
        );

    private List<Channel> Read(string text, ListOptions? options = null) => Read(Encoding.UTF8.GetBytes(text), options);

    private List<Channel> Read(byte[] bytes, ListOptions? options = null) =>
        ChannelList
            .Read(_files.Write("list", bytes), (options ?? new()) with { Note = _notes.Add }, _warnings.Add)
            .ConvertAll(each => each.Channel);
}
