using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>
/// A Hann-windowed FFT that only ever yields summed power. It decimates in frequency over rows of consecutive samples,
/// so that only the last pass moves anything between lanes. The first pass also converts and windows, and the last also
/// adds up the power. Bins stay in the order that the butterflies leave them in, and are sorted once per observation.
/// </summary>
internal sealed unsafe class PowerFft
{
    private readonly int _rows;

    /// <summary>
    /// The rows of each short sequence that the last pass takes: one, or two with four lanes where the passes of four
    /// leave that many.
    /// </summary>
    private readonly int _lastRows;
    private readonly AlignedBuffer<ComplexVector> _frame;
    private readonly AlignedBuffer<ComplexVector> _twiddles;
    private readonly AlignedBuffer<float> _window;
    private readonly AlignedBuffer<float> _power;
    private readonly int[] _placeOfBin;

    public PowerFft(int size)
    {
        if (size < 128 || !BitOperations.IsPow2(size) || Lanes.Count is not (4 or 8))
        {
            throw new ArgumentOutOfRangeException(
                nameof(size),
                size,
                "Needs a power of two from 128, and vectors of 128 or 256 bits."
            );
        }
        _rows = size / Lanes.Count;
        _lastRows = Lanes.Count == 4 ? 1 + (BitOperations.Log2((uint)_rows) % 2) : 1;
        _frame = new(_rows);
        _window = Window(size);
        _power = new(size);
        _placeOfBin = PlacesOfBins(size, points: _lastRows * Lanes.Count);
        List<ComplexVector> twiddles = Twiddles();
        _twiddles = new(twiddles.Count);
        twiddles.CopyTo(_twiddles.Span);
    }

    /// <summary>With a mean of 1, in the order that the first pass reads: a row from each quarter in turn.</summary>
    private static AlignedBuffer<float> Window(int size)
    {
        AlignedBuffer<float> window = new(size);
        for (int n = 0; n < size; n++)
        {
            var (quarter, inQuarter) = Math.DivRem(n, size / 4);
            var (row, lane) = Math.DivRem(inQuarter, Lanes.Count);
            window.Span[(((4 * row) + quarter) * Lanes.Count) + lane] = 2 * Hann.At(n, size);
        }
        return window;
    }

    // In the order in which the passes read them.
    private List<ComplexVector> Twiddles()
    {
        List<ComplexVector> twiddles = [];
        int span = _rows;
        while (span > _lastRows)
        {
            int radix = span == _rows / 4 && NeedsRadix2 ? 2 : 4;
            twiddles.AddRange(
                from row in Enumerable.Range(0, span / radix)
                from power in Enumerable.Range(1, radix - 1)
                select ComplexVector.FromLanes(lane => Root(power * ((row * Lanes.Count) + lane), span * Lanes.Count))
            );
            span /= radix;
        }
        int points = _lastRows * Lanes.Count;
        twiddles.Add(ComplexVector.FromLanes(lane => Root(-lane, points)));
        return twiddles;
    }

    private static int[] PlacesOfBins(int size, int points)
    {
        int[] placeOfBin = new int[size];

        for (int place = 0; place < size; place++)
        {
            // Where a plain radix-2 FFT would have left the value that the last pass puts here.
            var (row, lane) = Math.DivRem(place, Lanes.Count);
            int sequence = (lane % 4 * (Lanes.Count / 4)) + (lane / 4);
            int plain = ((row - (row % points)) * Lanes.Count) + (sequence * points) + (row % points);
            int bin = (ReverseBits(plain, size) + (size / 2)) % size;
            placeOfBin[bin] = place;
        }
        return placeOfBin;
    }

    private bool NeedsRadix2 => Lanes.Count == 8 && BitOperations.Log2((uint)_rows) % 2 == 1;

    /// <summary>The window is 1 - cos, with a mean of 1.</summary>
    /// <returns>The frame's bins at the centre and either side of it, which alone a DC offset reaches.</returns>
    public (Complex Below, Complex Centre, Complex Above) AddFrame<T>(byte* samples)
        where T : struct, IIqLayout
    {
        ComplexVector* rows = _frame.Start;
        ComplexVector* end = rows + _rows;
        ComplexVector* twiddles = _twiddles.Start;
        nint span = _rows / 4;
        Load<T>(samples, (Vector<float>*)_window.Start, rows, span, twiddles);
        twiddles += 3 * span;
        if (NeedsRadix2)
        {
            span /= 2;
            Radix2(rows, end, span, twiddles);
            twiddles += span;
        }
        while (span > _lastRows)
        {
            span /= 4;
            Radix4(rows, end, span, twiddles);
            twiddles += 3 * span;
        }
        // The first short sequence gives bin 0 as its sum, the middle one bin 1, and the last one bin -1 as its
        // highest.
        ComplexVector* middle = rows + (_rows / 2);
        (Complex Below, Complex Centre, Complex Above) nearCentre;
        if (_lastRows == 1)
        {
            nearCentre.Below = (end[-1] * *twiddles).Sum();
            nearCentre.Centre = rows[0].Sum();
            nearCentre.Above = middle[0].Sum();
        }
        else
        {
            nearCentre.Below = ((end[-2] - end[-1]) * *twiddles).Sum();
            nearCentre.Centre = (rows[0] + rows[1]).Sum();
            nearCentre.Above = (middle[0] + middle[1]).Sum();
        }
        if (Lanes.Count == 8)
        {
            Fold(rows, end);
        }
        if (Lanes.Count * _lastRows == 8)
        {
            Finish8(rows, end, (Vector<float>*)_power.Start);
        }
        else
        {
            Finish4(rows, end, (Vector<float>*)_power.Start);
        }
        return nearCentre;
    }

    /// <summary>
    /// Hands over the summed power, lowest frequency first and the centre at size / 2, and starts a new sum.
    /// </summary>
    public void TakePower(Span<float> bins, float gain)
    {
        float* power = _power.Start;
        int[] places = _placeOfBin;
        bins = bins[..places.Length];
        for (int bin = 0; bin < places.Length; bin++)
        {
            bins[bin] = gain * power[(uint)places[bin]];
        }
        _power.Span.Clear();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Load<T>(
        byte* samples,
        Vector<float>* window,
        ComplexVector* row,
        nint quarter,
        ComplexVector* twiddle
    )
        where T : struct, IIqLayout
    {
        nint step = Lanes.Count * T.BytesPerSample;
        nint quarterBytes = quarter * step;
        ComplexVector* half = row + (2 * quarter);
        for (
            byte* end = samples + quarterBytes, later = samples + (2 * quarterBytes);
            samples < end;
            samples += step, later += step, row++, half++, twiddle += 3, window += 4
        )
        {
            ComplexVector a = T.Load(samples);
            ComplexVector c = T.Load(later);
            ComplexVector.SumAndDifference(ref a, window[0], ref c, window[2]);
            ComplexVector b = T.Load(samples + quarterBytes);
            ComplexVector d = T.Load(later + quarterBytes);
            ComplexVector.SumAndDifference(ref b, window[1], ref d, window[3]);
            ComplexVector.FinishDft4(ref a, ref b, ref c, ref d);
            row[0] = a;
            row[quarter] = b * twiddle[1];
            half[0] = c * twiddle[0];
            half[quarter] = d * twiddle[2];
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Radix2(ComplexVector* first, ComplexVector* end, nint half, ComplexVector* twiddles)
    {
        for (ComplexVector* last = first + half; first < last; first++, twiddles++)
        {
            ComplexVector twiddle = *twiddles;
            for (ComplexVector* row = first; row < end; row += 2 * half)
            {
                ComplexVector a = row[0];
                ComplexVector b = row[half];
                row[0] = a + b;
                row[half] = (a - b) * twiddle;
            }
        }
    }

    /// <summary>The blocks are the inner loop, so that their common twiddles stay in registers.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Radix4(ComplexVector* first, ComplexVector* end, nint quarter, ComplexVector* twiddles)
    {
        for (ComplexVector* last = first + quarter; first < last; first++, twiddles += 3)
        {
            ComplexVector once = twiddles[0];
            ComplexVector twice = twiddles[1];
            ComplexVector thrice = twiddles[2];
            for (
                ComplexVector* row = first, half = first + (2 * quarter);
                row < end;
                row += 4 * quarter, half += 4 * quarter
            )
            {
                ComplexVector a = row[0];
                ComplexVector b = row[quarter];
                ComplexVector c = half[0];
                ComplexVector d = half[quarter];
                ComplexVector.Dft4(ref a, ref b, ref c, ref d);
                row[0] = a;
                row[quarter] = b * twice;
                half[0] = c * once;
                half[quarter] = d * thrice;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Finish4(ComplexVector* row, ComplexVector* end, Vector<float>* power)
    {
        for (; row < end; row += 4, power += 4)
        {
            ComplexVector a = row[0];
            ComplexVector b = row[1];
            ComplexVector c = row[2];
            ComplexVector d = row[3];
            ComplexVector.Transpose(ref a, ref b, ref c, ref d);
            ComplexVector.Dft4(ref a, ref b, ref c, ref d);
            AddPower(power, a, b, c, d);
        }
    }

    /// <summary>
    /// With eight lanes: replaces the two halves of each sequence of eight by their sum and difference. As part of the
    /// next loop it measured slower.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Fold(ComplexVector* row, ComplexVector* end)
    {
        for (; row < end; row += 2)
        {
            ComplexVector a = row[0];
            ComplexVector b = row[1];
            ComplexVector low = ComplexVector.LowHalves(a, b);
            ComplexVector high = ComplexVector.HighHalves(a, b);
            row[0] = low + high;
            row[1] = low - high;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Finish8(ComplexVector* row, ComplexVector* end, Vector<float>* power)
    {
        for (; row < end; row += 8, power += 8)
        {
            ComplexVector a = SumOfHalves(row);
            ComplexVector b = SumOfHalves(row + 2);
            ComplexVector c = SumOfHalves(row + 4);
            ComplexVector d = SumOfHalves(row + 6);
            ComplexVector.Transpose(ref a, ref b, ref c, ref d);
            ComplexVector.Dft4(ref a, ref b, ref c, ref d);
            AddPower(power, a, b, c, d);
            a = DifferenceOfHalves(row);
            b = DifferenceOfHalves(row + 2);
            c = DifferenceOfHalves(row + 4);
            d = DifferenceOfHalves(row + 6);
            ComplexVector.Transpose(ref a, ref b, ref c, ref d);
            ComplexVector.OddHalfOfDft8(ref a, ref b, ref c, ref d);
            AddPower(power + 4, a, b, c, d);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddPower(
        Vector<float>* power,
        ComplexVector a,
        ComplexVector b,
        ComplexVector c,
        ComplexVector d
    )
    {
        power[0] = a.AddPowerTo(power[0]);
        power[1] = b.AddPowerTo(power[1]);
        power[2] = c.AddPowerTo(power[2]);
        power[3] = d.AddPowerTo(power[3]);
    }

    /// <summary>With four lanes the halves are two rows. With eight, <see cref="Fold"/> has added them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexVector SumOfHalves(ComplexVector* pair) => Lanes.Count == 8 ? pair[0] : pair[0] + pair[1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexVector DifferenceOfHalves(ComplexVector* pair) =>
        Lanes.Count == 8 ? pair[1] : pair[0] - pair[1];

    private static Complex Root(int k, int n) => Complex.FromPolarCoordinates(1, -2 * Math.PI * k / n);

    private static int ReverseBits(int value, int count)
    {
        int reversed = 0;
        for (int bit = 1; bit < count; bit *= 2)
        {
            reversed = (2 * reversed) + ((value & bit) == 0 ? 0 : 1);
        }
        return reversed;
    }
}
