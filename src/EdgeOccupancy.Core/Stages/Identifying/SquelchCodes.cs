using System.Numerics;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>Recognises a CTCSS tone or a DCS code in what lies under the speech of an FM signal.</summary>
internal static class SquelchCodes
{
    public const double RateHz = 800;

    /// <summary>Of all the power under 300 Hz.</summary>
    private const double LeastShareOfTone = 0.15;

    /// <summary>
    /// A radio keeps the band under 300 Hz for its tone, so between syllables the tone is nearly all that is there.
    /// Frames of data make steady lines too, but a comb of them: 30 ms give eight. By chance one of eight has this
    /// share once in 16,000 patterns.
    /// </summary>
    private const double ShareOfToneAlone = 0.75;

    /// <summary>
    /// Under noise a tone is never alone, but it is still the only line. By chance one line of eight is three times
    /// the size of every other once in 11,000 patterns.
    /// </summary>
    private const double LargestRival = 1.0 / 3;
    private const double HighestHz = 300;

    /// <summary>A sixth of a window is about 0.1 s, which is shorter than a syllable.</summary>
    private const int Parts = 6;
    private const double DcsBitsPerS = 134.4;
    private const int DcsBits = 23;
    private const int PhasesPerBit = 4;

    /// <summary>Transmitters deviate by 250 to 900 Hz for either.</summary>
    private const double LeastDeviationHz = 100;
    private const double MostDeviationHz = 1300;

    /// <summary>In tenths of a hertz.</summary>
    private static readonly int[] Tones =
    [
        .. "670 693 719 744 770 797 825 854 885 915 948 974 1000 1035 1072 1109 1148 1188 1230 1273 1318 1365 1413 1462"
            .Split(' ')
            .Select(int.Parse),
        .. "1514 1567 1598 1622 1655 1679 1713 1738 1773 1799 1835 1862 1899 1928 1966 1995 2035 2065 2107 2181 2257"
            .Split(' ')
            .Select(int.Parse),
        .. "2291 2336 2418 2503 2541".Split(' ').Select(int.Parse),
    ];

    /// <summary>The usual ones, in octal. No two of them send the same bits, from whichever bit one starts.</summary>
    private const string DcsCodes =
        "023 025 026 031 032 036 043 047 051 053 054 065 071 072 073 074 114 115 116 122 125 131 132 134 143 145 "
        + "152 155 156 162 165 172 174 205 212 223 225 226 243 244 245 246 251 252 255 261 263 265 266 271 274 306 "
        + "311 315 325 331 332 343 346 351 356 364 365 371 411 412 413 423 431 432 445 446 452 454 455 462 464 465 "
        + "466 503 506 516 523 526 532 546 565 606 612 624 627 631 632 654 662 664 703 712 723 731 732 734 743 754";

    private static readonly Dictionary<uint, int> DcsByWord = DcsCodes
        .Split(' ')
        .Select(octal => Convert.ToInt32(octal, 8))
        .ToDictionary(BlockCodes.DcsWord);

    /// <param name="hz">About the mean, and 0 where nothing was received.</param>
    /// <param name="isKnown">Where something was.</param>
    public static AccessCode Find(ReadOnlySpan<float> hz, ReadOnlySpan<bool> isKnown)
    {
        double energy = Energy(hz);
        return Dcs(hz, isKnown, energy) ?? Ctcss(hz, isKnown, energy) ?? default;
    }

    /// <summary>The sum that a steady tone of this frequency would make large.</summary>
    private static Complex Line(ReadOnlySpan<float> hz, int first, double toneHz)
    {
        // Goertzel's recurrence takes one real multiplication for each value.
        double radians = Math.Tau * toneHz / RateHz;
        double factor = 2 * Math.Cos(radians);
        double last = 0;
        double beforeLast = 0;
        foreach (float value in hz)
        {
            (last, beforeLast) = (value + (factor * last) - beforeLast, last);
        }
        Complex atEnd = last - Complex.FromPolarCoordinates(beforeLast, -radians);
        return atEnd * Complex.FromPolarCoordinates(1, -radians * (first + hz.Length - 1));
    }

    /// <summary>
    /// What is left of a voice may be stronger than the tone, so each tone is tried. Two at once are none.
    /// </summary>
    private static AccessCode? Ctcss(ReadOnlySpan<float> hz, ReadOnlySpan<bool> isKnown, double energy)
    {
        AccessCode? found = null;
        double foundHz = 0;
        foreach (int tenths in Tones)
        {
            if (SteadyLineHz(hz, isKnown, energy, tenths / 10.0) is { } lineHz)
            {
                if (found is not null)
                {
                    return null;
                }
                found = new(CodeSystem.Ctcss, tenths);
                foundHz = lineHz;
            }
        }
        bool standsAlone = found is not null && (IsEverAlone(hz, isKnown, foundHz) || HasNoRival(hz, foundHz));
        return standsAlone ? found : null;
    }

    /// <returns>Null where there is none near that tone.</returns>
    private static double? SteadyLineHz(
        ReadOnlySpan<float> hz,
        ReadOnlySpan<bool> isKnown,
        double energy,
        double wantedHz
    )
    {
        int count = isKnown.Count(true);
        if (2 * Line(hz, 0, wantedHz).Magnitude / count < LeastDeviationHz / 3)
        {
            return null;
        }
        // Neighbouring tones lie 1.4 % apart or more.
        double allowedHz = 0.005 * wantedHz;
        double toneHz = Strongest(hz, wantedHz - (2 * allowedHz), wantedHz + (2 * allowedHz), allowedHz / 6);
        Complex line = 2 * Line(hz, 0, toneHz) / count;
        bool standsOut = line.Magnitude * line.Magnitude / 2 > LeastShareOfTone * energy / count;
        bool fits =
            Math.Abs(toneHz - wantedHz) < allowedHz
            && standsOut
            && line.Magnitude is >= LeastDeviationHz and <= MostDeviationHz
            && IsSteady(hz, isKnown, toneHz, line);
        return fits ? toneHz : null;
    }

    private static bool IsEverAlone(ReadOnlySpan<float> hz, ReadOnlySpan<bool> isKnown, double toneHz)
    {
        int length = hz.Length / Parts;
        for (int first = 0; first + length <= hz.Length; first += length)
        {
            int count = isKnown.Slice(first, length).Count(true);
            double sizeHz = 2 * Line(hz.Slice(first, length), first, toneHz).Magnitude / count;
            bool isAlone = sizeHz * sizeHz / 2 >= ShareOfToneAlone * Energy(hz.Slice(first, length)) / count;
            if (2 * count > length && isAlone)
            {
                return true;
            }
        }
        return false;
    }

    private static bool HasNoRival(ReadOnlySpan<float> hz, double toneHz)
    {
        double binHz = RateHz / hz.Length;
        // Nearer than this lie the tone's own side lobes, and the carrier's drift.
        double clearHz = 4 * binHz;
        double belowHz = Strongest(hz, clearHz, toneHz - clearHz, binHz / 2);
        double aboveHz = Strongest(hz, toneHz + clearHz, HighestHz, binHz / 2);
        double rival = Math.Max(Line(hz, 0, belowHz).Magnitude, Line(hz, 0, aboveHz).Magnitude);
        return rival < LargestRival * Line(hz, 0, toneHz).Magnitude;
    }

    private static double Strongest(ReadOnlySpan<float> hz, double fromHz, double toHz, double stepHz)
    {
        (double Hz, double Size) best = (fromHz, 0);
        for (double toneHz = fromHz; toneHz <= toHz; toneHz += stepHz)
        {
            double size = Line(hz, 0, toneHz).Magnitude;
            best = size > best.Size ? (toneHz, size) : best;
        }
        return best.Hz;
    }

    /// <summary>
    /// A tone keeps its size and its phase, above all where nothing else is loud. The pitch of a voice does not.
    /// </summary>
    private static bool IsSteady(ReadOnlySpan<float> hz, ReadOnlySpan<bool> isKnown, double toneHz, Complex line)
    {
        int length = hz.Length / Parts;
        int close = 0;
        for (int first = 0; first + length <= hz.Length; first += length)
        {
            int count = isKnown.Slice(first, length).Count(true);
            if (2 * count <= length)
            {
                continue;
            }
            Complex part = 2 * Line(hz.Slice(first, length), first, toneHz) / count;
            double othersHz = Math.Sqrt(
                Math.Max(0, (Energy(hz.Slice(first, length)) / count) - (part.Magnitude * part.Magnitude / 2))
            );
            double beyondHz = (part - line).Magnitude - (0.3 * line.Magnitude);
            if (beyondHz > othersHz)
            {
                return false;
            }
            close += beyondHz <= 0 ? 1 : 0;
        }
        return 2 * close >= Parts;
    }

    private static double Energy(ReadOnlySpan<float> hz)
    {
        double energy = 0;
        foreach (float value in hz)
        {
            energy += value * value;
        }
        return energy;
    }

    /// <summary>
    /// The word repeats without a pause, so its repeats are laid over each other, and all 23 bits must be right.
    /// Random bits spell a code once in 3,500 tries, and data would also have to repeat every 171 ms.
    /// </summary>
    private static AccessCode? Dcs(ReadOnlySpan<float> hz, ReadOnlySpan<bool> isKnown, double energy)
    {
        Span<double> bitsHz = stackalloc double[DcsBits];
        for (int phase = 0; phase < PhasesPerBit; phase++)
        {
            Fold(hz, isKnown, (double)phase / PhasesPerBit, bitsHz);
            uint word = 0;
            double meanHz = 0;
            double weakestHz = double.MaxValue;
            for (int bit = 0; bit < DcsBits; bit++)
            {
                word |= bitsHz[bit] > 0 ? 1u << bit : 0;
                meanHz += Math.Abs(bitsHz[bit]) / DcsBits;
                weakestHz = Math.Min(weakestHz, Math.Abs(bitsHz[bit]));
            }
            bool repeats = meanHz * meanHz > 0.45 * energy / isKnown.Count(true);
            bool isClean = repeats && weakestHz > 0.35 * meanHz && meanHz is > LeastDeviationHz and < MostDeviationHz;
            for (int shift = 0; shift < DcsBits && isClean; shift++)
            {
                if (DcsByWord.TryGetValue(((word >> shift) | (word << (DcsBits - shift))) & 0x7FFFFF, out int code))
                {
                    return new(CodeSystem.Dcs, code);
                }
            }
        }
        return null;
    }

    private static void Fold(ReadOnlySpan<float> hz, ReadOnlySpan<bool> isKnown, double phase, Span<double> bitsHz)
    {
        Span<int> counts = stackalloc int[DcsBits];
        bitsHz.Clear();
        for (int n = 0; n < hz.Length; n++)
        {
            int bit = (int)((n * DcsBitsPerS / RateHz) + phase) % DcsBits;
            bitsHz[bit] += hz[n];
            counts[bit] += isKnown[n] ? 1 : 0;
        }
        for (int bit = 0; bit < DcsBits; bit++)
        {
            bitsHz[bit] /= Math.Max(1, counts[bit]);
        }
    }
}
