using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>
/// Tells a carrier, AM and FM from each other and from the rest, by how a signal's amplitude and frequency move.
/// </summary>
internal sealed class ModulationMeter
{
    /// <summary>20 ms: shorter than a syllable, and than most fades.</summary>
    private const int BlockValues = 480;
    private const int FewestBlocks = 5;

    /// <summary>
    /// Noise moves both. This is the deviation, in Hz, that goes with a relative change in amplitude of 1.
    /// </summary>
    private const double NoiseHzPerDepth = 2100;

    /// <summary>
    /// Data of 4,800 symbols a second or fewer spreads its deviation evenly up to 2,400 Hz at most, so a ninth or more
    /// lies under 300 Hz. A quarter is taken off for the scatter of a short look.
    /// </summary>
    private const double LeastLowShareOfData = 0.085;

    private double _depth2;
    private double _deviationHz2;
    private double _blockDeviationsHz;
    private double _peakedness;
    private int _blocks;
    private int _offBlocks;

    public void Clear()
    {
        _depth2 = 0;
        _deviationHz2 = 0;
        _blockDeviationsHz = 0;
        _peakedness = 0;
        _blocks = 0;
        _offBlocks = 0;
    }

    /// <summary>Both are averaged over five values.</summary>
    /// <param name="onAbove">The amplitude under which the signal is off.</param>
    public void Read(ReadOnlySpan<float> frequenciesHz, ReadOnlySpan<float> amplitudes, float onAbove)
    {
        for (int first = 0; first + BlockValues <= amplitudes.Length; first += BlockValues)
        {
            ReadOnlySpan<float> block = amplitudes.Slice(first, BlockValues);
            if (HasPause(block, onAbove))
            {
                _offBlocks++;
                continue;
            }
            AddBlock(frequenciesHz.Slice(first, BlockValues), block);
        }
    }

    /// <param name="noiseShare">The noise in 12.5 kHz, as a share of the signal's power.</param>
    /// <param name="lowPowerHz2">The mean square of the deviation under 300 Hz.</param>
    public SignalKind Kind(double noiseShare, double lowPowerHz2)
    {
        if (_blocks < FewestBlocks || 4 * _offBlocks > _blocks)
        {
            return SignalKind.Unknown;
        }
        double depth = Math.Sqrt(_depth2 / _blocks);
        double deviationHz = Math.Sqrt(_deviationHz2 / _blocks);
        double noiseDepth = Math.Sqrt(0.2 * noiseShare);
        bool movesInAmplitude = depth > double.Hypot(0.04, 1.6 * noiseDepth);
        bool movesInFrequency = deviationHz > double.Hypot(60, 1.6 * NoiseHzPerDepth * noiseDepth);
        if (movesInFrequency && deviationHz > 2.5 * NoiseHzPerDepth * depth)
        {
            return MayBeData(deviationHz, lowPowerHz2) ? SignalKind.Unknown : SignalKind.Fm;
        }
        if (movesInAmplitude && NoiseHzPerDepth * depth > 2 * deviationHz)
        {
            return SignalKind.Am;
        }
        return movesInAmplitude || movesInFrequency ? SignalKind.Unknown : SignalKind.Carrier;
    }

    private static float Mean(ReadOnlySpan<float> values)
    {
        float sum = 0;
        foreach (float value in values)
        {
            sum += value;
        }
        return sum / values.Length;
    }

    /// <summary>The troughs of AM are far shorter than the 5 ms that count as a pause.</summary>
    private static bool HasPause(ReadOnlySpan<float> amplitudes, float onAbove)
    {
        for (int first = 0; first < BlockValues; first += BlockValues / 4)
        {
            if (Mean(amplitudes.Slice(first, BlockValues / 4)) < onAbove)
            {
                return true;
            }
        }
        return false;
    }

    /// <summary>
    /// Speech is cut off under 300 Hz, so what is not may be data. Faster data has less there, but keeps its deviation
    /// up without a pause, or stands on two levels. Speech comes in syllables.
    /// </summary>
    private bool MayBeData(double deviationHz, double lowPowerHz2)
    {
        bool isSteady = _blockDeviationsHz / _blocks > 0.965 * deviationHz;
        bool hasTwoLevels = _peakedness / _blocks < 1.4;
        double lowShare = lowPowerHz2 / (deviationHz * deviationHz);
        return lowShare > LeastLowShareOfData || (isSteady && (hasTwoLevels || lowShare > 0.04));
    }

    private void AddBlock(ReadOnlySpan<float> frequenciesHz, ReadOnlySpan<float> amplitudes)
    {
        float meanHz = Mean(frequenciesHz);
        float meanAmplitude = Mean(amplitudes);

        // A straight line through the block takes out the slope of a fade.
        float slope = (Mean(amplitudes[(BlockValues / 2)..]) - meanAmplitude) / (BlockValues / 4f);
        double depth2 = 0;
        double hz2 = 0;
        double hz4 = 0;
        for (int n = 0; n < BlockValues; n++)
        {
            double depth = (amplitudes[n] - meanAmplitude - (slope * (n - (BlockValues / 2)))) / meanAmplitude;
            // In the troughs of AM the frequency is only noise.
            double offHz =
                (frequenciesHz[n] - meanHz)
                * Math.Min(1, amplitudes[n] * amplitudes[n] / (meanAmplitude * meanAmplitude));
            double square = offHz * offHz;
            depth2 += depth * depth;
            hz2 += square;
            hz4 += square * square;
        }
        _depth2 += depth2 / BlockValues;
        _deviationHz2 += hz2 / BlockValues;
        _blockDeviationsHz += Math.Sqrt(hz2 / BlockValues);
        _peakedness += BlockValues * hz4 / Math.Max(hz2 * hz2, 1e-9);
        _blocks++;
    }
}
