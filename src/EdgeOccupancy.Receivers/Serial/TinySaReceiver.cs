using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using EdgeOccupancy.Core;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Text;

namespace EdgeOccupancy.Receivers.Serial;

/// <summary>A tinySA or tinySA Ultra, with one point of a sweep on each channel.</summary>
internal sealed partial class TinySaReceiver : ILevelReceiver
{
    public const int MostPoints = 290;
    private const string Prompt = "ch> ";
    private const int LongestAnswer = 8192;
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(0.3);
    private static readonly TimeSpan AnswerWithin = TimeSpan.FromSeconds(3);
    private static readonly double[] BasicFiltersKhz = [3, 10, 30, 100, 300, 600];
    private static readonly double[] UltraFiltersKhz = [0.2, 1, 3, 10, 30, 100, 300, 600, 850];

    private readonly SerialPort _port;
    private readonly bool _isUltra;
    private readonly float _offsetDb;
    private double _filterKhz;

    public TinySaReceiver(string path, HopPlan plan)
    {
        _port = new(path);
        try
        {
            // Ends whatever the last program left half typed or half sent.
            _port.Write("\r"u8);
            DiscardUntilQuiet();
            _isUltra = Ask("version").Contains("tinySA4", StringComparison.OrdinalIgnoreCase);
            Channel[] channels = [.. plan.Hops.SelectMany(hop => hop.Channels)];
            SelectInput(channels.Min(channel => channel.LowHz), channels.Max(channel => channel.HighHz));
            // A change of mode starts its own sweep again, and switches its attenuator in.
            Ask("pause");
            SetFrontEnd();
            _offsetDb = AskOffsetDb();
            Source = new(SourceKind.LevelReceiver, Calibration.Dbm) { Receiver = _isUltra ? "tinySA Ultra" : "tinySA" };
        }
        catch
        {
            _port.Dispose();
            throw;
        }
    }

    public Source Source { get; }

    /// <summary>
    /// A rough guess, in which a narrow filter takes longer to settle. Records hold the measured time.
    /// </summary>
    public static double ExpectedS(Channel[] channels) =>
        0.02 + (channels.Length * (0.001 + (50 / channels[0].BandwidthHz)));

    public bool Read(Channel[] channels, Span<float> levelsDb)
    {
        // The widest filter that stays inside the channel.
        double[] filtersKhz = _isUltra ? UltraFiltersKhz : BasicFiltersKhz;
        double filterKhz = filtersKhz.LastOrDefault(khz => 1000 * khz <= 1.2 * channels[0].BandwidthHz, filtersKhz[0]);
        if (filterKhz != _filterKhz)
        {
            _filterKhz = filterKhz;
            Ask($"rbw {filterKhz}");
        }
        // The stop frequency is left out of the sweep.
        long startHz = channels[0].FrequencyHz;
        long stopHz = startHz + (long)Math.Round(channels.Length * channels[0].BandwidthHz);
        Send($"scanraw {startHz} {stopHz} {channels.Length}");
        TimeSpan patience = AnswerWithin + TimeSpan.FromSeconds(3 * ExpectedS(channels));
        if (ReadUntil(patience, "{", Prompt).EndsWith(Prompt, StringComparison.Ordinal))
        {
            return false;
        }
        // By position, since a data byte can equal any of the marks.
        for (int k = 0; k < channels.Length; k++)
        {
            if (Next(patience) != 'x')
            {
                throw _port.Silent();
            }

            byte lowByte = Next(patience);
            byte highByte = Next(patience);
            levelsDb[k] = ((lowByte + (256 * highByte)) / 32f) - _offsetDb;
        }
        if (!ReadUntil(patience, Prompt).StartsWith('}'))
        {
            throw _port.Silent();
        }

        return true;
    }

    public void Dispose()
    {
        try
        {
            Ask("resume");
        }
        catch (ReceiverException)
        {
            // It is gone, and so needs no sweep on its screen.
        }
        _port.Dispose();
    }

    private void DiscardUntilQuiet()
    {
        for (int discarded = 0; _port.TryRead(Quiet) is not null; discarded++)
        {
            if (discarded >= 100 * LongestAnswer)
            {
                throw _port.Silent();
            }
        }
    }

    private float AskOffsetDb()
    {
        Match zero = Offset().Match(Ask("zero"));
        if (zero.Success)
        {
            return float.Parse(zero.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
        }
        return _isUltra ? 174 : 128;
    }

    /// <summary>This also stops it if it was left transmitting.</summary>
    private void SelectInput(double lowHz, double highHz)
    {
        bool fitsLowInput = lowHz >= 100e3 && highHz <= (_isUltra ? 5.3e9 : 350e6);
        bool fitsHighInput = !_isUltra && lowHz >= 240e6 && highHz <= 960e6;
        if (!fitsLowInput && !fitsHighInput)
        {
            string limits = _isUltra
                ? "0.1 to 5,300 MHz."
                : "0.1 to 350 MHz for the low input, or within 240 to 960 MHz for the high input.";
            throw new InputException(
                $"The bands reach from {Quantity.Hz(lowHz)} to {Quantity.Hz(highHz)}. Keep them within {limits}"
            );
        }
        Ask(fitsLowInput ? "mode low input" : "mode high input");
        if (_isUltra && highHz > 800e6)
        {
            Ask("ultra on");
        }
    }

    /// <summary>
    /// It keeps what its last user set, and an attenuator that is left in hides weak signals in the noise.
    /// </summary>
    private void SetFrontEnd()
    {
        Ask("attenuate 0");
        Ask("ext_gain 0");
        if (_isUltra)
        {
            Ask("lna off");
        }
        Match reported = Attenuation().Match(Ask("attenuate"));
        if (reported.Success && double.Parse(reported.Groups[1].ValueSpan, CultureInfo.InvariantCulture) != 0)
        {
            throw new ReceiverException(
                $"The tinySA keeps its attenuator at {reported.Groups[1]} dB. Switch it off and on, "
                    + "or load its default preset."
            );
        }
    }

    private void Send(string command) => _port.Write(Encoding.ASCII.GetBytes($"{command}\r"));

    private string Ask(string command)
    {
        Send(command);
        string answer = ReadUntil(AnswerWithin, Prompt);
        if (!answer.Contains(command, StringComparison.Ordinal))
        {
            throw _port.Silent();
        }

        return answer;
    }

    private byte Next(TimeSpan patience) => _port.TryRead(patience) ?? throw _port.Silent();

    private string ReadUntil(TimeSpan patience, params string[] endings)
    {
        string text = "";
        while (!endings.Any(ending => text.EndsWith(ending, StringComparison.Ordinal)))
        {
            if (text.Length >= LongestAnswer)
            {
                throw _port.Silent();
            }

            text += (char)Next(patience);
        }
        return text;
    }

    [GeneratedRegex(@"(-?[0-9]{1,3}(\.[0-9]+)?) ?dBm")]
    private static partial Regex Offset();

    [GeneratedRegex(@"^ *([0-9]{1,2}\.[0-9]+)\s*$", RegexOptions.Multiline)]
    private static partial Regex Attenuation();
}
