using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Hgmca.Core;

/// <summary>
/// SMICA's model of one bin, R = C·a·aᵀ + F·P·Fᵀ + N, with the best P for the other parameters. That P has a closed form: once
/// C·a·aᵀ + N is whitened, it is the part of R̂ − I within the span of F that is positive.
/// </summary>
internal sealed class BinMatch
{
    private readonly Vector<double> _gains;

    // Z, for which Z·R·Zᵀ = I; Z·L, where L·Lᵀ = R̂; a basis of Z·F; the same with zeros where it holds no power; and Z·F·P.
    private readonly Matrix<double> _whitening, _whitenedData, _span, _active, _foregrounds;

    /// <param name="bin">The data.</param>
    /// <param name="gains">a.</param>
    /// <param name="mixing">F, channels × rank.</param>
    /// <param name="logPowers">ln N of each channel, and then ln C.</param>
    public BinMatch(SpectralBin bin, Vector<double> gains, Matrix<double> mixing, Vector<double> logPowers)
    {
        (Data, _gains, LogPowers) = (bin, gains, logPowers);
        int count = gains.Count;
        Vector<double> scales = (-0.5 * logPowers.SubVector(0, count)).PointwiseExp(), seen = scales.PointwiseMultiply(gains);
        double signal = Cmb * (seen * seen), shrink = (1 - 1 / Math.Sqrt(1 + signal)) / (seen * seen);
        Matrix<double> whitening = CreateMatrix.Dense(
            count, count, (i, j) => ((i == j ? 1 : 0) - shrink * seen[i] * seen[j]) * scales[j]);
        double logDeterminant = logPowers.Sum() - logPowers[count] + Math.Log(1 + signal);

        _span = _active = _foregrounds = CreateMatrix.Dense<double>(count, 0);
        if (mixing.ColumnCount > 0)
        {
            QR<double> span = (whitening * mixing).QR(QRMethod.Thin);
            Matrix<double> within = span.Q.TransposeThisAndMultiply(whitening) * bin.Root;
            Matrix<double> axes = new SymmetricEigen(within.TransposeAndMultiply(within)).Vectors;
            Vector<double> powers = axes.TransposeThisAndMultiply(within).RowNorms(2).PointwisePower(2).PointwiseMaximum(1);
            _span = span.Q * axes;
            _active = _span.MapIndexed((_, k, entry) => powers[k] > 1 ? entry : 0);
            _foregrounds = _active.MapIndexed((_, k, entry) => entry * (powers[k] - 1) / Math.Sqrt(powers[k]))
                .TransposeAndMultiply(span.R.Inverse() * axes);
            whitening -= _active.MapIndexed((_, k, entry) => entry * (1 - 1 / Math.Sqrt(powers[k])))
                * _active.TransposeThisAndMultiply(whitening);
            logDeterminant += powers.PointwiseLog().Sum();
            Rank = powers.Count(power => power > 1);
        }

        (_whitening, _whitenedData) = (whitening, whitening * bin.Root);
        double trace = SpanMath.Dot(_whitenedData.AsColumnMajorArray(), _whitenedData.AsColumnMajorArray());
        ChiSquared = bin.Modes * (trace + logDeterminant - bin.LogDeterminant - count);
    }

    public SpectralBin Data { get; }

    public Vector<double> LogPowers { get; }

    /// <summary>C.</summary>
    public double Cmb => Math.Exp(LogPowers[^1]);

    /// <summary>modes·(tr R̂R⁻¹ − ln det R̂R⁻¹ − n), which is −2 ln L above that of a perfect match.</summary>
    public double ChiSquared { get; }

    /// <summary>The rank of P.</summary>
    public int Rank { get; }

    /// <summary>The bin's spectra less N, C and the entries of P.</summary>
    public int DegreesOfFreedom => Math.Max(0, _gains.Count * (_gains.Count - 1) / 2 - 1 - Rank * (Rank + 1) / 2);

    /// <summary>χ² over the most that a sound fit has; zero if the bin has no freedom to show a misfit.</summary>
    public double Misfit => DegreesOfFreedom > 0 ? ChiSquared / (SmicaTuning.PoorFit * (DegreesOfFreedom + 2)) : 0;

    /// <summary>R⁻¹a / aᵀR⁻¹a.</summary>
    public Vector<double> Weights =>
        _whitening.TransposeThisAndMultiply(_whitening * _gains) / Math.Pow((_whitening * _gains).L2Norm(), 2);

    /// <summary>The SED that would best explain what the model leaves, and the χ² that it would gain in this bin.</summary>
    public (Vector<double> Sed, double Gain) NextForeground()
    {
        Matrix<double> rest =
            Rank > 0 ? _whitenedData - _active * _active.TransposeThisAndMultiply(_whitenedData) : _whitenedData;
        var excess = new SymmetricEigen(rest.TransposeThisAndMultiply(rest));
        double power = Math.Max(1, excess.Values[0]);
        return (Data.Root * excess.Vectors.Column(0), Data.Modes * (power - 1 - Math.Log(power)));
    }

    /// <summary>
    /// Fisher's matrix and then the score, with P profiled out, as the rows of a <see cref="PackedSystem"/>. The parameters are
    /// the <see cref="LogPowers"/>, the columns of F in turn, and any gains.
    /// </summary>
    /// <remarks>Each changes R by f·(u·vᵀ + v·uᵀ), where u and v are channels' axes, a, or columns of F·P.</remarks>
    /// <param name="withGains">Whether the gains are parameters.</param>
    /// <param name="isUnbounded">Whether P may also change in the directions in which it is held at zero.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Expand(bool withGains, bool isUnbounded)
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

        // What lies wholly inside the directions in which P is free is taken up by P.
        Matrix<double> free = isUnbounded ? _span : _active;
        Matrix<double> inside = rank > 0 ? free * free.TransposeThisAndMultiply(vectors) : 0 * vectors;
        Matrix<double> outside = vectors - inside;
        (double[] inner, double[] outer) = (Gram(inside), Gram(outside));
        (double[][] innerData, double[][] outerData) = (Measured(inside), Measured(outside));

        double[] system = new double[PackedSystem.RowStart(terms.Length + 1)];
        for (int i = 0, entry = 0; i < terms.Length; i++)
        {
            (int u, int v, double f) = terms[i];
            double weight = Data.Modes * f;
            for (int j = 0; j <= i; j++)
            {
                (int x, int y, double g) = terms[j];
                (int ux, int vy, int uy, int vx) = (u * size + x, v * size + y, u * size + y, v * size + x);
                double direct = inner[ux] * outer[vy] + outer[ux] * (inner[vy] + outer[vy]);
                double crossed = inner[uy] * outer[vx] + outer[uy] * (inner[vx] + outer[vx]);
                system[entry++] = weight * g * (direct + crossed);
            }

            double measured = SpanMath.Dot(outerData[u], outerData[v]) + SpanMath.Dot(outerData[u], innerData[v])
                + SpanMath.Dot(innerData[u], outerData[v]);
            system[PackedSystem.RowStart(terms.Length) + i] = weight * (measured - outer[u * size + v]);
        }

        return system;
    }

    private static double[] Gram(Matrix<double> columns)
    {
        double[] products = new double[columns.ColumnCount * columns.ColumnCount];
        SpanMath.Gram(columns.AsColumnMajorArray(), columns.ColumnCount, 1, products);
        return products;
    }

    // The scalar product of two of these is the whitened R̂ between their columns.
    private double[][] Measured(Matrix<double> columns)
    {
        double[][] data = _whitenedData.ToColumnArrays();
        return Array.ConvertAll(columns.ToColumnArrays(), column => Array.ConvertAll(data, root => SpanMath.Dot(root, column)));
    }
}
