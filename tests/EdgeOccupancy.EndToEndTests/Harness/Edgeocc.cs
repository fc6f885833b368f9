using System.Globalization;
using Microsoft.VisualBasic.FileIO;

namespace EdgeOccupancy.EndToEndTests.Harness;

/// <summary>The published native binary.</summary>
internal static class Edgeocc
{
    public static string Binary { get; } = Repository.Published("edgeocc");

    public static Child Run(params object[] arguments) => new(Binary, arguments);

    public static Child OnArm64(params object[] arguments) =>
        new(
            "qemu-aarch64-static",
            [
                "-cpu",
                "cortex-a53",
                "-L",
                "/usr/aarch64-linux-gnu",
                Repository.PathOf("artifacts/linux-arm64/edgeocc"),
                .. arguments,
            ]
        );

    public static List<Row> Analyze(params object[] arguments) =>
        Run(["analyze", .. arguments, "--format", "csv"]).Csv();

    public static List<Row> Csv(this Child child)
    {
        using TextFieldParser parser = new(new StringReader(child.Succeeds().Output))
        {
            Delimiters = [","],
            TrimWhiteSpace = false,
        };
        string[] columns = parser.ReadFields()!;
        List<Row> rows = [];
        while (parser.ReadFields() is { } cells)
        {
            Assert.Equal(columns.Length, cells.Length);
            rows.Add(new(columns.Zip(cells).ToDictionary()));
        }
        return rows;
    }
}

internal sealed record Row(Dictionary<string, string> Text)
{
    public double Hz => this["frequency_hz"];

    public double Pct => this["occupancy_pct"];

    /// <summary>NaN for an empty cell.</summary>
    public double this[string column] =>
        Text[column] == "" ? double.NaN : double.Parse(Text[column], CultureInfo.InvariantCulture);

    public bool Has(string flag) => Text["flags"].Split(' ').Contains(flag);

    public override string ToString() => string.Join(',', Text.Values);
}
