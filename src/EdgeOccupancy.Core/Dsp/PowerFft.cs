using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgeOccupancy.Core.Dsp;

/// <summary>
/// An FFT that only ever yields summed power. With L lanes, lane l holds samples l, l + L, l + 2L..., so L shorter FFTs
/// run side by side with no shuffles. The last pass joins the lanes and adds up the power. Bins stay in the order
/// that the butterflies leave them in, and are sorted once per observation rather than once per frame.
/// </summary>
internal sealed unsafe class PowerFft
{
    private readonly int _rows;
    private readonly AlignedBuffer<ComplexVector> _frame;
    private readonly AlignedBuffer<ComplexVector> _laneTwiddles;
    private readonly AlignedBuffer<float> _power;
    private readonly float[] _rowTwiddles;
    private readonly ComplexVector[] _halfTwiddles;
    private readonly int[] _placeOfBin;

    public PowerFft(int size)
    {
        if (size < 64 || !BitOperations.IsPow2(size) || Lanes.Count is not (4 or 8))
        {
            throw new ArgumentOutOfRangeException(nameof(size), size, "Needs a power of two from 64, and vectors of 128 or 256 bits.");
        }
        _rows = size / Lanes.Count;
        _frame = new(_rows);
        _laneTwiddles = new(_rows);
        _power = new(size);
        _placeOfBin = new int[size];
        _rowTwiddles = new float[2 * _rows];
        _halfTwiddles = [.. Enumerable.Range(0, 4).Select(j => ComplexVector.FromLanes(lane => lane < 4 ? 1 : Root(j, 8)))];
        for (int row = 0; row < _rows; row++)
        {
            Complex root = Root(row, _rows);
            (_rowTwiddles[2 * row], _rowTwiddles[(2 * row) + 1]) = ((float)root.Real, (float)root.Imaginary);
            int rowBin = ReverseBits(row, _rows);
            _laneTwiddles.Span[row] = ComplexVector.FromLanes(lane => Root(lane * rowBin, size));
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                // After the transposition the lane picks one of the group's four rows, and the row picks the lane DFT's output.
                int laneBin = (ReverseBits(row % 4, 4) * (Lanes.Count / 4)) + (lane / 4);
                int bin = ReverseBits((row & ~3) + (lane % 4), _rows) + (_rows * laneBin);
                _placeOfBin[(bin + (size / 2)) % size] = (row * Lanes.Count) + lane;
            }
        }
    }

    /// <summary>The input, consecutive samples in consecutive lanes. <see cref="AddFrame"/> destroys it.</summary>
    public Span<ComplexVector> Frame => _frame.Span;

    public void AddFrame()
    {
        fixed (float* twiddles = _rowTwiddles)
        {
            int span = _rows;
            if (BitOperations.Log2((uint)span) % 2 == 1)
            {
                span /= 2;
                Radix2(_frame.Start, span, twiddles);
            }
            for (; span > 4; span /= 4)
            {
                Radix4(_frame.Start, _rows, span / 4, twiddles);
            }
        }
        JoinLanes();
    }

    /// <summary>Hands over the summed power, lowest frequency first and the centre at size / 2, and starts a new sum.</summary>
    public void TakePower(Span<float> bins)
    {
        float* power = _power.Start;
        int[] places = _placeOfBin;
        bins = bins[..places.Length];
        for (int bin = 0; bin < bins.Length; bin++)
        {
            bins[bin] = power[places[bin]];
        }
        _power.Span.Clear();
    }

    private static void Radix2(ComplexVector* rows, int half, float* twiddles)
    {
        for (int i = 0; i < half; i++)
        {
            ComplexVector a = rows[i], b = rows[i + half];
            rows[i] = a + b;
            rows[i + half] = (a - b) * Broadcast(twiddles, i);
        }
    }

    private static void Radix4(ComplexVector* rows, nint count, nint quarter, float* twiddles)
    {
        nint twiddleStep = count / (4 * quarter);
        for (ComplexVector* block = rows; block < rows + count; block += 4 * quarter)
        {
            ComplexVector* row = block;
            for (nint k = 0; row < block + quarter; row++, k += twiddleStep)
            {
                ComplexVector a = row[0], b = row[quarter], c = row[2 * quarter], d = row[3 * quarter];
                ComplexVector.Dft4(ref a, ref b, ref c, ref d);
                row[0] = a;
                row[quarter] = b * Broadcast(twiddles, 2 * k);
                row[2 * quarter] = c * Broadcast(twiddles, k);
                row[3 * quarter] = d * Broadcast(twiddles, 3 * k);
            }
        }
    }

    private void JoinLanes()
    {
        ComplexVector* twiddle = _laneTwiddles.Start, row = _frame.Start, end = row + _rows;
        var power = (Vector<float>*)_power.Start;
        fixed (ComplexVector* halfTwiddles = _halfTwiddles)
        {
            for (; row < end; row += 4, twiddle += 4, power += 4)
            {
                ComplexVector a = row[0], b = row[1], c = row[2], d = row[3];
                ComplexVector.Dft4(ref a, ref b, ref c, ref d);
                a *= twiddle[0];
                b *= twiddle[1];
                c *= twiddle[2];
                d *= twiddle[3];
                ComplexVector.Transpose(ref a, ref b, ref c, ref d);
                if (Lanes.Count == 8)
                {
                    a = a.FoldHalves();
                    b = b.FoldHalves() * halfTwiddles[1];
                    c = c.FoldHalves() * halfTwiddles[2];
                    d = d.FoldHalves() * halfTwiddles[3];
                }
                ComplexVector.Dft4(ref a, ref b, ref c, ref d);
                power[0] = a.AddPowerTo(power[0]);
                power[1] = b.AddPowerTo(power[1]);
                power[2] = c.AddPowerTo(power[2]);
                power[3] = d.AddPowerTo(power[3]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexVector Broadcast(float* twiddles, nint k) => new(new(twiddles[2 * k]), new(twiddles[(2 * k) + 1]));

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
