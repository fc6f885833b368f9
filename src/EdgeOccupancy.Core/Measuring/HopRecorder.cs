using System.Numerics;
using System.Runtime.InteropServices;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Measuring;

/// <summary>One look at a hop.</summary>
/// <param name="DwellS">The integration time.</param>
/// <param name="NoiseDb">In one channel's bandwidth; NaN when it cannot be told.</param>
internal readonly record struct Visit(DateTime Time, double DwellS, double NoiseDb, bool Crowded = false, bool Overloaded = false);

/// <summary>Reduces the visits of one group of channels to a <see cref="HopRecord"/> per interval.</summary>
internal sealed class HopRecorder(long centerHz, ChannelGroup group, Cadence cadence, Func<Channel, Quality>? channelFlags = null)
{
    /// <summary>The share of visits with a lifted floor above which occupancy may read too low by a whole point.</summary>
    private const double LiftedFloorShare = 0.01;

    /// <summary>Channels whose calibration differs by more than this are recorded apart, since a record has one noise floor and threshold per hop.</summary>
    private const double OffsetClassDb = 0.5;
    private readonly LevelCounter _levels = new(group.Channels.Length);
    private readonly RevisitTracker _revisits = new(cadence);
    private readonly int[] _noiseClasses = new int[LevelHistogram.ClassCount];
    private float[] _offsetsDb = [], _calibratedDb = [];
    private Calibration _calibration = Calibration.None;
    private LevelWatcher? _watcher;
    private double _meanOffsetDb;
    private Sums _sums;

    public ChannelGroup Group => group;

    public void Join(RecordContext context)
    {
        (_calibration, _watcher) = (context.Calibration, context.Watcher);
        if (_calibration.Unit is not null)
        {
            _offsetsDb = [.. group.Channels.Select(channel => (float)_calibration.OffsetDb(channel.FrequencyHz, context.Source.LevelUnit))];
            _meanOffsetDb = _offsetsDb.Average();
            Array.Resize(ref _offsetsDb, Lanes.Padded(_offsetsDb.Length));
            _calibratedDb = new float[_offsetsDb.Length];
        }
    }

    public void Add(in Visit visit, ReadOnlySpan<float> levelsDb)
    {
        double thresholdDb = group.Band.Threshold.LevelDb(visit.NoiseDb);
        if (double.IsNaN(thresholdDb))
        {
            return;
        }
        // A fixed threshold is in the calibrated unit, while a margin is over the receiver's own noise.
        ReadOnlySpan<float> calibratedDb = Calibrate(levelsDb);
        _levels.Add(calibratedDb, (float)thresholdDb, group.Band.Threshold.OverNoise ? levelsDb : calibratedDb);
        _watcher?.Invoke(group, visit with { NoiseDb = visit.NoiseDb + _meanOffsetDb }, calibratedDb);

        var (coveredS, sinceS, normal) = _revisits.Visit(visit.Time);
        if (normal)
        {
            _sums.Revisits++;
            _sums.RevisitS += sinceS;
            _sums.RevisitS2 += sinceS * sinceS;
        }
        // An outage that began in an earlier interval shows there, as missing coverage.
        if ((normal || _sums.Visits > 0) && sinceS > _sums.LongestS)
        {
            _sums.LongestS = sinceS;
        }
        if (!double.IsNaN(visit.NoiseDb))
        {
            _sums.Floors++;
            _sums.NoiseDb += visit.NoiseDb;
            _noiseClasses[Math.Clamp((int)Math.Ceiling(visit.NoiseDb) - LevelHistogram.LowestClassDb, 0, _noiseClasses.Length - 1)]++;
        }
        _sums.First = _sums.Visits++ == 0 ? visit.Time : _sums.First;
        _sums.Last = visit.Time;
        _sums.CoveredS += coveredS;
        _sums.DwellS += visit.DwellS;
        _sums.Crowded += visit.Crowded ? 1 : 0;
        _sums.Overloaded += visit.Overloaded ? 1 : 0;
    }

    public void Mark(Quality flags) => _sums.Flags |= flags;

    public HopRecord[] Take(DateTime startUtc, int durationS)
    {
        Sums sums = _sums;
        ThresholdRule rule = group.Band.Threshold;
        double noiseDb = sums.NoiseDb / sums.Floors, revisitS = sums.RevisitS / sums.Revisits;
        // Whether a sweep falls just inside or just outside an interval is chance, not a gap.
        double slackS = Math.Max(0.01 * durationS, sums.Revisits > 0 ? Math.Min(revisitS, durationS / 2.0) : 0);
        HopRecord record = new()
        {
            CenterHz = centerHz,
            BandwidthHz = group.BandwidthHz,
            Visits = sums.Visits,
            OverloadedVisits = sums.Overloaded,
            NoiseDb = (float)noiseDb,
            ThresholdDb = rule.OverNoise ? (float)rule.LevelDb(noiseDb) : rule.Db,
            MarginDb = rule.OverNoise ? rule.Db : double.NaN,
            RevisitMeanS = (float)revisitS,
            RevisitDeviationS = (float)Math.Sqrt(Math.Max(0, (sums.RevisitS2 / sums.Revisits) - (revisitS * revisitS))),
            RevisitLongestS = sums.LongestS > 0 ? (float)sums.LongestS : double.NaN,
            // Up to one revisit more than the interval: cutting that off would make some observations weigh less than others.
            CoveredS = (float)Math.Min(sums.CoveredS, durationS + sums.LongestS),
            DwellS = (float)sums.DwellS,
            FirstVisitS = sums.Visits == 0 ? 0 : (sums.First - startUtc).TotalSeconds,
            LastVisitS = sums.Visits == 0 ? 0 : (sums.Last - startUtc).TotalSeconds,
            Flags = sums.Flags
                | (sums.CoveredS < durationS - slackS ? Quality.Partial : 0)
                | (sums.Overloaded > 0 ? Quality.Overload : 0)
                | (rule.OverNoise && 2 * sums.Crowded > sums.Visits ? Quality.FloorCrowded : 0)
                | (rule.OverNoise && FloorWasLifted(rule.Db) ? Quality.FloorUnsteady : 0),
            Channels = _levels.Take(group.Channels, channel => (channelFlags?.Invoke(channel) ?? 0) | (_calibration.HasSpurIn(channel) ? Quality.Spur : 0)),
        };
        _sums = default;
        Array.Clear(_noiseClasses);
        return _offsetsDb.Length == 0 ? [record] :
        [
            .. record.Channels.Zip(_offsetsDb).GroupBy(each => Math.Floor((each.Second - _offsetsDb[0]) / OffsetClassDb + 0.5)).Select(alike => record with
            {
                NoiseDb = (float)(record.NoiseDb + alike.Average(each => each.Second)),
                ThresholdDb = rule.OverNoise ? (float)(record.ThresholdDb + alike.Average(each => each.Second)) : rule.Db,
                Channels = [.. alike.Select(each => each.First)],
            }),
        ];
    }

    private ReadOnlySpan<float> Calibrate(ReadOnlySpan<float> levelsDb)
    {
        Span<Vector<float>> calibrated = MemoryMarshal.Cast<float, Vector<float>>(_calibratedDb.AsSpan());
        for (int v = 0; v < calibrated.Length; v++)
        {
            calibrated[v] = new Vector<float>(levelsDb[(v * Lanes.Count)..]) + new Vector<float>(_offsetsDb, v * Lanes.Count);
        }
        return calibrated.IsEmpty ? levelsDb : _calibratedDb;
    }

    /// <summary>
    /// An emission as wide as the hop lifts the floor, and the threshold with it, so it reads as idle.
    /// It shows as floors that lie more than the margin above the quiet ones.
    /// </summary>
    private bool FloorWasLifted(double marginDb)
    {
        int quietClass = 0;
        for (int below = _noiseClasses[0]; below < 0.05 * _sums.Floors; below += _noiseClasses[quietClass])
        {
            quietClass++;
        }
        return new LevelHistogram(0, _noiseClasses).CountAbove(quietClass + (int)Math.Ceiling(marginDb)) > LiftedFloorShare * _sums.Floors;
    }

    private struct Sums
    {
        public int Visits, Revisits, Floors, Crowded, Overloaded;
        public double CoveredS, DwellS, RevisitS, RevisitS2, LongestS, NoiseDb;
        public DateTime First, Last;
        public Quality Flags;
    }
}
