using EdgeOccupancy.Core.Plans;
using EdgeOccupancy.Core.Records;
using EdgeOccupancy.Core.Records.Figures;

namespace EdgeOccupancy.Core.Analysis;

/// <summary>One channel over any stretch of time. Figures that nothing supports are NaN.</summary>
internal struct Tally
{
    public const int NumberCount = 22;

    private double _levelMaxDb;
    private double _thresholdDbS;
    private double _noiseDbS;
    private double _noiseS;
    private double _revisitS;
    private double _revisits;
    private double _spillS;
    private long _spill;
    private bool _mayHideSpill;
    private RuleInForce _rule;
    private FigureMeans _means;

    /// <summary>Whether any record lists the channel, observed or not.</summary>
    public bool Listed { get; private set; }

    public long Observations { get; private set; }

    public long Busy { get; private set; }

    public long Transmissions { get; private set; }

    public Occupancy Occupancy { get; private set; }

    public Quality Flags { get; private set; }

    public double RevisitLongestS { get; private set; }

    /// <summary>
    /// The share of the time in which the channel was some emission's own. NaN unless every record tells it.
    /// </summary>
    public readonly double OwnPct => _mayHideSpill ? double.NaN : UsePct;

    /// <summary>
    /// The occupancy without what is known to be spill. It is <see cref="OwnPct"/> where that is known.
    /// </summary>
    public readonly double UsePct => Math.Max(0, Occupancy.Percent - (100 * _spillS / Occupancy.LookedAtS));

    /// <summary>The busy observations that are not known to be spill.</summary>
    public readonly long Own => Busy - _spill;

    public readonly bool IsInUse => Usage.IsInUse(UsePct, Own);

    public readonly double LevelMaxDb => Observations > 0 ? _levelMaxDb : double.NaN;

    /// <summary>The fixed one, or the mean of one that followed the noise. NaN where the rule changed.</summary>
    public readonly double ThresholdDb => Flags.HasFlag(Quality.MixedThreshold) ? double.NaN : MeanThresholdDb;

    /// <summary>Where the rule changed, this was never in force. So it is for estimates, and never shown.</summary>
    public readonly double MeanThresholdDb => _thresholdDbS / Occupancy.CoveredS;

    public readonly double NoiseDb => _noiseDbS / _noiseS;

    public readonly double RevisitS => _revisitS / _revisits;

    /// <summary>Known only at the threshold that was in force.</summary>
    public readonly double MeanTransmissionS =>
        Transmissions > 0 && Occupancy.BlindS == 0 ? Occupancy.BusyS / Transmissions : double.NaN;

    /// <param name="thresholdDb">Replaces the threshold that was in force.</param>
    /// <param name="wasBusy">
    /// The channel's state just before the record, when the record follows on without a gap.
    /// </param>
    public static Tally Of(
        HopRecord hop,
        in ChannelRecord channel,
        Quality recordFlags,
        int? thresholdDb,
        bool? wasBusy
    )
    {
        Tally tally = new() { Listed = true, Flags = recordFlags | hop.Flags | channel.Flags };
        int observations = channel.Observations;
        int looks = observations + channel.Masked;
        double visitsEach = hop.VisitsPerObservation(channel);
        double lookS = looks > 0 ? Occupancy.SpacingS(hop) * visitsEach : 0;
        double maskedS = channel.Masked * lookS;
        tally._means = FigureMeans.Of(channel.Sums, looks, lookS);
        if (observations == 0)
        {
            tally.Occupancy = new() { MaskedS = maskedS };
            return tally;
        }
        if (thresholdDb is { } otherDb && !(double.IsNaN(hop.MarginDb) && hop.ThresholdDb == otherDb))
        {
            int busy = channel.Levels.CountAbove(otherDb);
            tally.Busy = busy;
            tally.Occupancy = Occupancy.FromCounts(hop, observations, busy).Stretched(visitsEach);
            tally._mayHideSpill = true;
            tally.Flags &= ~(Quality.FloorCrowded | Quality.FloorUnsteady);
        }
        else
        {
            int falls = channel.Rises + (channel.FirstBusy ? 1 : 0) - (channel.LastBusy ? 1 : 0);
            bool changedSinceLastRecord = wasBusy == !channel.FirstBusy;
            int edges = channel.Rises + falls + (changedSinceLastRecord ? 1 : 0);
            tally.Busy = channel.Busy;
            tally.Transmissions = channel.Rises + (channel.FirstBusy && wasBusy != true ? 1 : 0);
            tally.Occupancy = Occupancy
                .FromRuns(hop, observations, channel.Busy, edges, channel.Singles)
                .Stretched(visitsEach);
            tally._spill = channel.Spill;
            tally._spillS = channel.Spill * Occupancy.SpacingS(hop) * visitsEach;
            tally._mayHideSpill = !hop.TellsSpill;
        }
        double coveredS = tally.Occupancy.CoveredS;
        if (maskedS > 0)
        {
            // Masked looks hide the changes of state.
            tally.Occupancy = tally.Occupancy with { MaskedS = maskedS, BlindS = coveredS };
        }
        tally.Observations = observations;
        tally._levelMaxDb = channel.LevelMaxDb;
        tally._thresholdDbS = (thresholdDb ?? hop.ThresholdDb) * coveredS;
        tally._rule = RuleInForce.Of(thresholdDb is { } db ? ThresholdRule.Fixed(db) : RuleInForce.RuleOf(hop));
        if (!double.IsNaN(hop.NoiseDb))
        {
            tally._noiseDbS = hop.NoiseDb * coveredS;
            tally._noiseS = coveredS;
        }
        if (!double.IsNaN(hop.RevisitMeanS))
        {
            tally._revisitS = hop.RevisitMeanS * hop.Visits;
            tally._revisits = looks;
            tally.RevisitLongestS = double.IsNaN(hop.RevisitLongestS) ? 0 : hop.RevisitLongestS;
        }
        return tally;
    }

    /// <summary>For roll-ups, which store these in this order.</summary>
    public static Tally FromNumbers(ReadOnlySpan<double> numbers) =>
        new()
        {
            Occupancy = Occupancy.FromNumbers(numbers),
            Listed = numbers[7] != 0,
            _rule = new(numbers[7]),
            Observations = (long)numbers[8],
            Busy = (long)numbers[9],
            Transmissions = (long)numbers[10],
            Flags = (Quality)numbers[11],
            RevisitLongestS = numbers[12],
            _levelMaxDb = numbers[13],
            _thresholdDbS = numbers[14],
            _noiseDbS = numbers[15],
            _noiseS = numbers[16],
            _revisitS = numbers[17],
            _revisits = numbers[18],
            _spillS = numbers[19],
            _spill = (long)numbers[20],
            _mayHideSpill = numbers[21] != 0,
        };

    public readonly void ToNumbers(Span<double> numbers)
    {
        Occupancy.ToNumbers(numbers);
        // Earlier releases read any number but 0 as listed, so the rule shares that place and they can read the row.
        double listed = Listed ? 1 : 0;
        ReadOnlySpan<double> own =
        [
            _rule.IsKnown ? _rule.Number : listed,
            Observations,
            Busy,
            Transmissions,
            (double)Flags,
            RevisitLongestS,
            _levelMaxDb,
            _thresholdDbS,
            _noiseDbS,
            _noiseS,
            _revisitS,
            _revisits,
            _spillS,
            _spill,
            _mayHideSpill ? 1 : 0,
        ];
        own.CopyTo(numbers[Occupancy.NumberCount..]);
    }

    /// <param name="figure">Its place in <see cref="ChannelFigures.All"/>.</param>
    public readonly FigureMean MeanOf(int figure) => _means[figure];

    /// <summary>With what <see cref="FromNumbers"/> has no room for.</summary>
    public readonly Tally WithLaterFigures(double maskedS, in FigureMeans means) =>
        this with
        {
            Occupancy = Occupancy with { MaskedS = maskedS },
            _means = means,
        };

    public readonly Tally WithTransmissions(long count) => this with { Transmissions = count };

    public void Add(in Tally other)
    {
        if (other.Observations > 0)
        {
            _levelMaxDb = Observations > 0 ? Math.Max(_levelMaxDb, other._levelMaxDb) : other._levelMaxDb;
        }
        Listed |= other.Listed;
        Observations += other.Observations;
        Busy += other.Busy;
        Transmissions += other.Transmissions;
        Occupancy += other.Occupancy;
        Flags |= other.Flags;
        RevisitLongestS = Math.Max(RevisitLongestS, other.RevisitLongestS);
        _thresholdDbS += other._thresholdDbS;
        _noiseDbS += other._noiseDbS;
        _noiseS += other._noiseS;
        _revisitS += other._revisitS;
        _revisits += other._revisits;
        _spillS += other._spillS;
        _spill += other._spill;
        _mayHideSpill |= other._mayHideSpill;
        _means.Add(other._means);
        AddRuleOf(other);
    }

    public void AddRuleOf(in Tally other)
    {
        Flags |= other.Flags & Quality.MixedThreshold;
        if (_rule.Contradicts(other._rule))
        {
            Flags |= Quality.MixedThreshold;
        }
        if (other._rule.IsKnown)
        {
            _rule = other._rule;
        }
    }

    /// <summary>Leaves this source its part of the time that others saw too.</summary>
    public void ShareWithOthers(double weight)
    {
        var (coveredS, busyS, weightS2, edgeS2, pulseS2, overstatedS, _) = Occupancy;
        // Whether they saw the same transmissions is unknown, so the changes of state are too.
        Occupancy = new(
            weight * coveredS,
            weight * busyS,
            weight * weightS2,
            weight * edgeS2,
            weight * pulseS2,
            weight * overstatedS,
            BlindS: weight * coveredS
        )
        {
            MaskedS = weight * Occupancy.MaskedS,
        };
        _thresholdDbS *= weight;
        _noiseDbS *= weight;
        _noiseS *= weight;
        _spillS *= weight;
        FigureMeans whole = _means;
        _means = default;
        _means.Add(whole, weight);
        Flags |= Quality.Overlap;
    }

    /// <summary>
    /// The flags for a row of <paramref name="durationS"/>. Two halves of an interval may add up to a whole one.
    /// </summary>
    public readonly Quality FlagsOver(double durationS)
    {
        Quality others = Flags & ~Quality.Partial;
        if (Observations == 0)
        {
            return others | Quality.Gap;
        }
        double oneRevisitS = double.IsNaN(RevisitS) ? 0 : Math.Min(RevisitS, durationS / 2);
        double slackS = Math.Max(0.01 * durationS, oneRevisitS);
        return Occupancy.CoveredS < durationS - slackS ? others | Quality.Partial : others;
    }
}
