namespace Hgmca.Healpix;

/// <summary>Square roots and normalisations that serve every order m. One set is kept, for the largest ℓ so far.</summary>
internal sealed class LegendreTables
{
    private static LegendreTables? s_largest;

    private LegendreTables(int lmax)
    {
        Lmax = lmax;
        Root = new double[2 * lmax + 8];
        InverseRootOfFourSquaredLessOne = new double[lmax + 8];
        SpinNorm = new double[lmax + 1];
        LogSectoralNorm = new double[lmax + 1];
        for (int n = 0; n < Root.Length; n++)
        {
            Root[n] = Math.Sqrt(n);
        }

        for (int l = 1; l < InverseRootOfFourSquaredLessOne.Length; l++)
        {
            InverseRootOfFourSquaredLessOne[l] = 1 / Math.Sqrt(4.0 * l * l - 1);
        }

        for (int l = 2; l <= lmax; l++)
        {
            SpinNorm[l] = 1 / Math.Sqrt((l - 1.0) * l * ((l + 1.0) * (l + 2)));
        }

        double squaredNorm = 1 / (4 * Math.PI);
        for (int m = 0; m <= lmax; m++)
        {
            LogSectoralNorm[m] = Math.Log(squaredNorm) / 2;
            squaredNorm *= (2.0 * m + 3) / (2.0 * m + 2);
        }
    }

    public int Lmax { get; }

    public double[] Root { get; }

    public double[] InverseRootOfFourSquaredLessOne { get; }

    /// <summary>√((ℓ − 2)!/(ℓ + 2)!).</summary>
    public double[] SpinNorm { get; }

    /// <summary>ln |λ_mm / sinᵐθ|.</summary>
    public double[] LogSectoralNorm { get; }

    public static LegendreTables Covering(int lmax) =>
        Volatile.Read(ref s_largest) is { } kept && kept.Lmax >= lmax ? kept : s_largest = new(lmax);
}
