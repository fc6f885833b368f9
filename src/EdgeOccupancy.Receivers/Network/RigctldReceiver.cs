using System.Globalization;
using System.Net.Sockets;
using System.Text;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Receivers.Network;

/// <summary>
/// The signal meter of any receiver that hamlib knows, one channel at a time. Its mode and filter stay as the operator
/// set them.
/// </summary>
internal sealed class RigctldReceiver : ILevelReceiver
{
    /// <summary>Meters lag, and a reading taken early blames the next channel.</summary>
    public const double SettleS = 0.25;

    private const int LongestLine = 200;
    private readonly TcpAddress _address;
    private readonly NetworkStream _stream;
    private readonly TimeSpan _settle;
    private readonly double _tuningFactor;
    private long? _tunedHz;

    public RigctldReceiver(TcpAddress address, ReceiverSettings settings, HopPlan plan, Action<string> warn)
    {
        _address = address;
        _settle = TimeSpan.FromSeconds(settings.ExpectedSettleS);
        _tuningFactor = 1 / (1 + (settings.Ppm * 1e-6));
        _stream = address.Connect(usualPort: 4532);
        try
        {
            if (Ask("l STRENGTH") is "RPRT -1" or "RPRT -4" or "RPRT -11")
            {
                throw new InputException(
                    $"The receiver behind {address} has no signal meter that hamlib can read. Use another receiver."
                );
            }
            string mode = Ask("m");
            double passbandHz = mode.StartsWith("RPRT", StringComparison.Ordinal) ? double.NaN : Number(ReadLine());
            double narrowestHz = plan.Hops.Min(hop => hop.Groups[0].BandwidthHz);
            if (passbandHz > 1.5 * narrowestHz)
            {
                warn(
                    $"The receiver's filter of {Quantity.Hz(passbandHz)} is wider than channels of "
                        + $"{Quantity.Hz(narrowestHz)}, so a signal also shows in the next channel. "
                        + "Choose a narrower one on it."
                );
            }
            Source = new(SourceKind.LevelReceiver, settings.LevelUnit)
            {
                Receiver = passbandHz > 0 ? $"hamlib {mode} {Quantity.Hz(passbandHz)}" : "hamlib",
                Ppm = settings.Ppm,
                SettleS = _settle.TotalSeconds,
            };
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Source Source { get; }

    public bool Read(Channel[] channels, Span<float> levelsDb)
    {
        long hz = (long)Math.Round(channels[0].FrequencyHz * _tuningFactor);
        // Asking each time also notices a hand on the dial.
        bool IsThere() => Math.Abs(Number(Ask("f")) - hz) <= channels[0].BandwidthHz / 4;
        if (_tunedHz != hz)
        {
            _tunedHz = Ask($"F {hz}") == "RPRT 0" ? hz : null;
        }
        Thread.Sleep(_settle);
        double levelDb = _tunedHz is null ? double.NaN : Number(Ask("l STRENGTH"));
        levelsDb[0] = (float)levelDb;
        _tunedHz = Math.Abs(levelDb) < 200 && IsThere() ? hz : null;
        return _tunedHz is not null;
    }

    public void Dispose() => _stream.Dispose();

    private static double Number(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    private string Ask(string command)
    {
        int sentBytes = _stream.Socket.Send(Encoding.ASCII.GetBytes($"{command}\n"), SocketFlags.None, out _);
        if (sentBytes <= command.Length)
        {
            throw _address.Silent();
        }

        return ReadLine();
    }

    private string ReadLine()
    {
        Span<byte> line = stackalloc byte[LongestLine];
        for (int length = 0; length < LongestLine; length++)
        {
            int receivedBytes = _stream.Socket.Receive(line.Slice(length, 1), SocketFlags.None, out _);
            if (receivedBytes != 1)
            {
                break;
            }
            if (line[length] == '\n')
            {
                return Encoding.ASCII.GetString(line[..length]).Trim();
            }
        }
        throw _address.Silent();
    }
}
