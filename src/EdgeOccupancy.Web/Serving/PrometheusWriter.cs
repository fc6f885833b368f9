namespace EdgeOccupancy.Web.Serving;

/// <summary>Prometheus's text format. What is unknown has no sample.</summary>
internal sealed class PrometheusWriter(Stream output, string prefix) : IDisposable
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    private readonly StreamWriter _text = new(output, bufferSize: 1 << 14, leaveOpen: true);

    public static string Quoted(string text)
    {
        string escaped = text.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n");
        return $"\"{escaped}\"";
    }

    public void Gauge(string name, string help, double? value) => Gauges(name, help, [("", value ?? double.NaN)]);

    public void Gauges(string name, string help, IEnumerable<(string Labels, double Value)> samples) =>
        Write(name, help, "gauge", samples);

    public void Counter(string name, string help, long value) => Write(name, help, "counter", [("", value)]);

    public void Dispose() => _text.Dispose();

    private void Write(string name, string help, string type, IEnumerable<(string Labels, double Value)> samples)
    {
        _text.Write($"# HELP {prefix}_{name} {help}\n# TYPE {prefix}_{name} {type}\n");
        foreach (var (labels, value) in samples.Where(sample => double.IsFinite(sample.Value)))
        {
            string braced = labels == "" ? "" : "{" + labels + "}";
            _text.Write($"{prefix}_{name}{braced} {value}\n");
        }
    }
}
