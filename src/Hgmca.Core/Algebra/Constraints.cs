namespace Hgmca.Core;

/// <summary>What channel weights must do: keep one spectrum with unit gain, and null some others.</summary>
public sealed class Constraints
{
    private readonly Matrix<double> _spectra;

    /// <param name="spectra">The response of each channel to the spectrum to keep, and then to each of those to null.</param>
    internal Constraints(IEnumerable<IEnumerable<double>> spectra) => _spectra = CreateMatrix.DenseOfColumns(spectra);

    /// <summary>A new vector of each channel's response to the spectrum to keep. For the CMB it is all ones.</summary>
    public Vector<double> Preserved => _spectra.Column(0);

    /// <summary>New vectors of the responses to the spectra to null.</summary>
    public IReadOnlyList<Vector<double>> Nulled => [.. _spectra.EnumerateColumns().Skip(1)];

    internal bool PreservesCmb => Preserved.All(response => response == 1);

    /// <summary>Whether any weights obey them. Spectra to null may repeat one another.</summary>
    internal bool CanBeMet
    {
        get
        {
            // A channel in which one spectrum is huge must not make the others pass for rounding.
            Vector<double> sizes = _spectra.NormalizeColumns(2).RowNorms(2);
            return Preserved.L2Norm() > 0 && Solve(sizes.Map(size => size > 0 ? 1 / size : 1, Zeros.Include)).Mean is not null;
        }
    }

    /// <summary>The number of ways in which weights that obey them can differ.</summary>
    public int DegreesOfFreedom => Math.Max(0, _spectra.RowCount - _spectra.ColumnCount);

    /// <summary>
    /// For channels with these second moments: a basis that is orthonormal once each is divided by its rms. The rounding of a
    /// bright channel then cannot swamp the faint ones.
    /// </summary>
    /// <exception cref="InvalidInputException">The constraints all but contradict one another.</exception>
    internal ChannelDifferences DifferencesFor(Matrix<double> moments) =>
        Solve(moments.Diagonal().Map(power => power > 0 ? 1 / Math.Sqrt(power) : 1, Zeros.Include)) is ({ } mean, { } basis)
            ? new(Preserved, mean, basis)
            : throw new InvalidInputException(
                "In these channels the spectrum to keep is all but a combination of those to null. Null fewer spectra.");

    /// <summary>The weights that obey them and have the least variance, from a channels × channels covariance.</summary>
    /// <exception cref="InvalidInputException">The constraints all but contradict one another.</exception>
    public Vector<double> LeastVariance(Matrix<double> moments) => DifferencesFor(moments).LeastVariance(moments);

    /// <summary>By how much some weights miss the worst of them, as a fraction of a channel's response.</summary>
    internal double MissOf(ReadOnlySpan<double> weights)
    {
        (double worst, double[] spectra) = (0, _spectra.AsColumnMajorArray());
        for (int k = 0; k < _spectra.ColumnCount; k++)
        {
            ReadOnlySpan<double> spectrum = spectra.AsSpan(k * weights.Length, weights.Length);
            double response = SpanMath.ShortDot(weights, spectrum);
            double sizes = Math.Sqrt(SpanMath.ShortDot(weights, weights) * SpanMath.ShortDot(spectrum, spectrum));
            worst = Math.Max(worst, k == 0 ? Math.Abs(response - 1) : sizes > 0 ? Math.Abs(response) / sizes : 0);
        }

        return worst;
    }

    // The smallest weights that obey the constraints, if any do, and the directions that leave them alone.
    private (Vector<double>? Mean, Matrix<double> Basis) Solve(Vector<double> factors)
    {
        Matrix<double> scaling = CreateMatrix.DenseOfDiagonalVector(factors), scaled = scaling * _spectra;
        Matrix<double> unit = CreateMatrix.DenseOfColumnVectors(
            scaled.EnumerateColumns().Select(column => column.L2Norm() > 0 ? column.Normalize(2) : column));
        var space = new ColumnSpace(unit);
        Vector<double> weights = space.PseudoInverse().Row(0), gains = weights * unit;
        gains[0] -= 1;
        return (gains.L2Norm() < 1e-7 ? scaling * weights / scaled.Column(0).L2Norm() : null, scaling * space.Complement());
    }
}
