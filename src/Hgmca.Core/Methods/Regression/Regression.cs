using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// Reads the second moments of variables z and a last variable y as a regression of y on z. Its coefficients β have the
/// log-likelihood h·β − ½·βᵀJβ, with the precision J = z·zᵀ and the score h = z·y.
/// </summary>
internal static class Regression
{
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
        double before = ShortVector.Dot(beta, score);
        for (int i = 0; i < size; i++)
        {
            moments[i * (size + 1) + size] = score[i] -= ShortVector.Dot(beta, moments[(i * (size + 1))..]);
        }

        moments[^1] -= before + ShortVector.Dot(beta, score);
    }
}
