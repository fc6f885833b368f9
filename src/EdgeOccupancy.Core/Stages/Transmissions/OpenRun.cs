using EdgeOccupancy.Core.Dsp;

namespace EdgeOccupancy.Core.Stages.Transmissions;

/// <summary>The run that is going on in one channel. The default is none.</summary>
internal struct OpenRun
{
    /// <summary>Noise crosses the threshold for a single look, and never by this much.</summary>
    private const double LoneLookOverDb = 6;

    /// <summary>Levels as close as this may be one signal's.</summary>
    private const double AlikeDb = 5;

    private double _power;
    private bool _isClear;

    /// <summary>The level of its part in the interval before, if it began there.</summary>
    private double? _earlierDb;

    /// <summary>Since when the looks that may hold a ghost have shown one level.</summary>
    private (DateTime SinceUtc, double LevelDb)? _doubtful;

    public DateTime FirstUtc { get; private set; }

    public DateTime LastUtc { get; private set; }

    public int Looks { get; private set; }

    public double IdleS { get; set; }

    public readonly bool IsOpen => Looks > 0 || _earlierDb is not null;

    /// <summary>It is more than a crossing of the threshold by noise.</summary>
    public readonly bool IsSure => _isClear || _earlierDb is not null;

    public readonly double LevelDb => Looks > 0 ? Decibels.FromPower(_power / Looks) : _earlierDb ?? double.NaN;

    public readonly OpenRun Continuation() => new() { _earlierDb = IsSure ? LevelDb : null, IdleS = IdleS };

    public readonly bool IsLike(double levelDb) => IsSure && levelDb > LevelDb - AlikeDb;

    public void Add(DateTime utc, double levelDb, double overThresholdDb)
    {
        bool followsOn = Looks > 0 && IdleS == 0;
        DateTime startUtc = SinceWhen(levelDb, utc);
        if (!IsSure && !followsOn)
        {
            // What came before was a lone look, and must not move the start.
            this = default;
        }
        _isClear |= followsOn || overThresholdDb > LoneLookOverDb;
        FirstUtc = Looks == 0 ? startUtc : FirstUtc;
        Count(utc, levelDb);
    }

    /// <summary>
    /// A look that may hold a ghost begins no run. But it carries on one that is as strong, and can show when the next
    /// one began.
    /// </summary>
    public void AddDoubtful(DateTime utc, double levelDb)
    {
        if (IsLike(levelDb))
        {
            FirstUtc = Looks == 0 ? utc : FirstUtc;
            Count(utc, Math.Min(levelDb, LevelDb + AlikeDb));
        }
        else
        {
            _doubtful = (SinceWhen(levelDb, utc), levelDb);
        }
    }

    public void ForgetDoubtful() => _doubtful = null;

    private readonly DateTime SinceWhen(double levelDb, DateTime nowUtc) =>
        _doubtful is { } before && Math.Abs(levelDb - before.LevelDb) < AlikeDb ? before.SinceUtc : nowUtc;

    private void Count(DateTime utc, double levelDb)
    {
        LastUtc = utc;
        Looks++;
        IdleS = 0;
        _power += Decibels.ToPower(levelDb);
        _doubtful = null;
    }
}
