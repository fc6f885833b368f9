using System.Net.Sockets;
using System.Text.Json;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Status;

namespace EdgeOccupancy.Node.Board;

internal sealed record GpsFix(double LatitudeDeg, double LongitudeDeg, TimeReading Time, TimeSpan ReceivedAt);

/// <summary>
/// Position and time from gpsd. Without a fix a receiver's time is its own guess, so only fixes count.
/// </summary>
internal sealed class GpsdClient(Uri address, Health health, Func<TimeSpan> monotonic)
{
    private const int UsualPort = 2947;
    private const int SilenceMs = 15_000;
    private static readonly TimeSpan RetryEvery = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan FreshFor = TimeSpan.FromSeconds(10);
    private volatile GpsFix? _latest;

    public GpsFix? Fix => _latest is { } fix && monotonic() - fix.ReceivedAt < FreshFor ? fix : null;

    public void Run(CancellationToken stop)
    {
        do
        {
            health.Attempt(Part.Gps, $"There is no fix from gpsd at {address.Authority}", () => Watch(stop));
        } while (!stop.WaitHandle.WaitOne(RetryEvery));
    }

    private void Watch(CancellationToken stop)
    {
        using TcpClient client = new() { ReceiveTimeout = SilenceMs, SendTimeout = SilenceMs };
        client.Connect(address.IdnHost, address.Port > 0 ? address.Port : UsualPort);
        client.GetStream().Write("?WATCH={\"enable\":true,\"json\":true}\n"u8);
        using StreamReader lines = new(client.GetStream());
        TimeSpan lastFix = monotonic();
        while (!stop.IsCancellationRequested)
        {
            string line = lines.ReadLine() ?? throw new IOException("it closed the connection");
            JsonElement report = JsonElement.Parse(line);
            JsonElement? Field(string name) => report.TryGetProperty(name, out JsonElement value) ? value : null;
            bool hasFix = Field("class")?.GetString() == "TPV" && Field("mode")?.GetInt32() >= 2;
            if (hasFix && (Field("lat"), Field("lon"), Field("time")) is ({ } latitude, { } longitude, { } time))
            {
                lastFix = monotonic();
                _latest = new(
                    latitude.GetDouble(),
                    longitude.GetDouble(),
                    new(ClockSource.Gps, time.GetDateTimeOffset().UtcDateTime - lastFix),
                    lastFix
                );
                health.Report(Part.Gps, null);
            }
            else if (monotonic() - lastFix > TimeSpan.FromMinutes(2))
            {
                throw new IOException("its receiver sees too few satellites; give the antenna a view of the sky");
            }
        }
    }
}
