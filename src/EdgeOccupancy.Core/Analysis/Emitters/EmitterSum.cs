using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Timing;

namespace EdgeOccupancy.Core.Analysis.Emitters;

/// <summary>A time on the air, with its mean level and its ends. Merging is addition.</summary>
internal readonly record struct AirTime(double Seconds, double LevelDbS, Period Seen)
{
    public double LevelDb => LevelDbS / Seconds;

    public static AirTime Of(double seconds, double levelDb, DateTime startUtc, double firstS, double lastS)
    {
        // A sighting that was stored as no time at all still has a level.
        seconds = Math.Max(seconds, 1e-6);
        return new(seconds, seconds * levelDb, new(startUtc.AddSeconds(firstS), startUtc.AddSeconds(lastS)));
    }

    public static AirTime operator +(AirTime a, AirTime b)
    {
        if (a.Seconds == 0 || b.Seconds == 0)
        {
            return a.Seconds == 0 ? b : a;
        }
        Period seen = new(
            UtcTimes.Earlier(a.Seen.StartUtc, b.Seen.StartUtc),
            UtcTimes.Later(a.Seen.EndUtc, b.Seen.EndUtc)
        );
        return new(a.Seconds + b.Seconds, a.LevelDbS + b.LevelDbS, seen);
    }
}

/// <summary>One emitter, added up over any number of intervals.</summary>
internal sealed class EmitterSum
{
    /// <summary>With fewer, its centre and width are those of a moment of its modulation.</summary>
    public const int AmpleLooks = 10;

    /// <summary>What is said of a channel, and does not hold for each emitter on it.</summary>
    private const Quality OfChannels =
        Quality.Partial | Quality.Spill | Quality.ReceiverFault | Quality.NearDc | Quality.OffFrequency;

    private readonly Dictionary<Identity, AirTime> _heard = [];
    private double _doubtfulLooks;
    private double _uncheckedLooks;
    private double _looksOfUnsureWidth;
    private double _unflaggedDoubtHz;
    private bool _isUnconfirmed;
    private Quality _flags;

    /// <param name="weight">Less than 1 where another source saw it at the same time.</param>
    public EmitterSum(IntervalRecord record, EmitterRecord seen, double weight = 1)
    {
        Scale = (record.Source.LevelUnit, record.Source.Calibration);
        Band = record.Band.Name;
        FrequencyHz = seen.FrequencyHz;
        BandwidthHz = seen.BandwidthHz;
        Looks = seen.Looks;
        On = AirTime.Of(weight * seen.OnS, seen.LevelDb, record.StartUtc, seen.FirstS, seen.LastS);
        _flags = (seen.Flags | record.Flags | (weight < 1 ? Quality.Overlap : 0)) & ~OfChannels;
        _isUnconfirmed = seen.Flags.HasFlag(Quality.Unconfirmed);
        Quality withReceivers = seen.Flags | FrequencyDoubt.FlagAt(record, seen.FrequencyHz);
        _doubtfulLooks = withReceivers.HasFlag(Quality.OffFrequency) ? seen.Looks : 0;
        _looksOfUnsureWidth = seen.Flags.HasFlag(Quality.WidthUnsure) ? seen.Looks : 0;
        _uncheckedLooks = FrequencyDoubt.IsChecked(record.Source) ? 0 : seen.Looks;
        _unflaggedDoubtHz = FrequencyDoubt.UnflaggedHz(record, seen.FrequencyHz);
        foreach (HeardAs each in seen.Heard)
        {
            AddHeard(each.Identity, AirTime.Of(each.HeardS, each.LevelDb, record.StartUtc, each.FirstS, each.LastS));
        }
    }

    /// <summary>Levels in another unit or calibration never mix.</summary>
    public (string LevelUnit, string? Calibration) Scale { get; }

    public string Band { get; }

    public double FrequencyHz { get; private set; }

    public double BandwidthHz { get; private set; }

    public double Looks { get; private set; }

    public AirTime On { get; private set; }

    public IReadOnlyDictionary<Identity, AirTime> Heard => _heard;

    public Quality Flags =>
        _flags
        | (_isUnconfirmed ? Quality.Ghost : Quality.None)
        | (2 * _doubtfulLooks > Looks ? Quality.OffFrequency : Quality.None);

    /// <summary>For most of its time, its width may have been that of several users.</summary>
    public bool IsWidthUnsure => 2 * _looksOfUnsureWidth > Looks;

    /// <summary>How far the receiver may have moved its centre. Null where nothing checked that receiver.</summary>
    public double? ReceiverDoubtHz
    {
        get
        {
            if (Flags.HasFlag(Quality.OffFrequency))
            {
                return FrequencyDoubt.WorstHz(FrequencyHz);
            }
            return 2 * (_doubtfulLooks + _uncheckedLooks) > Looks ? null : _unflaggedDoubtHz;
        }
    }

    /// <summary>The most by which two measurements of one transmitter's centre differ.</summary>
    public static double ToleranceHz(double widthHz) => Math.Max(1500, widthHz / 4);

    public bool IsLike(EmitterSum other)
    {
        double widerHz = Math.Max(BandwidthHz, other.BandwidthHz);
        double narrowerHz = Math.Min(BandwidthHz, other.BandwidthHz);
        // A transmitter may fall silent to a bare carrier, but a voice channel is no broadcast.
        bool differInWidth = widerHz > 80_000 && widerHz > 5 * narrowerHz && Math.Min(Looks, other.Looks) >= AmpleLooks;
        return Scale == other.Scale
            && !differInWidth
            && Math.Abs(FrequencyHz - other.FrequencyHz) <= ToleranceHz(widerHz);
    }

    /// <summary>It lies within the other, and was seen only for moments, or is one tone of it.</summary>
    public bool IsFragmentOf(EmitterSum other)
    {
        bool isMoment = Looks < AmpleLooks && 2 * Looks <= other.Looks;
        bool isTone = other.BandwidthHz < 16_000 && BandwidthHz < 0.7 * other.BandwidthHz && 2 * Looks <= other.Looks;
        double reachHz = (isMoment ? 0.6 : 0.45) * other.BandwidthHz;
        return Scale == other.Scale && (isMoment || isTone) && Math.Abs(FrequencyHz - other.FrequencyHz) <= reachHz;
    }

    public void Add(EmitterSum other)
    {
        double share = other.Looks / (Looks + other.Looks);
        FrequencyHz = double.Lerp(FrequencyHz, other.FrequencyHz, share);
        // A geometric mean, so that one interval of splatter does not make it too wide.
        BandwidthHz *= Math.Pow(other.BandwidthHz / BandwidthHz, share);
        Looks += other.Looks;
        On += other.On;
        _flags |= other._flags;
        _isUnconfirmed &= other._isUnconfirmed;
        _doubtfulLooks += other._doubtfulLooks;
        _uncheckedLooks += other._uncheckedLooks;
        _looksOfUnsureWidth += other._looksOfUnsureWidth;
        _unflaggedDoubtHz = double.Lerp(_unflaggedDoubtHz, other._unflaggedDoubtHz, share);
        foreach (var (identity, time) in other._heard)
        {
            AddHeard(identity, time);
        }
    }

    /// <summary>For what was measured before the crystal's error was known.</summary>
    public void Correct(double ppm) => FrequencyHz *= 1 + (1e-6 * ppm);

    private void AddHeard(Identity identity, AirTime time) =>
        _heard[identity] = _heard.GetValueOrDefault(identity) + time;
}
