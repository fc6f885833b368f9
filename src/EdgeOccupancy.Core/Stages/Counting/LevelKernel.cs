using System.Numerics;
using System.Runtime.InteropServices;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Counting;

/// <summary>
/// The threshold and histogram kernel: counts one level per channel at a time, a vector of channels per step.
/// </summary>
internal sealed class LevelKernel
{
    private const int Unknown = -1;
    private readonly int _channels;
    private readonly Counters[] _counters;

    // One row per class: neighbours at like levels share cache lines, and rows never reached cost no memory, unless the
    // collector moves them.
    private readonly int[] _histogram;

    public LevelKernel(int channels)
    {
        _channels = channels;
        _counters = new Counters[Lanes.Padded(channels) / Lanes.Count];
        _histogram = GC.AllocateArray<int>(LevelHistogram.ClassCount * channels, pinned: true);
        Array.Fill(_counters, Counters.Fresh(last: new(Unknown), changed: default));
    }

    /// <param name="levelsDb">
    /// NaN where a channel was not observed. What follows the channels, up to a whole vector, is ignored.
    /// </param>
    /// <param name="judgedDb">What is held against the threshold, where that is not the levels themselves.</param>
    public void Add(ReadOnlySpan<float> levelsDb, float thresholdDb, ReadOnlySpan<float> judgedDb = default)
    {
        ReadOnlySpan<Vector<float>> judged = MemoryMarshal.Cast<float, Vector<float>>(
            judgedDb.IsEmpty ? levelsDb : judgedDb
        );
        ReadOnlySpan<Vector<float>> levels = MemoryMarshal.Cast<float, Vector<float>>(levelsDb)[.._counters.Length];
        Vector<int> one = Vector<int>.One;
        Vector<int> unknown = new(Unknown);
        Span<int> places = stackalloc int[Lanes.Count];
        for (int v = 0; v < levels.Length; v++)
        {
            ref Counters counters = ref _counters[v];
            Vector<float> level = levels[v];
            Vector<int> channel = Vector<int>.Indices + new Vector<int>(v * Lanes.Count);
            Vector<int> seen = Vector.Equals(level, level) & Vector.LessThan(channel, new(_channels));
            Vector<int> busy = Vector.GreaterThan(judged[v], new Vector<float>(thresholdDb)) & one;
            Vector<int> changed = Vector.Equals(counters.Last + busy, one) & seen;
            Vector<int> isFirst = Vector.Equals(counters.First, unknown) & seen;

            counters.Busy += busy;
            counters.Rises += Vector.AndNot(changed, isFirst) & busy;
            counters.Singles += changed & counters.Changed & one;
            counters.First = Vector.ConditionalSelect(isFirst, busy, counters.First);
            counters.Last = Vector.ConditionalSelect(seen, busy, counters.Last);
            counters.Changed = Vector.ConditionalSelect(seen, changed, counters.Changed);
            counters.LowestDb = Vector.ConditionalSelect(
                Vector.LessThan(level, counters.LowestDb),
                level,
                counters.LowestDb
            );
            counters.HighestDb = Vector.ConditionalSelect(
                Vector.GreaterThan(level, counters.HighestDb),
                level,
                counters.HighestDb
            );

            Vector<float> classDb = Vector.ClampNative(
                Vector.Ceiling(level),
                new(LevelHistogram.LowestClassDb),
                new(LevelHistogram.HighestClassDb)
            );
            Vector<int> row = Vector.ConvertToInt32Native(classDb) - new Vector<int>(LevelHistogram.LowestClassDb);
            Vector.ConditionalSelect(seen, (row * _channels) + channel, unknown).CopyTo(places);

            // Neither NEON nor AVX2 can scatter.
            foreach (int place in places)
            {
                if (place != Unknown)
                {
                    _histogram[place]++;
                }
            }
        }
    }

    /// <summary>
    /// Hands over the counts and starts again. Runs carry on across intervals, so that short intervals still show
    /// single pulses.
    /// </summary>
    public ChannelRecord[] Take(IReadOnlyList<Channel> channels)
    {
        var records = new ChannelRecord[_channels];
        for (int k = 0; k < records.Length; k++)
        {
            ref Counters counters = ref _counters[k / Lanes.Count];
            int lane = k % Lanes.Count;
            bool seen = counters.First[lane] != Unknown;
            records[k] = new(
                channels[k].FrequencyHz,
                channels[k].Name,
                counters.Busy[lane],
                counters.Rises[lane],
                counters.Singles[lane],
                counters.First[lane] == 1,
                seen && counters.Last[lane] == 1,
                seen ? counters.HighestDb[lane] : float.NaN,
                Quality.None,
                seen ? TakeHistogram(k, ClassOf(counters.LowestDb[lane]), ClassOf(counters.HighestDb[lane])) : default
            );
        }
        foreach (ref Counters counters in _counters.AsSpan())
        {
            counters = Counters.Fresh(counters.Last, counters.Changed);
        }
        return records;
    }

    private static int ClassOf(float levelDb) =>
        (int)Math.Clamp(MathF.Ceiling(levelDb), LevelHistogram.LowestClassDb, LevelHistogram.HighestClassDb);

    private LevelHistogram TakeHistogram(int channel, int firstClassDb, int lastClassDb)
    {
        int[] counts = new int[lastClassDb - firstClassDb + 1];
        for (int k = 0; k < counts.Length; k++)
        {
            ref int count = ref _histogram[((firstClassDb - LevelHistogram.LowestClassDb + k) * _channels) + channel];
            counts[k] = count;
            count = 0;
        }
        return new(firstClassDb, counts);
    }

    /// <summary>States are 1 for busy, 0 for idle, or <see cref="Unknown"/>.</summary>
    private struct Counters
    {
        public Vector<int> Busy;
        public Vector<int> Rises;
        public Vector<int> Singles;
        public Vector<int> First;
        public Vector<int> Last;
        public Vector<int> Changed;
        public Vector<float> LowestDb;
        public Vector<float> HighestDb;

        public static Counters Fresh(Vector<int> last, Vector<int> changed) =>
            new()
            {
                First = new(Unknown),
                Last = last,
                Changed = changed,
                LowestDb = new(float.MaxValue),
                HighestDb = new(float.MinValue),
            };
    }
}
