namespace Hgmca.Core;

/// <summary>The log-likelihood h·β − ½·βᵀJβ + G of some coefficients β.</summary>
internal sealed record Likelihood(Matrix<double> Precision, Vector<double> Gradient, double LogGain = 0)
{
    public static Likelihood Sum(IEnumerable<Likelihood> terms) =>
        terms.Aggregate((a, b) => new(a.Precision + b.Precision, a.Gradient + b.Gradient, a.LogGain + b.LogGain));
}

/// <summary>
/// A node whose coefficients differ from its parent's by a Gaussian step of covariance t·S. It is kept in the basis where both S
/// and its precision are diagonal, so that each t costs little.
/// </summary>
internal sealed class GaussianStep
{
    private readonly Matrix<double> _toBasis;
    private readonly Matrix<double> _fromBasis;
    private readonly Vector<double> _precisions;
    private readonly Vector<double> _gradient;
    private readonly double _logGain;

    /// <summary>From the likelihood of the node's own coefficients, and the symmetric root of S with its inverse.</summary>
    public GaussianStep(Likelihood own, (Matrix<double> Root, Matrix<double> Inverse) shape)
    {
        var eigen = new SymmetricEigen(shape.Root * own.Precision * shape.Root);
        (_toBasis, _fromBasis) = (eigen.Vectors.TransposeThisAndMultiply(shape.Inverse), shape.Root * eigen.Vectors);
        (_precisions, _logGain) = (CreateVector.Dense(eigen.Values), own.LogGain);
        _gradient = (own.Gradient * _fromBasis).PointwiseMultiply(_precisions.PointwiseSign());
    }

    /// <summary>The likelihood of the parent's coefficients, with the step integrated out.</summary>
    public Likelihood Up(double t)
    {
        Vector<double> spread = 1 + t * _precisions, pull = _gradient.PointwiseDivide(spread);
        Matrix<double> scaled = _toBasis.MapIndexed((i, _, entry) => _precisions[i] / spread[i] * entry);
        return new(
            _toBasis.TransposeThisAndMultiply(scaled),
            pull * _toBasis,
            _logGain + (t * (pull * _gradient) - spread.PointwiseLog().Sum()) / 2);
    }

    /// <summary>The posterior mean of the node's coefficients, given its parent's.</summary>
    public Vector<double> Down(double t, Vector<double> parent) => parent
        + t * _fromBasis * (_gradient - _precisions.PointwiseMultiply(_toBasis * parent)).PointwiseDivide(1 + t * _precisions);
}
