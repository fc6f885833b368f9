using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace EdgeOccupancy.EndToEndTests.Harness;

/// <summary>
/// Stands in for a card's two slots, which `make image-test` has for real. It reads a bundle as RAUC does: the first
/// four bytes, the end, and then what the slots lack, trying a failed read five times.
/// </summary>
internal sealed class SlotsStandIn : IDisposable
{
    private readonly Scratch _files = new();
    private readonly Socket _listener = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });

    public SlotsStandIn()
    {
        _files.Write("system-version", "20260101.1\n");
        _listener.Bind(new UnixDomainSocketEndPoint(_files["socket"]));
        _listener.Listen();
        _ = Task.Run(ServeAsync);
    }

    public string Directory => _files.Root;

    public (int Offset, int Bytes)[] Lacking { get; init; } = [];

    /// <summary>By offset.</summary>
    public ConcurrentDictionary<long, byte[]> Read { get; } = [];

    /// <summary>Called before each read of what is lacking.</summary>
    public Action<int> BeforeReading { get; set; } = _ => { };

    public string? Id { get; private set; }

    public void Note(string state, string reason = "") =>
        _files.Write("state.json", $$"""{"id": "{{Id}}", "state": "{{state}}", "reason": "{{reason}}", "slot": "B"}""");

    public void Dispose()
    {
        _listener.Dispose();
        _http.Dispose();
        _files.Dispose();
    }

    private async Task ServeAsync()
    {
        while (true)
        {
            using NetworkStream caller = new(await _listener.AcceptAsync(), ownsSocket: true);
            string[] request = (await new StreamReader(caller).ReadToEndAsync()).Trim().Split(' ');
            try
            {
                string answer = await InstallAsync(request[1], $"http://127.0.0.1:{request[2]}/update.raucb");
                await caller.WriteAsync(System.Text.Encoding.UTF8.GetBytes($"{answer}\n"));
            }
            catch (IOException)
            {
                // The node was killed.
            }
        }
    }

    private async Task<string> InstallAsync(string id, string url)
    {
        try
        {
            long totalBytes = await ReadAsync(url, 0, 4);
            await ReadAsync(url, totalBytes - 8, 8);
            foreach (var (index, (offset, bytes)) in Lacking.Index())
            {
                BeforeReading(index);
                await ReadAsync(url, offset, bytes);
            }
        }
        catch (HttpRequestException error)
        {
            return $"refused {error.Message}";
        }
        Id = id;
        Note("pending");
        return "pending";
    }

    /// <returns>The bundle's length.</returns>
    private async Task<long> ReadAsync(string url, long offset, int bytes)
    {
        for (int tries = 0; tries < 5; tries++)
        {
            using HttpRequestMessage request = new(HttpMethod.Get, url)
            {
                Headers = { Range = new(offset, offset + bytes - 1) },
            };
            using HttpResponseMessage response = await _http.SendAsync(request);
            if (response.StatusCode == HttpStatusCode.PartialContent)
            {
                Read[offset] = await response.Content.ReadAsByteArrayAsync();
                return response.Content.Headers.ContentRange!.Length!.Value;
            }
        }
        throw new HttpRequestException("Input/output error");
    }
}
