using System.Globalization;

namespace EdgeOccupancy.Testing;

/// <summary>One `signal` line of a scene, and the truth that follows from it.</summary>
/// <param name="SwitchesS">On, off, on and so on. With none it is always on.</param>
internal sealed record SceneSignal(string Kind, double Hz, double Dbfs, double WidthHz, double[] SwitchesS)
{
    /// <summary>
    /// The 99 % bandwidths, for a channel of 12.5 kHz. tests/reference/occupied_bandwidths.py works them out.
    /// </summary>
    private static readonly Dictionary<string, double> OccupiedHz = new()
    {
        ["carrier"] = 0,
        ["am"] = 4602,
        ["voice"] = 5734,
        ["speech:120"] = 5725,
        ["fsk"] = 7398,
        ["tdma"] = 7398,
        ["pager"] = 10702,
        ["psk"] = 10577,
    };

    public double TrueBandwidthHz => OccupiedHz[Kind] * WidthHz / AirScene.StepHz;

    public static SceneSignal Parse(string line)
    {
        string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        double[] numbers = [.. words.Skip(2).Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
        return new(words[1], numbers[0], numbers[1], numbers[2], numbers[4..]);
    }

    public double OnPct(double fromS, double toS)
    {
        double onS = SwitchesS.Chunk(2).Sum(on => Math.Max(0, Math.Min(on[1], toS) - Math.Max(on[0], fromS)));
        return SwitchesS.Length == 0 ? 100 : 100 * onS / (toS - fromS);
    }
}
