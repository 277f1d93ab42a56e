using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>
/// What one bin says of δ, the relative change that its channels' responses need: the log-likelihood h·δ − ½·δᵀJδ.
/// </summary>
/// <remarks>
/// The CMB is the one component whose power C is the same in every zone. So if weights w null the foregrounds, each zone's
/// covariance R obeys (R − N)·w = C·a, where N is the noise and a the CMB's column. Let Q be the channel differences that the
/// assumed column a₀ leaves blind to the CMB, and a = a₀·(1 + δ). Then
/// <code>Qᵀ(R − N)·w = t,    t = C·Qᵀ(a₀·δ).</code>
/// The bright zones fix w, and the faint ones the intercept t. Both enter linearly, so w is integrated out. Where the zones
/// are alike, as they are for noise, only the prior that w is not large tells a wrong gain from a foreground.
/// </remarks>
internal sealed class BinLikelihood
{
    // No bin is trusted to measure δ better than this, which keeps J within the range of double precision.
    private const double MinError = 1e-6;

    // Each solves again about the last weights. Fewer keep more of the loading of the first, and each costs a solve in every bin.
    private const int Iterations = 4;

    private readonly CalibrationBin _bin;
    private readonly Vector<double> _cmb;
    private readonly Matrix<double> _differences;
    private readonly (Matrix<double> Cross, Matrix<double> Covariance, Matrix<double> Inverse)[] _zones;

    /// <param name="bin">The bin.</param>
    /// <param name="responses">a₀, for each of its channels.</param>
    /// <param name="loaded">
    /// Whether to keep the first w, which is too small to cancel the CMB. That gives a first δ, but understates its errors.
    /// </param>
    public BinLikelihood(CalibrationBin bin, Vector<double> responses, bool loaded)
    {
        (_bin, _cmb) = (bin, responses.PointwiseDivide(bin.Unique));

        // Along their principal axes, the rounding of bright differences cannot swamp the faint ones.
        var differences = new ChannelDifferences(_cmb);
        _differences = differences.Basis * new SymmetricEigen(differences.MomentsOf(bin.Faint)).Vectors;
        _zones = Array.ConvertAll(bin.Zones, zone =>
        {
            Matrix<double> cross = _differences.TransposeThisAndMultiply(zone), covariance = cross * _differences;
            return (cross - bin.Noise * _differences.Transpose(), covariance, PositiveDefinite.Inverse(covariance));
        });

        Vector<double> squares = _cmb.PointwiseMultiply(_cmb);
        double maxCmb = bin.Faint.Diagonal().PointwiseDivide(squares).Minimum();
        Vector<double> weights =
            PositiveDefinite.Inverse(bin.Faint + CreateMatrix.DenseOfDiagonalVector(FirstLoading * maxCmb * squares)) * _cmb;
        weights /= weights * _cmb;
        for (int i = 1; i < Iterations && !loaded; i++)
        {
            weights = Solve(weights).Weights;
        }

        (Precision, Gradient, Vector<double> next) = Solve(weights);
        Vector<double> last = loaded ? weights : next;
        (double variance, double unique) = (last * bin.Faint * last, last * last);
        SignalToNoise = variance / unique;
        ChannelSignalToNoise = squares * Math.Max(0, variance - bin.Noise * unique);
    }

    /// <summary>J. It says nothing of a change that is common to all channels.</summary>
    public Matrix<double> Precision { get; }

    /// <summary>h.</summary>
    public Vector<double> Gradient { get; }

    /// <summary>The variance of the CMB estimate over that of its noise. It is about 1 if no CMB has the column a₀.</summary>
    public double SignalToNoise { get; }

    /// <summary>The CMB's variance in each channel, over that of the channel's unique part.</summary>
    public Vector<double> ChannelSignalToNoise { get; }

    private Matrix<double> InDifferences(Vector<double> variances) =>
        _differences.TransposeThisAndMultiply(CreateMatrix.DenseOfDiagonalVector(variances) * _differences);

    // One generalised least-squares step for w + Q·β and t, with the errors that the given w implies.
    private (Matrix<double> Precision, Vector<double> Gradient, Vector<double> Weights) Solve(Vector<double> weights)
    {
        (int size, double noise) = (_differences.ColumnCount, _bin.Noise);
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(size);
        Vector<double> squares = weights.PointwiseMultiply(weights);
        (double variance, double norm) = (weights * _bin.Faint * weights, squares.Sum());
        double cmbPower = Math.Max(variance - noise * norm, 1e-3 * variance);

        // In a zone whose differences have the covariance Z, y = Qᵀ(R − N)·w = t − (Z − N)·β, with errors of covariance Z/p.
        // The sums are of p, p·Z, p·Z⁻¹, p·y, p·Z⁻¹y and p·yᵀZ⁻¹y.
        (double sum, Matrix<double> sumZ, Matrix<double> sumInverse) = (0, 0 * identity, 0 * identity);
        (Vector<double> sumY, Vector<double> sumInverseY) = (CreateVector.Dense<double>(size), CreateVector.Dense<double>(size));
        double chiSquared = 0;
        foreach ((int zone, (Matrix<double> cross, Matrix<double> covariance, Matrix<double> inverse)) in _zones.Index())
        {
            double p = 1 / (variance / _bin.Modes[zone] + Misfit * Misfit * (squares * _bin.UniqueByZone[zone]));
            Vector<double> y = cross * weights, inverseY = inverse * y;
            (sum, sumZ, sumInverse) = (sum + p, sumZ + p * covariance, sumInverse + p * inverse);
            (sumY, sumInverseY, chiSquared) = (sumY + p * y, sumInverseY + p * inverseY, chiSquared + p * (y * inverseY));
        }

        // Each of Qᵀw + β has the prior variance ‖w‖². Integrating β out leaves a Gaussian in t.
        Vector<double> current = weights * _differences, betaScore = noise * sumInverseY - sumY - current / norm;
        Matrix<double> betaCovariance =
            PositiveDefinite.Inverse(sumZ + (1 / norm - 2 * noise * sum) * identity + noise * noise * sumInverse);
        Matrix<double> mixed = noise * sumInverse - sum * identity;
        Matrix<double> tPrecision = sumInverse - mixed * betaCovariance * mixed;
        Vector<double> tScore = sumInverseY - mixed * (betaCovariance * betaScore);

        // An error in N·w shifts t in all zones alike.
        Matrix<double> shift = InDifferences(
            NoiseError * NoiseError * (squares + 0.1 * squares.Average()) + (MinError * cmbPower * _cmb).PointwisePower(2));
        Matrix<double> design = cmbPower * _differences.Transpose() * CreateMatrix.DenseOfDiagonalVector(_cmb);

        // The next w, and the χ² that shows whether the errors are too small, go with the t that a moderate δ allows.
        Matrix<double> allowed = shift + TrialDeviation * TrialDeviation * design.TransposeAndMultiply(design);
        Vector<double> t = PositiveDefinite.Inverse(tPrecision + PositiveDefinite.Inverse(allowed)) * tScore;
        chiSquared += current * current / norm - betaScore * betaCovariance * betaScore - t * tScore;
        double excess = Math.Max(1, chiSquared / (size * (_zones.Length - 1)));

        // Integrating the shift out multiplies t's precision Λ and its score by S⁻¹(Λ + S⁻¹)⁻¹.
        Matrix<double> shiftPrecision = PositiveDefinite.Inverse(shift);
        Matrix<double> toDelta =
            design.TransposeThisAndMultiply(shiftPrecision * PositiveDefinite.Inverse(tPrecision + shiftPrecision)) / excess;
        return (
            toDelta * tPrecision * design, toDelta * tScore, weights + _differences * (betaCovariance * (betaScore - mixed * t)));
    }
}
