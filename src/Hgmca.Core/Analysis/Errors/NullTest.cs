using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra.Factorization;
using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>A spectrum that should be zero, and how well it is.</summary>
/// <param name="Name">What was measured, such as "EB".</param>
/// <param name="Spectrum">Its bins.</param>
/// <param name="Errors">The standard error of D_ℓ in each.</param>
/// <param name="ChiSquared">χ² against zero, with the covariance between the bins.</param>
/// <param name="DegreesOfFreedom">The number of bins, less that of any shapes that were fitted and taken off.</param>
public sealed record NullTest(
    string Name, BinnedSpectrum Spectrum, IReadOnlyList<double> Errors, double ChiSquared, int DegreesOfFreedom)
{
    // An approximate correlation matrix is not to be trusted in directions with less variance than this.
    private const double MinEigenvalue = 0.02;

    /// <summary>The chance of a larger χ² if the spectrum is zero in the mean.</summary>
    public double Probability => SpecialFunctions.GammaUpperRegularized(DegreesOfFreedom / 2.0, ChiSquared / 2);

    /// <summary>Σ|D_ℓ| before any shapes were taken off.</summary>
    internal double Size { get; private init; }

    /// <summary>The figures in a line.</summary>
    public override string ToString() =>
        Invariant($"{Name}: chi-squared {ChiSquared:F1} against zero for {DegreesOfFreedom} degrees of freedom, ")
        + Invariant($"PTE {Probability:g2}");

    /// <summary>Tests some bandpowers. It gives null if they have no errors, or if the shapes leave no freedom.</summary>
    /// <param name="name">What they are.</param>
    /// <param name="spectrum">The bandpowers.</param>
    /// <param name="covariance">That of their D_ℓ.</param>
    /// <param name="shapes">D_ℓ that they may hold, each at its 1σ size. The best fit of those is taken off.</param>
    internal static NullTest? Of(string name, BinnedSpectrum spectrum, Matrix<double> covariance, params double[][] shapes)
    {
        Vector<double> errors = covariance.Diagonal().PointwiseSqrt();
        if (!errors.All(error => double.IsFinite(error) && error > 0))
        {
            return null;
        }

        Evd<double> modes = covariance.PointwiseDivide(errors.OuterProduct(errors)).Evd(Symmetricity.Symmetric);
        Matrix<double> whitening = CreateMatrix.DenseOfRowVectors(
            from mode in modes.EigenValues.Index()
            where mode.Item.Real > MinEigenvalue
            select modes.EigenVectors.Column(mode.Index).PointwiseDivide(errors) / Math.Sqrt(mode.Item.Real));
        Vector<double> residual = CreateVector.DenseOfEnumerable(spectrum.Dl);
        (double penalty, int freedom) = (0, whitening.RowCount);
        if (shapes is not [])
        {
            // A fit under a unit Gaussian prior. It costs a degree of freedom wherever the data say more than that prior.
            Matrix<double> basis = CreateMatrix.DenseOfColumnArrays(shapes), whitened = whitening * basis;
            Matrix<double> information = whitened.TransposeThisAndMultiply(whitened);
            Vector<double> amounts = (information + CreateMatrix.DenseIdentity<double>(shapes.Length))
                .Solve(whitened.TransposeThisAndMultiply(whitening * residual));
            (residual, penalty) = (residual - basis * amounts, amounts * amounts);
            freedom -= information.Evd(Symmetricity.Symmetric).EigenValues.Count(value => value.Real > 1);
        }

        double chiSquared = Math.Pow((whitening * residual).L2Norm(), 2) + penalty;
        double size = spectrum.Dl.Sum(Math.Abs);
        return freedom > 0 && double.IsFinite(chiSquared)
            ? new(name, new(spectrum.Bins, [.. residual]), [.. errors], chiSquared, freedom) { Size = size }
            : null;
    }

    /// <summary>Whether it passes as one of some number of tests, which share the chance of a false alarm.</summary>
    internal bool Passes(int trials) => Probability * trials >= MapChecks.MinProbability;

    /// <summary>A finding, or a failure that ends with some advice.</summary>
    internal Note ToNote(string code, string advice, int trials = 1) => Note.Check(
        code, Passes(trials), Passes(trials) ? $"{this}." : $"{this}. {advice}", ("chi2", ChiSquared), ("dof", DegreesOfFreedom),
        ("pte", Probability));
}
