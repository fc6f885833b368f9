using System.Numerics;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>
/// The error-correcting codes that protect the access codes. Each is cyclic, with its data bits first.
/// </summary>
internal static class BlockCodes
{
    private const ulong GolayGenerator = 0xC75;
    private const ulong QuadraticResidueGenerator = 0x139;

    /// <summary>BCH (63, 16), which is 6331141367235453 in octal.</summary>
    private const ulong BchGenerator = 0xCD93_0BDD_3B2B;

    private static readonly ulong[] SlotTypes =
    [
        .. Enumerable.Range(0, 256).Select(data => WithParity(Cyclic(data, GolayGenerator))),
    ];
    private static readonly ulong[] Embedded =
    [
        .. Enumerable.Range(0, 128).Select(data => WithParity(Cyclic(data, QuadraticResidueGenerator))),
    ];
    private static readonly ulong[] NidRows =
    [
        .. Enumerable.Range(0, 16).Select(bit => Cyclic(1 << bit, BchGenerator)),
    ];

    /// <summary>From the 20 bits of a DMR slot type, of which one may be wrong.</summary>
    public static int? ColourOfSlotType(ulong bits) => Nearest(SlotTypes, bits, mostErrors: 1) >> 4;

    /// <summary>From the 16 bits of a DMR voice burst's EMB. The code is short, so none may be wrong.</summary>
    public static int? ColourOfEmb(ulong bits) => Nearest(Embedded, bits, mostErrors: 0) >> 3;

    /// <summary>
    /// From the 63 bits of a P25 network identifier. The code could mend eleven errors; this allows six.
    /// </summary>
    public static int? NacOf(ulong bits)
    {
        // In Gray's order each word differs from the one before by a single row.
        ulong word = 0;
        for (int step = 1; step <= 1 << 16; step++)
        {
            if (BitOperations.PopCount(word ^ bits) <= 6)
            {
                return (int)(word >> 51);
            }
            word ^= NidRows[BitOperations.TrailingZeroCount(step) % 16];
        }
        return null;
    }

    /// <summary>The 23 bits that DCS sends for a code, the first of them lowest.</summary>
    public static uint DcsWord(int code)
    {
        int data = 0x800 | code;
        ulong parity = Cyclic(data, GolayGenerator) & 0x7FF;
        return (uint)((parity << 12) | (uint)data);
    }

    private static ulong Cyclic(int data, ulong generator)
    {
        int parityBits = BitOperations.Log2(generator);
        ulong rest = (ulong)data << parityBits;
        while (rest >> parityBits != 0)
        {
            rest ^= generator << (BitOperations.Log2(rest) - parityBits);
        }
        return ((ulong)data << parityBits) | rest;
    }

    private static ulong WithParity(ulong word) => (word << 1) | (uint)(BitOperations.PopCount(word) & 1);

    private static int? Nearest(ulong[] words, ulong bits, int mostErrors)
    {
        for (int data = 0; data < words.Length; data++)
        {
            if (BitOperations.PopCount(words[data] ^ bits) <= mostErrors)
            {
                return data;
            }
        }
        return null;
    }
}
