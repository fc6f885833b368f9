using System.Net;

namespace EdgeOccupancy.EndToEndTests;

public sealed class SlowReaderTests : IDisposable
{
    private readonly Bench _bench = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    /// <summary>Its export by interval has some 40 MB, which is more than the buffers of a connection hold.</summary>
    public SlowReaderTests()
    {
        string sweeps = Logs.RtlPower(Logs.Every(900, 100), (_, _) => Logs.QuietDb, steps: 1000);
        string log = _bench.Files.Write("wide.csv", sweeps);
        Edgeocc.Run("analyze", log, "--threshold", -40, "--data", _bench.Data).Succeeds();
    }

    public void Dispose()
    {
        _http.Dispose();
        _bench.Dispose();
    }

    [Fact]
    public async Task A_node_gives_a_report_while_an_export_waits_for_its_reader()
    {
        int port = Wait.FreePort();
        _bench.Run($"{Bench.Simulator}{Bench.Pmr}[web]\nlisten = \"127.0.0.1:{port}\"\n").Says("The page is at");

        await AssertReportComesAsync(port, "to=2026-03-20", stalledReaders: 1);
    }

    [Fact]
    public async Task A_hub_gives_a_report_while_an_export_for_each_core_waits_for_its_reader()
    {
        using Headquarters fleet = new();
        fleet.Command("import", _bench.Data, "--node", "wide").Succeeds();
        fleet.Hub().Says("The page is at");

        await AssertReportComesAsync(fleet.PagePorts[0], "node=wide", Math.Max(2, Environment.ProcessorCount));
    }

    private async Task AssertReportComesAsync(int port, string query, int stalledReaders)
    {
        _http.BaseAddress = new($"http://127.0.0.1:{port}/");
        for (int k = 0; k < stalledReaders; k++)
        {
            string export = $"api/v1/export?per=interval&{query}";
            HttpResponseMessage stalled = await _http.GetAsync(export, HttpCompletionOption.ResponseHeadersRead);
            _bench.Own(stalled).EnsureSuccessStatusCode();
        }

        Assert.Equal(HttpStatusCode.OK, (await _http.GetAsync($"report.html?{query}")).StatusCode);
    }
}
