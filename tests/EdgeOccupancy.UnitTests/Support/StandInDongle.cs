using System.Runtime.InteropServices;
using EdgeOccupancy.Core.Crystals;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Receivers;
using Microsoft.Extensions.Time.Testing;

namespace EdgeOccupancy.UnitTests;

/// <summary>
/// The stand-in dongle's air and front end, without its driver and without real time. So a minute takes seconds, and a
/// seed gives the same samples every time.
/// </summary>
internal sealed class StandInDongle : IIqReceiver
{
    private const string Library = "librtlsdr-stand-in";
    private const double RateHz = 2.4e6;
    private const double GainDb = 30;

    /// <summary>The settling time, and the wait for the next buffer.</summary>
    private const double SettleS = 0.0045;

    private static readonly Lock Loading = new();

    private readonly FakeTimeProvider _time;
    private readonly TimeSpan _opened;
    private readonly nint _scene;
    private readonly Hardware _hardware;
    private readonly RateCounter _rate = new(RateHz);
    private readonly Random _usb = new(1);
    private double _samples;
    private double _centerHz;
    private double _gainDb = GainDb;

    static StandInDongle() =>
        NativeLibrary.SetDllImportResolver(typeof(StandInDongle).Assembly, (name, _, _) =>
            name == Library ? NativeLibrary.Load(Repository.PathOf("artifacts/stand-in-dongle/librtlsdr.so.0")) : 0
        );

    public StandInDongle(AirScene scene, FakeTimeProvider time)
    {
        using Scratch scratch = new();
        byte[] path = System.Text.Encoding.UTF8.GetBytes(scratch.Write("scene", string.Join('\n', scene.Lines)) + '\0');
        lock (Loading)
        {
            _scene = scene_load(path);
        }
        _hardware = scene_hardware(_scene);
        _time = time;
        _opened = time.Monotonic();
    }

    /// <summary>How fast the machine's own clock runs, against which the samples are counted.</summary>
    public double ClockPpm { get; init; }

    public IqFormat Format => IqFormat.Cu8;

    public Source Source { get; } = new(SourceKind.IqReceiver, "dBFS");

    public TimeSpan TunedAt { get; private set; }

    public PpmReading? RateError => _rate.Reading;

    private double NowS => (_time.Monotonic() - _opened).TotalSeconds;

    private double CrystalFactor => 1 + (1e-6 * (_hardware.Ppm + (_hardware.PpmPerS * NowS)));

    public bool Tune(long centerHz)
    {
        _centerHz = centerHz;
        Pass(_hardware.RetuneS + SettleS);
        TunedAt = _time.Monotonic();
        return true;
    }

    public double? LowerGain(double byDb)
    {
        _gainDb = GainDb - byDb;
        Pass(_hardware.RegainS + SettleS);
        return gain_step_db(GainDb) - gain_step_db(_gainDb);
    }

    public Capture Read(Span<byte> iq)
    {
        TimeSpan start = _time.Monotonic();
        Tuning tuning = new(_centerHz * CrystalFactor, RateHz * CrystalFactor, gain_step_db(_gainDb));
        scene_render(_scene, ref iq[0], iq.Length / 2, NowS, tuning);
        Pass(iq.Length / 2 / RateHz);
        return new(start);
    }

    public void Discard(Span<byte> scratch) => Pass(scratch.Length / 2 / RateHz);

    public void Dispose() => scene_free(_scene);

    [DllImport(Library)]
    private static extern nint scene_load(byte[] path);

    [DllImport(Library)]
    private static extern void scene_free(nint scene);

    [DllImport(Library)]
    private static extern Hardware scene_hardware(nint scene);

    [DllImport(Library)]
    private static extern double gain_step_db(double askedDb);

    [DllImport(Library)]
    private static extern void scene_render(nint scene, ref byte iq, int samples, double startS, Tuning tuning);

    private void Pass(double seconds)
    {
        double beforeS = NowS;
        long before = (long)_samples;
        _time.Advance(TimeSpan.FromSeconds(seconds));
        _samples += (NowS - beforeS) * RateHz * CrystalFactor;
        double arrivalS = (NowS * (1 + (1e-6 * ClockPpm))) + _usb.Exponential(mean: 0.0005);
        _rate.Arrived((int)((long)_samples - before), TimeSpan.FromSeconds(arrivalS));
    }

    private readonly record struct Tuning(double CenterHz, double RateHz, double GainDb);

    private readonly record struct Hardware(double RetuneS, double RegainS, double LateS, double Ppm, double PpmPerS);
}
