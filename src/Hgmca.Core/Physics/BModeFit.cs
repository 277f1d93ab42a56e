using MathNet.Numerics;

namespace Hgmca.Core;

/// <summary>A theory's BB in terms of the built-in spectra: r·tensors·(k/k₀)^tilt + A·lensing.</summary>
/// <param name="R">The tensor-to-scalar ratio at the built-in pivot.</param>
/// <param name="Tilt">The tensors' spectral index.</param>
/// <param name="Lensing">The factor A.</param>
/// <param name="Misfit">The rms of the relative differences that are left.</param>
internal sealed record BModeFit(double R, double Tilt, double Lensing, double Misfit)
{
    // This covers the tensors' peaks. Beyond it CAMB's default accuracy fails for them.
    private const int LastMultipole = 300;

    // A fit to fewer multipoles would match almost any spectrum. Asking for more would leave short ones unchecked.
    private const int MinMultipoles = 10;

    /// <summary>Tensors with no tilt, and lensing. It is null if too few multipoles have power.</summary>
    public static BModeFit? WithLensing(PowerSpectrum bb, int lmin)
    {
        if (MultipolesOf(bb, lmin) is not { } multipoles)
        {
            return null;
        }

        (double[] tensors, PowerSpectrum lensing) =
            (StandardCmb.TensorB(LastMultipole), StandardCmb.Spectra(LastMultipole, lensing: 1).BB);
        Matrix<double> design =
            CreateMatrix.DenseOfRowArrays(multipoles.Select(l => new[] { tensors[l] / bb[l], lensing[l] / bb[l] }));
        Vector<double> ones = CreateVector.Dense(multipoles.Length, 1.0), amplitudes = design.QR().Solve(ones);
        return new(amplitudes[0], 0, amplitudes[1], (design * amplitudes - ones).L2Norm() / Math.Sqrt(ones.Count));
    }

    /// <summary>Tilted tensors alone. It is null if too few multipoles have power.</summary>
    public static BModeFit? WithTilt(PowerSpectrum bb, int lmin)
    {
        if (MultipolesOf(bb, lmin) is not { } multipoles)
        {
            return null;
        }

        double[] tensors = StandardCmb.TensorB(LastMultipole);
        double[] logScales = Array.ConvertAll(multipoles, LogScale);
        double[] logRatios = Array.ConvertAll(multipoles, l => Math.Log(bb[l] / tensors[l]));
        (double logR, double tilt) = Fit.Line(logScales, logRatios);
        double variance = logRatios.Zip(logScales, (ratio, scale) => Math.Pow(ratio - logR - tilt * scale, 2)).Average();
        return new(Math.Exp(logR), tilt, 0, Math.Sqrt(variance));
    }

    /// <summary>The fitted tensors at a multipole over the built-in ones.</summary>
    public double TensorFactorAt(int l) => R * Math.Exp(Tilt * LogScale(l));

    // ln(k/k₀) of the waves that make BB at ℓ ≥ 30, fitted to how CAMB's BB answers a tilt. Large angles see those that were
    // entering the horizon at recombination.
    private static double LogScale(int l) => Math.Log(double.Hypot(l, 50) / 500);

    private static int[]? MultipolesOf(PowerSpectrum bb, int lmin) =>
        Enumerable.Range(0, Math.Min(bb.Lmax, LastMultipole) + 1).Where(l => l >= lmin && bb[l] > 0).ToArray() is
        { Length: >= MinMultipoles } multipoles
            ? multipoles
            : null;
}
