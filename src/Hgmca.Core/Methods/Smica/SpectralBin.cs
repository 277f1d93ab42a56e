namespace Hgmca.Core;

/// <summary>The channels' covariance R̂ in a bin of multipoles, and the number of independent modes behind it.</summary>
internal sealed class SpectralBin
{
    // This fraction of each channel's power keeps noiseless and repeated channels from making R̂ singular.
    private const double Loading = 1e-13;

    public SpectralBin(int lmin, int lmax, double modes, Matrix<double> covariance)
    {
        (Lmin, Lmax, Modes) = (lmin, lmax, modes);
        Covariance = covariance + Loading * CreateMatrix.DenseOfDiagonalVector(covariance.Diagonal());
        Precision = PositiveDefinite.Inverse(Covariance, out double logDeterminant);
        Vector<double> sizes = Covariance.Diagonal().PointwiseSqrt();
        Root = CreateMatrix.DenseOfDiagonalVector(sizes)
            * new SymmetricEigen(Covariance.PointwiseDivide(sizes.OuterProduct(sizes))).Map(Math.Sqrt);
        LogDeterminant = logDeterminant;
    }

    public int Lmin { get; }

    public int Lmax { get; }

    public double Modes { get; }

    public Matrix<double> Covariance { get; }

    public Matrix<double> Precision { get; }

    /// <summary>
    /// L with L·Lᵀ = R̂. It spans half the decades that R̂ does, so differences of its products keep their digits.
    /// </summary>
    public Matrix<double> Root { get; }

    public double LogDeterminant { get; }

    /// <summary>The first multipole of each bin, and then one past the last.</summary>
    public static int[] Edges(int first, int last, int minWidth, double minModes)
    {
        List<int> edges = [first];
        for (int l = first + 1; l <= last; l++)
        {
            int width = Math.Max(minWidth, (int)(SmicaTuning.RelativeWidth * edges[^1]));
            bool isFull = l - edges[^1] >= width && l * l - edges[^1] * edges[^1] >= minModes;
            if (isFull && 2 * (last + 1 - l) >= width && (last + 1) * (last + 1) - l * l >= minModes)
            {
                edges.Add(l);
            }
        }

        return [.. edges, last + 1];
    }
}
