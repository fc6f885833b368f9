using System.Numerics;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages;

/// <param name="OffsetsDb">What takes each channel's level to the record's unit. Null where there is no calibration.</param>
internal sealed record GroupCalibration(float[]? OffsetsDb, Quality[] Flags);

/// <summary>
/// Gives each look its levels in the record's unit, and flags the channels on which the receiver has a known spur.
/// </summary>
internal sealed class CalibrationMarker(Layout layout, Calibration calibration, string sourceUnit) : IMarker
{
    private readonly Offsets?[] _offsets =
    [
        .. layout.Groups.Select(group =>
            calibration.Unit is null || !layout.IsObserved(group) ? null : new Offsets(group, calibration, sourceUnit)
        ),
    ];

    /// <summary>The corrections for the crystal in this interval. Null until its first look.</summary>
    private (double LeastPpm, double MostPpm)? _corrections;

    public void Examine(Look look)
    {
        double ppm = look.Visit.CorrectionPpm;
        var (leastPpm, mostPpm) = _corrections ?? (ppm, ppm);
        _corrections = (Math.Min(leastPpm, ppm), Math.Max(mostPpm, ppm));
        foreach (GroupLevels levels in look.Groups)
        {
            if (levels.IsObserved)
            {
                _offsets[levels.Group.Index]?.ApplyTo(levels);
            }
        }
    }

    public void ExamineCheck(Look look)
    {
        if (look.Visit.Purpose == Purpose.Listen)
        {
            Examine(look);
        }
    }

    /// <returns>By group.</returns>
    public GroupCalibration[] Finish()
    {
        var (leastPpm, mostPpm) = _corrections ?? (0, 0);
        _corrections = null;
        GroupCalibration PartOf(RecordedGroup group)
        {
            bool HasSpur(Channel channel) =>
                layout.IsObserved(group) && calibration.HasSpurIn(channel, leastPpm, mostPpm);
            Quality[] flags = Array.ConvertAll(group.Channels, each => HasSpur(each) ? Quality.Spur : Quality.None);
            return new(_offsets[group.Index]?.Db, flags);
        }
        return [.. layout.Groups.Select(PartOf)];
    }

    private sealed class Offsets
    {
        private readonly float[] _calibratedDb;
        private readonly double _meanDb;

        public Offsets(RecordedGroup group, Calibration calibration, string sourceUnit)
        {
            float[] offsetsDb =
            [
                .. group.Channels.Select(channel => (float)calibration.OffsetDb(channel.FrequencyHz, sourceUnit)),
            ];
            _meanDb = offsetsDb.Average();
            Array.Resize(ref offsetsDb, Lanes.Padded(offsetsDb.Length));
            Db = offsetsDb;
            _calibratedDb = new float[offsetsDb.Length];
        }

        public float[] Db { get; }

        public void ApplyTo(GroupLevels levels)
        {
            for (int first = 0; first < Db.Length; first += Lanes.Count)
            {
                Vector<float> calibrated = new Vector<float>(levels.LevelsDb, first) + new Vector<float>(Db, first);
                calibrated.CopyTo(_calibratedDb, first);
            }
            levels.CalibratedDb = _calibratedDb;
            levels.NoiseOffsetDb = _meanDb;
        }
    }
}
