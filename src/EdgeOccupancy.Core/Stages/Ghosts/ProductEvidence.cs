using EdgeOccupancy.Core.Looks;
using EdgeOccupancy.Core.Looks.Visiting;

namespace EdgeOccupancy.Core.Stages.Ghosts;

/// <summary>What the checks at a lower gain have shown of one channel.</summary>
internal struct ProductEvidence
{
    /// <summary>
    /// Scores are log odds. No single check weighs much, since a real signal may have dipped just then.
    /// </summary>
    public const double MostForProduct = 1.5;
    public const double MostForReal = 3;
    private const double ProductScore = 4.4;
    private const double RealScore = -2;
    private const double LowestScore = -4;
    private const double HighestScore = 7.5;

    /// <summary>A level this far outside those of the proven products may be a real user's.</summary>
    private const double HeadroomDb = 4;
    private const double RecheckAfterS = 10;
    private const double RetryAfterS = 0.1;

    private ProductSuspicion _suspicion;
    private double _score;
    private LevelSpan _provenDb;
    private DateTime _checkedUtc;

    /// <summary>Checks since the last one that brought a proof nearer. Each doubles the wait for the next.</summary>
    private int _fruitless;

    /// <summary>
    /// Where it last fell as a real signal does. An image or alias does too, so another tuning must say so next.
    /// </summary>
    private int? _realInTuning;
    private float? _realDb;

    public bool HasProduct { get; private set; }

    public readonly float StrongestProductDb => _provenDb.Highest;

    public readonly bool IsSuspected => _suspicion.IsOpen;

    /// <summary>The signal under suspicion comes and goes, so checks must not keep step with it.</summary>
    public readonly bool IsKeyed => _suspicion.HasPaused;

    /// <summary>The checks point to a product that is not proven.</summary>
    public readonly bool IsLikely => _score >= 2 * MostForProduct && _suspicion.IsLikely;

    /// <summary>Checks have shown products of this strength here, and nothing real under them.</summary>
    public readonly bool IsProduct(float levelDb) =>
        HasProduct && levelDb >= _provenDb.Lowest - HeadroomDb && levelDb <= _provenDb.Highest + HeadroomDb;

    /// <summary>No check has shown anything real here of this strength.</summary>
    public readonly bool MayBeProduct(float levelDb) => _score > RealScore && !(levelDb >= _realDb - HeadroomDb);

    public readonly Urgency UrgencyAt(float levelDb, Look look)
    {
        if (look.Visit.Tuning == _realInTuning)
        {
            return Urgency.None;
        }

        double sinceS = (look.Time - _checkedUtc).Duration().TotalSeconds;
        bool isSettled = _score <= RealScore || IsProduct(levelDb);
        if (!isSettled && sinceS > RetryAfterS * (1 << _fruitless))
        {
            return _score > 0 ? Urgency.Suspicion : Urgency.FirstCheck;
        }
        return sinceS > RecheckAfterS ? Urgency.Routine : Urgency.None;
    }

    public void AddCheck(double logOdds, float levelDb, Look look)
    {
        if (look.Visit.Tuning == _realInTuning && logOdds < 0)
        {
            return;
        }
        _checkedUtc = look.Time;
        bool isFruitful = logOdds > 0.5 && !(_suspicion.HasPaused && _suspicion.IsLikely);
        _fruitless = isFruitful ? 0 : Math.Min(_fruitless + 1, 8);

        // A real user at another level than the product does not show that the product has gone.
        bool isUnderSuspect = IsSuspected && levelDb <= _suspicion.LevelsDb.Highest + HeadroomDb;
        bool isOtherSignal = logOdds < 0 && _score > 0 && !(HasProduct ? IsProduct(levelDb) : isUnderSuspect);
        if (!isOtherSignal)
        {
            _score = Math.Clamp(_score + logOdds, LowestScore, HighestScore);
        }
        HasProduct &= _score >= MostForProduct;
        if (logOdds < -1)
        {
            NoteReal(levelDb, look.Visit.Tuning);

            // The skirt of a product is ragged, and now and then passes one check as real.
            _realDb = isOtherSignal || _score < MostForProduct ? levelDb : _realDb;
        }
        else if (logOdds > 0)
        {
            NoteFall(levelDb, isClear: logOdds > 0.5);
        }
    }

    public void AddSham(float levelDb, bool hasPaused)
    {
        _suspicion.AddSham(levelDb, hasPaused);
        TryToProve();
    }

    private void NoteReal(float levelDb, int tuning)
    {
        _realInTuning = tuning;
        if (_suspicion.IsOf(levelDb))
        {
            _suspicion = default;
        }
    }

    private void NoteFall(float levelDb, bool isClear)
    {
        if (!IsProduct(levelDb))
        {
            // What is unlike the proven product needs a proof of its own.
            _suspicion.AddFall(levelDb);
            TryToProve();
        }
        else if (isClear)
        {
            _provenDb = _provenDb.With(new(levelDb, levelDb));
        }
    }

    private void TryToProve()
    {
        if (_score >= ProductScore && _suspicion.IsProven)
        {
            _provenDb = HasProduct ? _provenDb.With(_suspicion.LevelsDb) : _suspicion.LevelsDb;
            HasProduct = true;
            _suspicion = default;
        }
    }
}
