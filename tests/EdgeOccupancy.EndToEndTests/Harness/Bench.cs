using System.Globalization;

namespace EdgeOccupancy.EndToEndTests.Harness;

/// <summary>A node's directory, with the stand-in dongle under Debian's SoapyRTLSDR.</summary>
internal sealed class Bench : IDisposable
{
    public const string Pmr = "[[band]]\npreset = \"PMR446\"\n";
    public const string EverySecond = "[measurement]\ninterval = \"1s\"\n";
    public const string Simulator = "[receiver]\nsource = \"simulator\"\nsample_rate = \"250k\"\n";

    /// <summary>
    /// In 12.5 kHz at 2.4 MS/s, from 2 steps of noise and the converter's rounding on each of I and Q.
    /// </summary>
    public static readonly double NoiseDbfs = 10 * Math.Log10(2 * (4 + (1 / 12.0)) / (128 * 128) * 12_500 / 2.4e6);

    private readonly List<IDisposable> _started = [];

    public Bench() =>
        Environment = new()
        {
            ["LD_LIBRARY_PATH"] = Repository.PathOf("artifacts/stand-in-dongle"),
            ["SOAPY_SDR_PLUGIN_PATH"] = Repository.PathOf("artifacts/stand-in-dongle/modules"),
            ["STANDIN_SCENE"] = Files["scene"],
            ["STANDIN_LOG"] = Files.Write("dongle.log", ""),
            ["STANDIN_FAULT"] = Files["fault"],
        };

    public Scratch Files { get; } = new();

    public Dictionary<string, string> Environment { get; }

    public string Data => Files["data"];

    public (double TimeS, string What)[] DongleLog =>
        [
            .. File.ReadAllLines(Files["dongle.log"])
                .Select(line => line.Split(' ', 2))
                .Select(parts => (double.Parse(parts[0], CultureInfo.InvariantCulture), parts[1])),
        ];

    public void Scene(params IEnumerable<string> lines) => Files.Write("scene", string.Join('\n', lines) + "\n");

    public void Fault(string line) => Files.Write("fault", line);

    public string Config(string tables) =>
        Files.Write("node.toml", $"[node]\nid = \"site-07\"\ndata_dir = \"data\"\n{tables}");

    public Child Run(string tables, params object[] arguments) =>
        Start(Edgeocc.Binary, ["run", "--config", Config(tables), .. arguments]);

    public Child Start(string program, params object[] arguments) =>
        Own(new Child(program, arguments, Environment, Files.Root));

    public T Own<T>(T started)
        where T : IDisposable
    {
        _started.Add(started);
        return started;
    }

    public List<Row> Export(params object[] arguments) => Edgeocc.Run(["export", "--data", Data, .. arguments]).Csv();

    /// <summary>The rows of the lowest channel, one per interval.</summary>
    public List<Row> Intervals()
    {
        Child export = Edgeocc.Run("export", "--data", Data, "--per", "interval");
        List<Row> rows = export.ExitCode == 0 ? export.Csv() : [];
        return [.. rows.Where(row => row.Hz == rows[0].Hz)];
    }

    public void WaitForIntervals(int count, Func<Row, bool>? which = null) =>
        Wait.Until(
            () => Intervals().Count(which ?? (_ => true)) >= count,
            () => $"{count} intervals in:\n{string.Join('\n', Intervals())}"
        );

    public void Dispose()
    {
        Enumerable.Reverse(_started).ToList().ForEach(each => each.Dispose());
        Files.Dispose();
    }
}
