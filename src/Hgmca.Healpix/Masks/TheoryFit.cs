namespace Hgmca.Healpix;

/// <summary>How well a theory fits one spectrum of some <see cref="Bandpowers"/>.</summary>
/// <param name="Name">The spectrum, such as "TT".</param>
/// <param name="Expected">The theory through the same mask and bins.</param>
/// <param name="ChiSquared">χ², with the covariance between the bins.</param>
/// <param name="DegreesOfFreedom">The number of bins in it.</param>
/// <param name="Probability">The chance of a larger χ² if the theory and the errors are right.</param>
public sealed record TheoryFit(string Name, BinnedSpectrum Expected, double ChiSquared, int DegreesOfFreedom, double Probability)
{
    /// <summary>The figures in a line.</summary>
    public override string ToString() => FormattableString.Invariant(
        $"{Name} against the theory: chi-squared {ChiSquared:F1} for {DegreesOfFreedom} bins, PTE {Probability:g2}");
}
