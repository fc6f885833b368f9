using System.IO.Compression;
using System.Text;

namespace EdgeOccupancy.Testing;

/// <summary>One list in every form: Tugs on 456.05 MHz in 12.5 kHz, and Cranes on 456.125 MHz in 25 kHz.</summary>
internal static class SampleLists
{
    public const string Ofcom = """
        Licence Number,SID_LAT_N_S,SID_LAT_DEG,SID_LAT_MIN,SID_LAT_SEC,SID_LONG_E_W,SID_LONG_DEG,SID_LONG_MIN,SID_LONG_SEC,Frequency,Frequency Type,Station Type,Channel Width,Channel Width type,Antenna Name,Emission Code,Licencee Surname,Licencee Company
        1/1,N,51,30,0,W,0,30,0,456.05,MHz,T,12.5,kHz,whip,11K0G3EJN,-,Tugs
        2/1,N,51,30,0,E,0,30,0,0.456125,GHz,T,-,-,whip,25K0F3E,Cranes,-
        """;

    public const string Gqrx = """
        # Tag name          ;  color
        Port                ; #c0c0c0

        # Frequency ; Name                     ; Modulation          ;  Bandwidth; Tags
           456050000; Tugs                     ; Narrow FM           ;      12500; Port
           456125000; Cranes                   ; Narrow FM           ;      25000; Port,Yard
        """;

    public const string Sdrpp = """
        {"bookmarkDisplayMode": 1, "lists": {"Port": {"bookmarks": {
          "Tugs": {"bandwidth": 12500.0, "frequency": 456050000.0, "mode": 0},
          "Cranes": {"bandwidth": 25000.0, "frequency": 456125000.0, "mode": 0}}, "showOnWaterfall": true}}}
        """;

    public const string SdrSharp = """
        <?xml version="1.0"?>
        <ArrayOfMemoryEntry>
          <MemoryEntry><Name>Tugs</Name><GroupName>Port</GroupName><Frequency>456050000</Frequency>
            <FilterBandwidth>12500</FilterBandwidth></MemoryEntry>
          <MemoryEntry><Name>Cranes</Name><GroupName /><Frequency>456125000</Frequency><Shift>0</Shift>
            <FilterBandwidth>25000</FilterBandwidth></MemoryEntry>
        </ArrayOfMemoryEntry>
        """;

    public static string Ised { get; } =
        IsedRow("TX", "456.05", "12.5", "Tugs", "-0.5") + IsedRow("RX", "456.125", "25", "Cranes", "0.5");

    /// <summary>The third licence has expired.</summary>
    public static (string Name, string Text)[] Fcc { get; } =
    [
        ("counts", "File Creation Date: Sun Mar 15 2026\n"),
        ("HD.dat", "HD|1|||WAA1|A|IG\nHD|2|||WAA2|A|IG\nHD|3|||WAA3|E|IG\n"),
        ("EN.dat", "EN|1|||WAA1|L|L1|Tugs\nEN|1|||WAA1|CL||An agent\nEN|2|||WAA2|L|L2|Cranes\n"),
        (
            "EM.dat",
            "EM|1|||WAA1|1|1|456.05000000||7K60FXE\nEM|1|||WAA1|1|1|456.05000000||12K5F3E\nEM|2|||WAA2|2|1"
                + "|456.12500000||25K0F3E\n"
        ),
        (
            "LO.dat",
            "LO|1|||WAA1||F|T|1|||||||||||51|30|0.0|N|0|30|0.0|W\nLO|2|||WAA2||F|T|1|||||||||||51|30|0.0|N|0|30|0.0"
                + "|E\nLO|2|||WAA2||M|T|2||||||||||||||||||\n"
        ),
        (
            "FR.dat",
            "FR|1|||WAA1||1|1|FB2||456.05000000||\nFR|2|||WAA2||2|1|MO||456.12500000||\nFR|3|||WAA3||1|1|MO|"
                + "|456.20000000||\n"
        ),
    ];

    /// <summary>With a sheet of remarks first, and a binary fraction, as Excel stores one.</summary>
    public static (string Name, string Text)[] WorkbookParts { get; } = MakeWorkbook();

    public static byte[] Of(string kind) =>
        kind switch
        {
            "Ofcom" => Encoding.UTF8.GetBytes(Ofcom),
            "ISED" => Encoding.UTF8.GetBytes(Ised),
            "ISED's download" => Zip([("TAFL_LTAF.csv", Ised)]),
            "FCC" => Zip(Fcc),
            "GQRX" => Encoding.UTF8.GetBytes(Gqrx),
            "SDR++" => Encoding.UTF8.GetBytes(Sdrpp),
            "SDR#" => Encoding.UTF8.GetBytes(SdrSharp),
            _ => Zip(WorkbookParts),
        };

    /// <summary>Not packed, so that a changed byte reaches the readers of its parts.</summary>
    public static byte[] Zip(IEnumerable<(string Name, string Text)> parts)
    {
        using MemoryStream bytes = new();
        using (ZipArchive zip = new(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, text) in parts)
            {
                ZipArchiveEntry entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
                entry.LastWriteTime = Logs.Start;
                using Stream part = entry.Open();
                part.Write(Encoding.UTF8.GetBytes(text));
            }
        }
        return bytes.ToArray();
    }

    private static string IsedRow(string function, string mhz, string widthKhz, string licensee, string longitudeDeg)
    {
        Dictionary<int, string> cells = new()
        {
            [0] = function,
            [1] = mhz,
            [10] = widthKhz,
            [11] = "11K0F3E",
            [33] = "XAA1",
            [40] = "51.5",
            [41] = longitudeDeg,
            [54] = licensee,
            [55] = "1 Quay, Port",
        };
        return string.Join(',', Enumerable.Range(0, 61).Select(column => $"\"{cells.GetValueOrDefault(column)}\""))
            + "\n";
    }

    private static (string Name, string Text)[] MakeWorkbook()
    {
        const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"";
        const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        string[] texts = ["Remarks", "Naam", "Frequentie (MHz)", "Bandbreedte (kHz)", "Tugs", "Cranes"];
        static string Text(string place, int index) => $"<c r=\"{place}\" t=\"s\"><v>{index}</v></c>";
        static string Number(string place, string value) => $"<c r=\"{place}\"><v>{value}</v></c>";
        static string Link(int sheet) =>
            $"<Relationship Id=\"r{sheet}\" Type=\"{Links}/worksheet\" Target=\"worksheets/sheet{sheet}.xml\"/>";
        string rows =
            $"<row r=\"2\">{Text("B2", 1)}{Text("C2", 2)}{Text("D2", 3)}</row>"
            + $"<row r=\"3\">{Text("B3", 4)}{Number("C3", "456.05000000000001")}{Number("D3", "12.5")}</row>"
            + $"<row r=\"5\">{Text("B5", 5)}{Number("C5", "456.125")}{Number("D5", "25")}</row>";
        return
        [
            ("xl/worksheets/sheet2.xml", $"<worksheet {Main}><sheetData>{rows}</sheetData></worksheet>"),
            (
                "xl/worksheets/sheet1.xml",
                $"<worksheet {Main}><sheetData><row r=\"1\">{Text("A1", 0)}</row></sheetData></worksheet>"
            ),
            (
                "xl/sharedStrings.xml",
                $"<sst {Main}>{string.Concat(texts.Select(text => $"<si><t>{text}</t></si>"))}</sst>"
            ),
            (
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r=\"{Links}\"><sheets><sheet name=\"About\" sheetId=\"1\" r:id=\"r1\"/>"
                    + "<sheet name=\"Port\" sheetId=\"2\" r:id=\"r2\"/></sheets></workbook>"
            ),
            (
                "xl/_rels/workbook.xml.rels",
                "<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
                    + $"{Link(1)}{Link(2)}</Relationships>"
            ),
        ];
    }
}
