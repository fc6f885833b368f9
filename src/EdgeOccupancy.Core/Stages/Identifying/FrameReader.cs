using System.Numerics;
using EdgeOccupancy.Core.Records;

namespace EdgeOccupancy.Core.Stages.Identifying;

/// <summary>
/// Finds the sync patterns of DMR and P25, and reads the colour code or NAC beside them. It reads no other bit, so no
/// speech, message or address. Both send 4,800 symbols a second on four frequencies.
/// </summary>
internal sealed class FrameReader
{
    private const int PerSymbol = 5;
    private const int SyncSymbols = 24;

    /// <summary>
    /// A DMR voice burst follows every 60 ms, and the five after its sync hold an EMB where that was.
    /// </summary>
    private const int BurstSymbols = 288;
    private const int BurstsWithEmb = 5;
    private const double LeastCorrelation = 0.92;

    /// <summary>
    /// Random bits pass for a slot type once in 200 times, so in a long call two agree by chance. That happens where
    /// the spectrum is mirrored, which turns the sync of voice into that of data. A real code reads far more often.
    /// </summary>
    private const double LeastShareOfSyncs = 0.1;

    /// <summary>
    /// Each is also used with all signs turned, for data rather than voice: base, mobile, and the two direct slots.
    /// </summary>
    private static readonly uint[] DmrVoiceSyncs =
    [
        SignsOf(0x755FD7DF75F7),
        SignsOf(0x7F7D5DD57DFD),
        SignsOf(0x5D577F7757FF),
        SignsOf(0x7DFFD5F55D5F),
    ];
    private static readonly uint P25Sync = SignsOf(0x5575F5FF77FF);

    private readonly Votes _votes = new();
    private readonly Votes _latest = new();
    private int _dmrSyncs;

    /// <summary>
    /// A code counts once two readings agree, and hardly any other does. Null when it is neither system.
    /// </summary>
    public Identity? Result
    {
        get
        {
            var (code, count) = _votes.Leader;
            SignalKind kind = code.System == CodeSystem.Nac ? SignalKind.P25 : SignalKind.Dmr;
            if (count >= 2)
            {
                bool isSure = count >= 0.8 * _votes.Total && count >= LeastShareOfSyncs * _dmrSyncs;
                return new(kind, isSure ? code : default);
            }
            return _dmrSyncs >= 3 && count > 0 ? new(SignalKind.Dmr) : null;
        }
    }

    /// <summary>The code that was read twice or more since this last gave one.</summary>
    public AccessCode TakeLatest()
    {
        var (code, count) = _latest.Leader;
        if (count < 2)
        {
            return default;
        }
        _latest.Clear();
        return code;
    }

    public void Clear()
    {
        _votes.Clear();
        _latest.Clear();
        _dmrSyncs = 0;
    }

    /// <param name="symbolsHz">The momentary frequency, averaged over a symbol.</param>
    /// <param name="middleHz">About the carrier's.</param>
    public void Read(ReadOnlySpan<float> symbolsHz, float middleHz)
    {
        Span<uint> signs = stackalloc uint[PerSymbol];
        int quietUntil = SyncSymbols * PerSymbol;
        for (int last = 0; last < symbolsHz.Length - PerSymbol; last++)
        {
            ref uint word = ref signs[last % PerSymbol];
            word = ((word << 1) | (symbolsHz[last] < middleHz ? 1u : 0u)) & 0xFFFFFF;
            if (last >= quietUntil && TryFrame(symbolsHz, last - ((SyncSymbols - 1) * PerSymbol), word))
            {
                quietUntil = last + (SyncSymbols * PerSymbol);
            }
        }
    }

    /// <summary>
    /// The patterns use only the outer frequencies, so the first bit of each pair says all: 1 is below.
    /// </summary>
    private static uint SignsOf(ulong pattern) =>
        Enumerable
            .Range(0, SyncSymbols)
            .Aggregate(0u, (signs, symbol) => signs | ((uint)((pattern >> ((2 * symbol) + 1)) & 1) << symbol));

    private static bool IsNear(uint signs, uint pattern) => BitOperations.PopCount(signs ^ pattern) <= 2;

    /// <summary>The best fit among the places near the first symbol, if it is good enough.</summary>
    private static Sync? Fit(ReadOnlySpan<float> symbolsHz, int near, uint pattern)
    {
        Sync best = default;
        for (int first = near; first < near + PerSymbol; first++)
        {
            Sync sync = Sync.At(symbolsHz, first, pattern);
            best = sync.Correlation > best.Correlation ? sync : best;
        }
        return best is { Correlation: >= LeastCorrelation, OuterHz: > 1000 and < 3000 } ? best : null;
    }

    private bool TryFrame(ReadOnlySpan<float> symbolsHz, int near, uint signs)
    {
        if (IsNear(signs, P25Sync) && Fit(symbolsHz, near, P25Sync) is { } frame)
        {
            // A status symbol stands after the eleventh of the identifier's.
            ulong? bits = (frame.Bits(symbolsHz, SyncSymbols, 11) << 42) | frame.Bits(symbolsHz, SyncSymbols + 12, 21);
            Vote(CodeSystem.Nac, bits is null ? null : BlockCodes.NacOf(bits.Value >> 1), weight: 2);
            return true;
        }
        foreach (uint voice in DmrVoiceSyncs)
        {
            uint pattern = IsNear(signs, voice) ? voice : voice ^ 0xFFFFFF;
            if (IsNear(signs, pattern) && Fit(symbolsHz, near, pattern) is { } burst)
            {
                ReadDmr(symbolsHz, burst, isVoice: pattern == voice);
                return true;
            }
        }
        return false;
    }

    private void ReadDmr(ReadOnlySpan<float> symbolsHz, Sync sync, bool isVoice)
    {
        _dmrSyncs++;
        if (!isVoice)
        {
            ulong? slotType = (sync.Bits(symbolsHz, -5, 5) << 10) | sync.Bits(symbolsHz, SyncSymbols, 5);
            Vote(CodeSystem.ColourCode, slotType is null ? null : BlockCodes.ColourOfSlotType(slotType.Value));
        }
        for (int burst = 1; burst <= BurstsWithEmb && isVoice; burst++)
        {
            ulong? emb =
                (sync.Bits(symbolsHz, burst * BurstSymbols, 4) << 8)
                | sync.Bits(symbolsHz, (burst * BurstSymbols) + 20, 4);

            // All zeros is a valid word, and also what a bare carrier after the call's end reads as.
            Vote(CodeSystem.ColourCode, emb is null or 0 ? null : BlockCodes.ColourOfEmb(emb.Value));
        }
    }

    private void Vote(CodeSystem system, int? value, int weight = 1)
    {
        if (value is not null)
        {
            _votes.Add(new(system, value.Value), weight);
            _latest.Add(new(system, value.Value), weight);
        }
    }

    /// <summary>A sync pattern as it was received, which gives the timing and the four frequencies.</summary>
    private readonly record struct Sync(int First, double MiddleHz, double OuterHz, double Correlation)
    {
        public static Sync At(ReadOnlySpan<float> symbolsHz, int first, uint pattern)
        {
            double sum = 0;
            double squares = 0;
            double along = 0;
            for (int symbol = 0; symbol < SyncSymbols; symbol++)
            {
                double hz = symbolsHz[first + (symbol * PerSymbol)];
                sum += hz;
                squares += hz * hz;
                along += ((pattern >> (SyncSymbols - 1 - symbol)) & 1) == 0 ? hz : -hz;
            }
            double meanSign = 1 - (2.0 * BitOperations.PopCount(pattern) / SyncSymbols);
            double meanHz = sum / SyncSymbols;
            double signVariance = 1 - (meanSign * meanSign);
            double outerHz = ((along / SyncSymbols) - (meanSign * meanHz)) / signVariance;
            double correlation = outerHz * Math.Sqrt(signVariance / ((squares / SyncSymbols) - (meanHz * meanHz)));
            return new(first, meanHz - (outerHz * meanSign), outerHz, correlation);
        }

        /// <summary>Two for each symbol, counted from the pattern's first. Null where they were not received.</summary>
        public ulong? Bits(ReadOnlySpan<float> symbolsHz, int firstSymbol, int count)
        {
            int from = First + (firstSymbol * PerSymbol);
            if (from < 0 || from + (count * PerSymbol) > symbolsHz.Length)
            {
                return null;
            }
            ulong bits = 0;
            for (int symbol = 0; symbol < count; symbol++)
            {
                double level = (symbolsHz[from + (symbol * PerSymbol)] - MiddleHz) / OuterHz;
                bits = (bits << 2) | (level < 0 ? 2u : 0u) | (Math.Abs(level) > 2.0 / 3 ? 1u : 0u);
            }
            return bits;
        }
    }
}
