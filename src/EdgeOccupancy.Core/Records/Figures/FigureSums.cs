using System.Runtime.CompilerServices;

namespace EdgeOccupancy.Core.Records.Figures;

/// <summary>
/// One channel's sums in one record, in the order of <see cref="ChannelFigures.All"/>. A sum is null where the record
/// was made without that figure.
/// </summary>
[InlineArray(ChannelFigures.Count)]
internal struct FigureSums : IEquatable<FigureSums>
{
    private long? _first;

    public readonly long? Of(int figure) => this[figure];

    public readonly bool Equals(FigureSums other) =>
        ((ReadOnlySpan<long?>)this).SequenceEqual(other, EqualityComparer<long?>.Default);

    public override readonly bool Equals(object? obj) => obj is FigureSums other && Equals(other);

    public override readonly int GetHashCode() => _first.GetHashCode();
}
