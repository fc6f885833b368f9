using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Stages.Deciding;

namespace EdgeOccupancy.Core.Stages.Counting;

/// <summary>Reduces the looks at one group of channels to a <see cref="HopRecord"/> for each interval.</summary>
internal sealed class GroupCounter(RecordedGroup group, Cadence cadence)
{
    /// <summary>
    /// The share of visits with a lifted floor above which occupancy may read too low by a whole point.
    /// </summary>
    private const double LiftedFloorShare = 0.01;

    private readonly LevelKernel _levels = new(group.Channels.Length);
    private readonly RevisitTracker _revisits = new(cadence);
    private readonly int[] _noiseClasses = new int[LevelHistogram.ClassCount];
    private readonly int[] _spills = new int[group.Channels.Length];
    private Sums _sums;

    public void Add(in DecidedLook look)
    {
        _sums.Flags |= look.Flags;
        if (!look.IsCounted)
        {
            return;
        }
        _levels.Add(look.LevelsDb, (float)look.ThresholdDb, look.JudgedDb);
        AddSpill(look);
        AddRevisit(look);
        AddNoise(look.NoiseDb);
        if (_sums.Visits == 0)
        {
            _sums.FirstUtc = look.Time;
        }
        _sums.LastUtc = look.Time;
        _sums.Visits++;
        _sums.DwellS += look.DwellS;
        _sums.Crowded += look.IsFloorCrowded ? 1 : 0;
        _sums.Overloaded += look.IsOverloaded ? 1 : 0;
    }

    /// <summary>Hands over the counts, and starts again.</summary>
    public HopRecord Take(DateTime startUtc, int durationS)
    {
        ThresholdRule rule = group.Band.Threshold;
        double noiseDb = _sums.NoiseDb / _sums.Floors;
        double revisitS = _sums.RevisitS / _sums.Revisits;
        double revisitVarianceS2 = (_sums.RevisitS2 / _sums.Revisits) - (revisitS * revisitS);
        HopRecord record = new()
        {
            CenterHz = group.CenterHz,
            BandwidthHz = group.BandwidthHz,
            Visits = _sums.Visits,
            OverloadedVisits = _sums.Overloaded,
            NoiseDb = (float)noiseDb,
            ThresholdDb = rule.OverNoise ? (float)rule.LevelDb(noiseDb) : rule.Db,
            MarginDb = rule.OverNoise ? rule.Db : double.NaN,
            RevisitMeanS = (float)revisitS,
            RevisitDeviationS = (float)Math.Sqrt(Math.Max(0, revisitVarianceS2)),
            RevisitLongestS = _sums.LongestS > 0 ? (float)_sums.LongestS : double.NaN,
            // Up to one revisit more than the interval: cutting that off would make some observations weigh less than
            // others.
            CoveredS = (float)Math.Min(_sums.CoveredS, durationS + _sums.LongestS),
            DwellS = (float)_sums.DwellS,
            FirstVisitS = _sums.Visits == 0 ? 0 : (_sums.FirstUtc - startUtc).TotalSeconds,
            LastVisitS = _sums.Visits == 0 ? 0 : (_sums.LastUtc - startUtc).TotalSeconds,
            Flags = FlagsOver(durationS, revisitS),
            TellsSpill = _sums.Visits > 0 && _sums.TellingSpill == _sums.Visits,
            Channels = [.. _levels.Take(group.Channels).Zip(_spills, WithSpill)],
        };
        _sums = default;
        Array.Clear(_noiseClasses);
        Array.Clear(_spills);
        return record;
    }

    private static ChannelRecord WithSpill(ChannelRecord channel, int spill) =>
        spill == 0 ? channel : channel with { Spill = spill, Flags = channel.Flags | Quality.Spill };

    private void AddSpill(in DecidedLook look)
    {
        _sums.TellingSpill += look.TellsSpill ? 1 : 0;
        if (!look.HasMarks)
        {
            return;
        }
        for (int channel = 0; channel < _spills.Length; channel++)
        {
            _spills[channel] += look.Has(channel, Mark.Spill) && look.IsBusy(channel) ? 1 : 0;
        }
    }

    private void AddRevisit(in DecidedLook look)
    {
        var (coveredS, sinceS, isNormal) = _revisits.Add(look.Time, look.Visit);
        _sums.CoveredS += coveredS;
        if (isNormal)
        {
            _sums.Revisits++;
            _sums.RevisitS += sinceS;
            _sums.RevisitS2 += sinceS * sinceS;
        }
        // An outage that began in an earlier interval shows there, as missing coverage.
        if ((isNormal || _sums.Visits > 0) && sinceS > _sums.LongestS)
        {
            _sums.LongestS = sinceS;
        }
    }

    private void AddNoise(double noiseDb)
    {
        if (double.IsNaN(noiseDb))
        {
            return;
        }
        _sums.Floors++;
        _sums.NoiseDb += noiseDb;
        double classDb = Math.Clamp(Math.Ceiling(noiseDb), LevelHistogram.LowestClassDb, LevelHistogram.HighestClassDb);
        _noiseClasses[(int)classDb - LevelHistogram.LowestClassDb]++;
    }

    private Quality FlagsOver(int durationS, double revisitS)
    {
        ThresholdRule rule = group.Band.Threshold;
        Quality flags = _sums.Flags;
        // Whether a sweep falls just inside or just outside an interval is chance, not a gap.
        double slackS = Math.Max(0.01 * durationS, _sums.Revisits > 0 ? Math.Min(revisitS, durationS / 2.0) : 0);
        if (_sums.CoveredS < durationS - slackS)
        {
            flags |= Quality.Partial;
        }
        if (_sums.Overloaded > 0)
        {
            flags |= Quality.Overload;
        }
        if (rule.OverNoise && 2 * _sums.Crowded > _sums.Visits)
        {
            flags |= Quality.FloorCrowded;
        }
        if (rule.OverNoise && FloorWasLifted(rule.Db))
        {
            flags |= Quality.FloorUnsteady;
        }
        return flags;
    }

    /// <summary>
    /// An emission as wide as the hop lifts the floor, and the threshold with it, so it reads as idle.
    /// It shows as floors that lie more than the margin above the quiet ones.
    /// </summary>
    private bool FloorWasLifted(double marginDb)
    {
        int quietClass = 0;
        int floorsUpToIt = _noiseClasses[0];
        while (floorsUpToIt < 0.05 * _sums.Floors)
        {
            quietClass++;
            floorsUpToIt += _noiseClasses[quietClass];
        }
        int lifted = new LevelHistogram(0, _noiseClasses).CountAbove(quietClass + (int)Math.Ceiling(marginDb));
        return lifted > LiftedFloorShare * _sums.Floors;
    }

    private struct Sums
    {
        public int Visits;
        public int Revisits;
        public int Floors;
        public int Crowded;
        public int Overloaded;
        public int TellingSpill;
        public double CoveredS;
        public double DwellS;
        public double RevisitS;
        public double RevisitS2;
        public double LongestS;
        public double NoiseDb;
        public DateTime FirstUtc;
        public DateTime LastUtc;
        public Quality Flags;
    }
}
