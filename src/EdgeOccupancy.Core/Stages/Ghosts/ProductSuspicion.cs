namespace EdgeOccupancy.Core.Stages.Ghosts;

internal readonly record struct LevelSpan(float Lowest, float Highest)
{
    public LevelSpan With(LevelSpan other) => new(Math.Min(Lowest, other.Lowest), Math.Max(Highest, other.Highest));
}

/// <summary>
/// A signal that was gone at the lower gain, in every check so far. A product does that, but so does a user who
/// pauses just then. Sham checks tell the two apart: three looks at the usual gain, which show how often the signal
/// pauses by itself. The default is no suspicion.
/// </summary>
internal struct ProductSuspicion
{
    /// <summary>The most chance that a user's own pauses gave the evidence for a removal, and for a flag.</summary>
    private const double FalseRemovalRate = 1e-4;
    private const double FalseFlagRate = 1e-2;

    /// <summary>
    /// A rhythm can keep step with the checks, and then chance says nothing. One that pauses for a fifth of the time
    /// or less still shows in three checks of four, however they are spaced.
    /// </summary>
    private const double MostPausedShare = 0.2;

    /// <summary>A level that differs by more than the gain's step is taken for another signal's.</summary>
    private const float AlikeDb = 6;

    private float _firstDb;
    private int _shams;
    private int _pauses;

    /// <summary>The checks in which it fell as a product does.</summary>
    public int Falls { get; private set; }

    public LevelSpan LevelsDb { get; private set; }

    public readonly bool IsOpen => Falls > 0;

    public readonly bool HasPaused => _pauses > 0;

    public readonly bool IsLikely => ChanceOfPauses < FalseFlagRate;

    public readonly bool IsProven => _pauses <= MostPausedShare * _shams && ChanceOfPauses < FalseRemovalRate;

    /// <summary>
    /// That pauses which fall at random would hit every real check, and no more sham ones (Fisher's exact test).
    /// </summary>
    private readonly double ChanceOfPauses
    {
        get
        {
            double chance = 1;
            for (int fall = 1; fall <= Falls && chance > 0; fall++)
            {
                chance *= (double)(_pauses + fall) / (_shams + fall);
            }
            return chance;
        }
    }

    public readonly bool IsOf(float levelDb) => IsOpen && Math.Abs(levelDb - _firstDb) <= AlikeDb;

    public void AddFall(float levelDb)
    {
        if (!IsOf(levelDb))
        {
            this = new() { _firstDb = levelDb, LevelsDb = new(levelDb, levelDb) };
        }
        Falls++;
        LevelsDb = LevelsDb.With(new(levelDb, levelDb));
    }

    /// <param name="levelDb">The lower of the first and the last look.</param>
    /// <param name="hasPaused">In the look between them.</param>
    public void AddSham(float levelDb, bool hasPaused)
    {
        if (IsOf(levelDb))
        {
            _shams++;
            _pauses += hasPaused ? 1 : 0;
        }
    }
}
