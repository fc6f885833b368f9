using System.Collections.Concurrent;
using System.Text.Json;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages;

namespace EdgeOccupancy.Node.Measuring;

/// <summary>
/// Keeps the latest level of every channel and the last interval's emitters, for the installer. Readers take no lock:
/// a level one look old does no harm.
/// </summary>
/// <param name="revisitS">Of the band that is revisited least often.</param>
internal sealed class LiveLevels(Layout layout, double revisitS) : IMarker
{
    public static readonly TimeSpan OverloadShowsFor = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan PeakHeldFor = TimeSpan.FromSeconds(2);

    private readonly Latest[] _groups = [.. layout.Groups.Select(group => new Latest(group))];
    private readonly ConcurrentDictionary<BandInfo, EmitterRecord[]> _emittersByBand = [];
    private DateTime _overloadedUtc;

    public void Examine(Look look)
    {
        foreach (GroupLevels levels in look.Groups)
        {
            if (levels.IsObserved)
            {
                _groups[levels.Group.Index].Take(levels, look.Time);
                _overloadedUtc = look.IsOverloaded ? look.Time : _overloadedUtc;
            }
        }
    }

    public void Add(IntervalRecord record) => _emittersByBand[record.Band] = record.Emitters ?? [];

    /// <summary>Beyond the time until the same hop comes round again.</summary>
    public TimeSpan SinceOverload(DateTime nowUtc) =>
        (nowUtc - _overloadedUtc).Duration() - TimeSpan.FromSeconds(revisitS);

    /// <summary>Arrays in rising order of frequency, with null for a channel that is not being observed.</summary>
    public void Write(Stream output, string unit, DateTime nowUtc)
    {
        DateTime freshAfterUtc = nowUtc.AddSeconds(-3 - (3 * revisitS));
        List<Reading> readings =
        [
            .. _groups.SelectMany(group => group.Readings(freshAfterUtc)).OrderBy(each => each.FrequencyHz),
        ];
        using Utf8JsonWriter json = new(output);
        json.WriteStartObject();
        json.WriteString("level_unit", unit);
        WriteArray(json, "frequency_hz", readings.Select(each => each.FrequencyHz));
        WriteArray(json, "level_db", readings.Select(each => each.LevelDb));
        WriteArray(json, "peak_db", readings.Select(each => each.PeakDb));
        WriteArray(json, "threshold_db", readings.Select(each => each.ThresholdDb));
        WriteArray(json, "bandwidth_hz", readings.Select(each => each.BandwidthHz));
        json.WriteStartArray("emitters");
        foreach (
            EmitterRecord emitter in _emittersByBand.Values.SelectMany(band => band).OrderBy(each => each.FrequencyHz)
        )
        {
            WriteEmitter(json, emitter);
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WriteEmitter(Utf8JsonWriter json, EmitterRecord emitter)
    {
        IEnumerable<AccessCode> codes = emitter
            .Heard.OrderByDescending(each => each.HeardS)
            .Select(each => each.Identity.Code)
            .Where(code => code.IsKnown);
        json.WriteStartObject();
        json.WriteNumber("frequency_hz", emitter.FrequencyHz);
        json.WriteNumber("bandwidth_hz", Math.Round(emitter.BandwidthHz));
        json.WriteNumber("level_db", Math.Round(emitter.LevelDb, 1));
        WriteWords(json, "codes", codes.Distinct().Select(code => code.ToString()));
        WriteWords(json, "flags", emitter.Flags.Names());
        json.WriteEndObject();
    }

    private static void WriteWords(Utf8JsonWriter json, string name, IEnumerable<string> words)
    {
        json.WriteStartArray(name);
        foreach (string word in words)
        {
            json.WriteStringValue(word);
        }
        json.WriteEndArray();
    }

    private static void WriteArray(Utf8JsonWriter json, string name, IEnumerable<double> values)
    {
        json.WriteStartArray(name);
        foreach (double value in values)
        {
            json.WriteRawValue(double.IsFinite(value) ? $"{Math.Round(value, 1)}" : "null");
        }
        json.WriteEndArray();
    }

    private readonly record struct Reading(
        double FrequencyHz,
        double BandwidthHz,
        double LevelDb,
        double PeakDb,
        double ThresholdDb
    );

    private sealed class Latest(RecordedGroup group)
    {
        private readonly float[] _levelsDb = new float[group.Channels.Length];
        private float[] _peaksDb = [.. Enumerable.Repeat(float.NegativeInfinity, group.Channels.Length)];
        private float[] _earlierPeaksDb = new float[group.Channels.Length];
        private DateTime _utc;
        private DateTime _peaksSinceUtc;
        private double _noiseDb;

        public void Take(GroupLevels levels, DateTime utc)
        {
            if ((utc - _peaksSinceUtc).Duration() > PeakHeldFor)
            {
                (_earlierPeaksDb, _peaksDb) = (_peaksDb, _earlierPeaksDb);
                Array.Fill(_peaksDb, float.NegativeInfinity);
                _peaksSinceUtc = utc;
            }
            for (int k = 0; k < _levelsDb.Length; k++)
            {
                _levelsDb[k] = levels.CalibratedDb[k];
                _peaksDb[k] = float.MaxNative(_peaksDb[k], _levelsDb[k]);
            }
            _utc = utc;
            _noiseDb = levels.NoiseDb + levels.NoiseOffsetDb;
        }

        public IEnumerable<Reading> Readings(DateTime freshAfterUtc)
        {
            double thresholdDb = group.Band.Threshold.LevelDb(_noiseDb);
            return group.Channels.Select(
                (channel, k) =>
                    _utc > freshAfterUtc
                        ? new Reading(
                            channel.FrequencyHz,
                            channel.BandwidthHz,
                            _levelsDb[k],
                            Math.Max(_peaksDb[k], _earlierPeaksDb[k]),
                            thresholdDb
                        )
                        : new Reading(channel.FrequencyHz, channel.BandwidthHz, double.NaN, double.NaN, double.NaN)
            );
        }
    }
}
