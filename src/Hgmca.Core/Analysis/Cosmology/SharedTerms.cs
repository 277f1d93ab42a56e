namespace Hgmca.Core;

/// <summary>Where each parameter that all bins share stands in a vector of them.</summary>
internal static class SharedTerms
{
    public const int Ratio = 0, Lensing = 1, FirstSed = 2;

    /// <summary>A component's moments may depart from their variances overall, in E against B, and with ℓ.</summary>
    public const int DepartureKinds = 3;

    /// <summary>Those of <see cref="MomentBasis.Pairs"/>.</summary>
    public static int FirstVariance => FirstSed + MomentBasis.Parameters.Length;

    public static int FirstDeparture => FirstVariance + MomentBasis.Pairs.Length;

    /// <summary>The logarithm of each channel's gain.</summary>
    public static int FirstGain => FirstDeparture + MomentBasis.Components * DepartureKinds;

    /// <summary>The variance over the sky of one of <see cref="MomentBasis.Parameters"/>.</summary>
    public static int VarianceOf(int parameter) => FirstVariance + Array.IndexOf(MomentBasis.Pairs, (parameter, parameter));
}
