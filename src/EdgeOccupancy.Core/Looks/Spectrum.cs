namespace EdgeOccupancy.Core.Looks;

/// <summary>The power in a look by frequency, finer than its channels, in the source's own unit.</summary>
internal abstract class Spectrum
{
    /// <summary>The least distance at which two signals are told apart.</summary>
    public abstract double ResolutionHz { get; }

    /// <summary>The highest power in one hertz.</summary>
    public abstract double PeakDensity { get; }

    /// <summary>What lies outside the spectrum, or is unreadable, adds nothing.</summary>
    public abstract double Power(double lowHz, double highHz);

    public double PowerAround(double centerHz, double widthHz) =>
        Power(centerHz - (widthHz / 2), centerHz + (widthHz / 2));
}
