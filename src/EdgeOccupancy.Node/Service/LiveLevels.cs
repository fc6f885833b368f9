using System.Text.Json;
using EdgeOccupancy.Core.Measuring;
using EdgeOccupancy.Core.Plans;

namespace EdgeOccupancy.Node.Service;

/// <summary>The latest level of every channel, for the installer. Readers take no lock: a level one observation old does no harm.</summary>
internal sealed class LiveLevels(IEnumerable<ChannelGroup> groups, double revisitS, Func<DateTime> now)
{
    private static readonly TimeSpan PeakHeldFor = TimeSpan.FromSeconds(2), OverloadHeldFor = TimeSpan.FromSeconds(10);
    private readonly Dictionary<ChannelGroup, Latest> _groups = groups.ToDictionary(group => group, group => new Latest(group.Channels.Length));
    private DateTime _overloadedAt;

    /// <summary>Beyond the time until the same hop comes round again.</summary>
    public TimeSpan SinceOverload => (now() - _overloadedAt).Duration() - TimeSpan.FromSeconds(revisitS);

    public bool Overloaded => SinceOverload < OverloadHeldFor;

    public void Watch(ChannelGroup group, in Visit visit, ReadOnlySpan<float> levelsDb)
    {
        Latest latest = _groups[group];
        if ((visit.Time - latest.PeakSince).Duration() > PeakHeldFor)
        {
            (latest.EarlierPeaksDb, latest.PeaksDb, latest.PeakSince) = (latest.PeaksDb, latest.EarlierPeaksDb, visit.Time);
            Array.Fill(latest.PeaksDb, float.NegativeInfinity);
        }
        levelsDb[..latest.LevelsDb.Length].CopyTo(latest.LevelsDb);
        for (int k = 0; k < latest.PeaksDb.Length; k++)
        {
            latest.PeaksDb[k] = float.MaxNative(latest.PeaksDb[k], levelsDb[k]);
        }
        (latest.Time, latest.NoiseDb) = (visit.Time, visit.NoiseDb);
        _overloadedAt = visit.Overloaded ? visit.Time : _overloadedAt;
    }

    /// <summary>Arrays in rising order of frequency, with null for a channel that is not being observed.</summary>
    public void Write(Stream output, string unit)
    {
        DateTime freshAfter = now().AddSeconds(-3 - (3 * revisitS));
        var channels = _groups.SelectMany(group => group.Key.Channels.Select((channel, k) => (channel, k, group.Key.Band, Latest: group.Value))).OrderBy(each => each.channel.FrequencyHz).ToList();
        using Utf8JsonWriter json = new(output);
        void Numbers(string name, IEnumerable<double> values)
        {
            json.WriteStartArray(name);
            foreach (double value in values)
            {
                json.WriteRawValue(double.IsFinite(value) ? $"{Math.Round(value, 1)}" : "null");
            }
            json.WriteEndArray();
        }
        void Levels(string name, Func<Latest, int, Band, double> level) => Numbers(name, channels.Select(each => each.Latest.Time > freshAfter ? level(each.Latest, each.k, each.Band) : double.NaN));
        json.WriteStartObject();
        json.WriteString("level_unit", unit);
        Numbers("frequency_hz", channels.Select(each => (double)each.channel.FrequencyHz));
        Levels("level_db", (latest, k, _) => latest.LevelsDb[k]);
        Levels("peak_db", (latest, k, _) => Math.Max(latest.PeaksDb[k], latest.EarlierPeaksDb[k]));
        Levels("threshold_db", (latest, _, band) => band.Threshold.LevelDb(latest.NoiseDb));
        json.WriteEndObject();
    }

    private sealed class Latest(int channels)
    {
        public readonly float[] LevelsDb = new float[channels];
        public float[] PeaksDb = [.. Enumerable.Repeat(float.NegativeInfinity, channels)], EarlierPeaksDb = new float[channels];
        public DateTime Time, PeakSince;
        public double NoiseDb;
    }
}
