using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Hgmca.Core;

/// <summary>
/// SMICA's model of one bin, R = C·a·aᵀ + F·P·Fᵀ + N, with the best P for the other parameters. That P has a closed form: once
/// C·a·aᵀ + N is whitened, it is the part of R̂ − I within the span of F that is positive.
/// </summary>
internal sealed class BinMatch
{
    private readonly SpectralBin _bin;
    private readonly Vector<double> _gains;

    // Z, for which Z·R·Zᵀ = I; the directions that hold foregrounds there; and Z·F·P.
    private readonly Matrix<double> _whitening, _active, _foregrounds;

    /// <param name="bin">The data.</param>
    /// <param name="gains">a.</param>
    /// <param name="mixing">F, channels × rank.</param>
    /// <param name="logPowers">ln N of each channel, and then ln C.</param>
    public BinMatch(SpectralBin bin, Vector<double> gains, Matrix<double> mixing, Vector<double> logPowers)
    {
        (_bin, _gains, LogPowers) = (bin, gains, logPowers);
        int count = gains.Count;
        Vector<double> scales = (-0.5 * logPowers.SubVector(0, count)).PointwiseExp(), seen = scales.PointwiseMultiply(gains);
        double signal = Cmb * (seen * seen), shrink = (1 - 1 / Math.Sqrt(1 + signal)) / (seen * seen);
        Matrix<double> whitening = CreateMatrix.Dense(
            count, count, (i, j) => ((i == j ? 1 : 0) - shrink * seen[i] * seen[j]) * scales[j]);
        double logDeterminant = logPowers.Sum() - logPowers[count] + Math.Log(1 + signal);

        _active = _foregrounds = CreateMatrix.Dense<double>(count, 0);
        if (mixing.ColumnCount > 0)
        {
            QR<double> span = (whitening * mixing).QR(QRMethod.Thin);
            Matrix<double> within = span.Q.TransposeThisAndMultiply(whitening * bin.Root);
            Matrix<double> axes = new SymmetricEigen(within.TransposeAndMultiply(within)).Vectors;
            Vector<double> powers = axes.TransposeThisAndMultiply(within).RowNorms(2).PointwisePower(2).PointwiseMaximum(1);
            _active = (span.Q * axes).MapIndexed((_, k, entry) => powers[k] > 1 ? entry : 0);
            _foregrounds = _active.MapIndexed((_, k, entry) => entry * (powers[k] - 1) / Math.Sqrt(powers[k]))
                .TransposeAndMultiply(span.R.Inverse() * axes);
            whitening -= _active.MapIndexed((_, k, entry) => entry * (1 - 1 / Math.Sqrt(powers[k])))
                * _active.TransposeThisAndMultiply(whitening);
            logDeterminant += powers.PointwiseLog().Sum();
            Rank = powers.Count(power => power > 1);
        }

        _whitening = whitening;
        ChiSquared =
            bin.Modes * (Math.Pow((whitening * bin.Root).FrobeniusNorm(), 2) + logDeterminant - bin.LogDeterminant - count);
    }

    public Vector<double> LogPowers { get; }

    /// <summary>C.</summary>
    public double Cmb => Math.Exp(LogPowers[^1]);

    /// <summary>modes·(tr R̂R⁻¹ − ln det R̂R⁻¹ − n), which is −2 ln L above that of a perfect match.</summary>
    public double ChiSquared { get; }

    /// <summary>The rank of P.</summary>
    public int Rank { get; }

    /// <summary>R⁻¹a / aᵀR⁻¹a.</summary>
    public Vector<double> Weights =>
        _whitening.TransposeThisAndMultiply(_whitening * _gains) / Math.Pow((_whitening * _gains).L2Norm(), 2);

    /// <summary>
    /// The score and Fisher's matrix, with P profiled out. The parameters are the <see cref="LogPowers"/>, the columns of F in
    /// turn, and any gains.
    /// </summary>
    /// <remarks>Each changes R by f·(u·vᵀ + v·uᵀ), where u and v are channels' axes, a, or columns of F·P.</remarks>
    public (Vector<double> Gradient, Matrix<double> Fisher) Expand(bool withGains)
    {
        int count = _gains.Count, rank = _foregrounds.ColumnCount, size = count + 1 + rank;
        (int U, int V, double Factor)[] terms =
        [
            .. LogPowers.Select((logPower, i) => (i, i, Math.Exp(logPower) / 2)),
            .. Enumerable.Range(0, count * rank).Select(entry => (entry % count, count + 1 + entry / count, 1.0)),
            .. Enumerable.Range(0, withGains ? count : 0).Select(channel => (channel, count, Cmb)),
        ];
        Matrix<double> vectors = CreateMatrix.DenseOfColumnVectors(
            [.. _whitening.EnumerateColumns(), _whitening * _gains, .. _foregrounds.EnumerateColumns()]);
        Matrix<double> inside = rank > 0 ? _active * _active.TransposeThisAndMultiply(vectors) : 0 * vectors;
        Matrix<double> outside = vectors - inside, data = vectors.TransposeThisAndMultiply(_whitening * _bin.Root);
        Matrix<double> excess = data.TransposeAndMultiply(data) - vectors.TransposeThisAndMultiply(vectors);
        double[] p = inside.TransposeThisAndMultiply(inside).AsColumnMajorArray();
        double[] q = outside.TransposeThisAndMultiply(outside).AsColumnMajorArray();

        double[] fisher = new double[terms.Length * terms.Length];
        for (int i = 0; i < terms.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                ((int u, int v, double f), (int x, int y, double g)) = (terms[i], terms[j]);
                fisher[i * terms.Length + j] = fisher[j * terms.Length + i] =
                    _bin.Modes * f * g * (Product(u * size + x, v * size + y) + Product(u * size + y, v * size + x));
            }
        }

        return (
            CreateVector.Dense(Array.ConvertAll(terms, term => _bin.Modes * term.Factor * excess[term.U, term.V])),
            CreateMatrix.Dense(terms.Length, terms.Length, fisher));

        // What lies wholly within the foregrounds' directions is taken up by P.
        double Product(int first, int second) => p[first] * q[second] + q[first] * (p[second] + q[second]);
    }
}
