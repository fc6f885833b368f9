using System.Numerics;
using EdgeOccupancy.Core.Calibrating;
using EdgeOccupancy.Core.Dsp;
using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages;

/// <summary>
/// Gives each look its levels in the record's unit, and flags the channels on which the receiver has a known spur.
/// </summary>
internal sealed class CalibrationStage(Layout layout, Calibration calibration, string sourceUnit) : IStage
{
    private readonly Offsets?[] _offsets =
    [
        .. layout.Groups.Select(group =>
            calibration.Unit is null || !layout.IsObserved(group) ? null : new Offsets(group, calibration, sourceUnit)
        ),
    ];

    /// <summary>The corrections for the crystal in this interval. Null until its first look.</summary>
    private (double LeastPpm, double MostPpm)? _corrections;

    public void Take(Look look)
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

    public void TakeCheck(Look look)
    {
        if (look.Visit.Purpose == Purpose.Listen)
        {
            Take(look);
        }
    }

    public void AddTo(RecordDraft draft)
    {
        var (leastPpm, mostPpm) = _corrections ?? (0, 0);
        _corrections = null;
        foreach (GroupDraft each in draft.Groups.Where(each => layout.IsObserved(each.Group)))
        {
            each.OffsetsDb = _offsets[each.Group.Index]?.Db;
            for (int channel = 0; channel < each.ChannelFlags.Length; channel++)
            {
                if (calibration.HasSpurIn(each.Group.Channels[channel], leastPpm, mostPpm))
                {
                    each.ChannelFlags[channel] |= Quality.Spur;
                }
            }
        }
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
