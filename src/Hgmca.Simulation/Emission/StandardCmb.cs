using MathNet.Numerics.Interpolation;

namespace Hgmca.Simulation;

/// <summary>An unlensed ΛCDM temperature spectrum, from figures of the CAMB run that comes with PySM.</summary>
internal static class StandardCmb
{
    private const int LastTabulated = 2200;

    // Beyond the table the damping tail is continued with no peaks, falling by e in this many multipoles.
    private const double TailLength = 430;

    private static readonly double[] s_multipoles =
        [2, 4, 7, 10, 20, 35, 50, 75, 100, .. Enumerable.Range(3, 42).Select(step => 50.0 * step)];

    // D_ℓ in µK².
    private static readonly double[] s_power =
    [
        1068, 942.7, 845.9, 823, 902.2, 1133, 1414, 1981, 2694, 4375, 5563, 5378, 3961, 2405, 1706, 1956, 2463, 2550, 2171,
        1806, 1865, 2265, 2554, 2380, 1816, 1250, 1007, 1087, 1236, 1215, 1007, 778.9, 690.9, 750.7, 830.9, 805.3, 659.8,
        484.5, 378.7, 366.7, 394.9, 394.9, 343.7, 272.5, 225.7, 218.8, 230.7, 228.9, 199.8, 156.2, 121.1,
    ];

    /// <summary>C_ℓ in µK², with no monopole or dipole.</summary>
    public static PowerSpectrum Spectrum(int lmax)
    {
        var logPower = CubicSpline.InterpolateNatural(s_multipoles, s_power.Select(power => Math.Log(power)));
        return new([.. Enumerable.Range(0, lmax + 1).Select(l => l < 2 ? 0 : Math.Tau / (l * (l + 1.0)) * Power(l))]);

        double Power(int l) =>
            Math.Exp(logPower.Interpolate(Math.Min(l, LastTabulated)) - Math.Max(0, l - LastTabulated) / TailLength);
    }
}
