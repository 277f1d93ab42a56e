using System.Text.Json.Serialization;
using Hgmca.Healpix;
using MathNet.Numerics.Integration;

namespace Hgmca.Wavelets;

/// <summary>
/// The axisymmetric scale-discretised wavelets of Wiaux et al. (2008) and Leistedt et al. (2013): a scaling function for
/// ℓ &lt; λ^J0, then for each j ≥ J0 a wavelet that peaks at λ^j and vanishes outside (λ^(j−1), λ^(j+1)).
/// </summary>
[JsonConverter(typeof(RecordJson<ScaleDiscretizedKernels>)), JsonRecord(typeof(ScaleDiscretizedKernels))]
public sealed record ScaleDiscretizedKernels : IKernelFamily
{
    // The bump is not analytic at its ends, so fewer nodes would lose digits of the kernels' shape. Their squares add up to 1 at
    // any order.
    private const int QuadratureOrder = 64;

    /// <summary>Creates the family. The defaults are those of the HGMCA paper.</summary>
    /// <param name="dilation">λ, the ratio between neighbouring scales; above 1.</param>
    /// <param name="firstScale">J0, the index of the coarsest wavelet; zero or more.</param>
    public ScaleDiscretizedKernels(double dilation = 3, int firstScale = 1)
    {
        Dilation = Guard.Finite(dilation) > 1 ? dilation : throw Guard.OutOfRange(nameof(dilation), dilation, $"above 1");
        FirstScale = Guard.AtLeast(firstScale, 0);
    }

    /// <summary>λ, the ratio between neighbouring scales.</summary>
    public double Dilation { get; }

    /// <summary>J0, the index of the coarsest wavelet.</summary>
    public int FirstScale { get; }

    /// <inheritdoc/>
    /// <remarks>A wavelet so narrow that it holds no whole ℓ is left out.</remarks>
    public IReadOnlyList<double[]> CreateWindows(int lmax)
    {
        Guard.InRange(lmax, 0, HarmonicCoefficients.MaxLmax);
        double whole = BumpIntegral(1 / Dilation);
        var windows = new SortedDictionary<double, double[]> { [FirstScale - 1] = new double[lmax + 1] };
        windows[FirstScale - 1][0] = 1;
        for (int l = 1; l <= lmax; l++)
        {
            // Each ℓ is shared between the two wavelets that peak on either side of it. The scaling function takes the
            // shares of all those below J0.
            double below = Math.Floor(Math.Log(l) / Math.Log(Dilation));
            double t = Math.Clamp(l / Math.Pow(Dilation, below + 1), 1 / Dilation, 1);
            double fraction = below + 1 < FirstScale ? 1 : Math.Clamp(BumpIntegral(t) / whole, 0, 1);
            SetSquare(Math.Max(below, FirstScale - 1), l, fraction);
            SetSquare(below + 1, l, 1 - fraction);
        }

        return [.. windows.Values];

        void SetSquare(double j, int l, double square)
        {
            // Less than this is the rounding of a share that is exactly zero.
            if (square > 1e-15)
            {
                (windows.TryGetValue(j, out double[]? window) ? window : windows[j] = new double[lmax + 1])[l] =
                    Math.Sqrt(square);
            }
        }
    }

    /// <summary>The family and its parameters.</summary>
    public override string ToString() => FormattableString.Invariant($"scale-discretised, lambda {Dilation}, J0 {FirstScale}");

    // ∫ s(u)²/u du from t to 1, where s is the bump exp(−1/(1 − x²)) moved from [−1, 1] onto [1/λ, 1].
    private double BumpIntegral(double t) =>
        GaussLegendreRule.Integrate(
            u =>
            {
                double x = 2 * (Dilation * u - 1) / (Dilation - 1) - 1;
                return Math.Abs(x) < 1 ? Math.Exp(-2 / (1 - x * x)) / u : 0;
            },
            t,
            1,
            QuadratureOrder);
}
