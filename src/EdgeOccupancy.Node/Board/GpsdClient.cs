using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;
using EdgeOccupancy.Node.Status;

namespace EdgeOccupancy.Node.Board;

/// <param name="Time">Null when the receiver's date cannot be right.</param>
internal sealed record GpsFix(double LatitudeDeg, double LongitudeDeg, TimeReading? Time, TimeSpan ReceivedAt);

/// <summary>
/// Position and time from gpsd. Without a fix a receiver's time is its own guess, so only fixes count.
/// </summary>
internal sealed class GpsdClient(Uri address, Health health, Func<TimeSpan> monotonic)
{
    private const int UsualPort = 2947;
    private const int SilenceMs = 15_000;

    /// <summary>The longest of gpsd's reports, which lists the satellites, has a few kB.</summary>
    private const int LongestLine = 64 << 10;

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

    /// <summary>GPS counts weeks modulo 1,024, so an old receiver can be 19.6 years behind.</summary>
    private static string WrongDate(DateTime utc) =>
        $"The GPS's time is not used: {BuildDate.Objection(utc)}. Update gpsd, or the receiver's firmware.";

    private static string ReadLine(StreamReader lines)
    {
        StringBuilder line = new();
        while (line.Length <= LongestLine)
        {
            int letter = lines.Read();
            if (letter == '\n')
            {
                return line.ToString();
            }
            line.Append(letter >= 0 ? (char)letter : throw new IOException("it closed the connection"));
        }
        throw new IOException($"it sent a line of more than {LongestLine >> 10} kB; check that this is gpsd's port");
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
            JsonElement report = JsonElement.Parse(ReadLine(lines));
            JsonElement? Field(string name) => report.TryGetProperty(name, out JsonElement value) ? value : null;
            bool hasFix = Field("class")?.GetString() == "TPV" && Field("mode")?.GetInt32() >= 2;
            if (hasFix && (Field("lat"), Field("lon"), Field("time")) is ({ } latitude, { } longitude, { } time))
            {
                lastFix = monotonic();
                DateTime utc = time.GetDateTimeOffset().UtcDateTime;
                TimeReading? reading = BuildDate.Allows(utc) ? new(ClockSource.Gps, utc - lastFix) : null;
                _latest = new(latitude.GetDouble(), longitude.GetDouble(), reading, lastFix);
                health.Report(Part.Gps, reading is null ? WrongDate(utc) : null);
            }
            else if (monotonic() - lastFix > TimeSpan.FromMinutes(2))
            {
                throw new IOException("its receiver sees too few satellites; give the antenna a view of the sky");
            }
        }
    }
}
