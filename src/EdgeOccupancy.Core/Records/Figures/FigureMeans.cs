using System.Runtime.CompilerServices;

namespace EdgeOccupancy.Core.Records.Figures;

/// <summary>One figure over any stretch of time. Merging is addition.</summary>
/// <param name="WeightedS">Each look's number, times the time that the look stands for.</param>
/// <param name="KnownS">The time of the looks, in the records that have the figure.</param>
internal readonly record struct FigureMean(double WeightedS, double KnownS)
{
    /// <summary>NaN where no record has it.</summary>
    public double PerLook => WeightedS / KnownS;
}

/// <summary>In the order of <see cref="ChannelFigures.All"/>.</summary>
[InlineArray(ChannelFigures.Count)]
internal struct FigureMeans : IEquatable<FigureMeans>
{
    private FigureMean _first;

    /// <param name="lookS">The time that each look stands for.</param>
    public static FigureMeans Of(in FigureSums sums, int looks, double lookS)
    {
        FigureMeans means = default;
        for (int figure = 0; figure < ChannelFigures.Count && looks > 0; figure++)
        {
            means[figure] = sums[figure] is { } sum ? new(sum * lookS, looks * lookS) : default;
        }
        return means;
    }

    public void Add(in FigureMeans other, double weight = 1)
    {
        for (int figure = 0; figure < ChannelFigures.Count; figure++)
        {
            this[figure] = new(
                this[figure].WeightedS + (weight * other[figure].WeightedS),
                this[figure].KnownS + (weight * other[figure].KnownS)
            );
        }
    }

    public readonly bool Equals(FigureMeans other) => ((ReadOnlySpan<FigureMean>)this).SequenceEqual(other);

    public override readonly bool Equals(object? obj) => obj is FigureMeans other && Equals(other);

    public override readonly int GetHashCode() => _first.GetHashCode();
}
