using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// Reads the second moments of variables z and a last variable y as a regression of y on z. Its coefficients β have the
/// log-likelihood h·β − ½·βᵀJβ, with the precision J = z·zᵀ and the score h = z·y.
/// </summary>
internal static class Regression
{
    // This fraction of J's trace, on its diagonal, keeps rounding from making it indefinite.
    private const double Loading = 1e-14;

    /// <summary>h and J of some regressions, for a <see cref="GaussianTree"/>. A place below zero has no data.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static NodeTable Likelihoods(MomentTable regressions, int[] places)
    {
        int size = regressions.Size - 1;
        var table = new NodeTable(places.Length, GaussianTree.WidthFor(size));
        for (int node = 0; node < places.Length; node++)
        {
            double loading = places[node] < 0 ? 0 : Loading * regressions.Trace(places[node], size);
            for (int row = 0; row <= size && places[node] >= 0; row++)
            {
                Span<double> entries = table[node].Slice((row + 1) % (size + 1) * size, size);
                regressions[places[node]].Slice(row * (size + 1), size).CopyTo(entries);
                entries[row % size] += row < size ? loading : 0;
            }
        }

        return table;
    }
    public static (Matrix<double> Precision, Vector<double> Gradient) Read(Matrix<double> moments)
    {
        int size = moments.RowCount - 1;
        return (moments.SubMatrix(0, size, 0, size), moments.Column(size, 0, size));
    }

    /// <summary>y² in all the patches of some scales.</summary>
    public static double ChiSquared(IEnumerable<MomentTable> byScale) =>
        byScale.Sum(patches => patches.Sum()[patches.Size - 1, patches.Size - 1]);

    /// <summary>Writes all the moments but y², on which the likelihood does not depend.</summary>
    public static void Write(Matrix<double> precision, Vector<double> score, Span<double> moments)
    {
        int size = score.Count;
        for (int i = 0; i < size; i++)
        {
            precision.AsColumnMajorArray().AsSpan(i * size, size).CopyTo(moments[(i * (size + 1))..]);
            moments[i * (size + 1) + size] = moments[size * (size + 1) + i] = score[i];
        }
    }

    /// <summary>Replaces y by y − β·z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Subtract(ReadOnlySpan<double> beta, Span<double> moments)
    {
        int size = beta.Length;
        Span<double> score = moments.Slice(size * (size + 1), size);
        double before = SpanMath.ShortDot(beta, score);
        for (int i = 0; i < size; i++)
        {
            moments[i * (size + 1) + size] = score[i] -= SpanMath.ShortDot(beta, moments[(i * (size + 1))..]);
        }

        moments[^1] -= before + SpanMath.ShortDot(beta, score);
    }
}
