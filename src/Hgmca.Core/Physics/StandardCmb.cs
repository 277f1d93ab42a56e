using MathNet.Numerics.Interpolation;

namespace Hgmca.Core;

/// <summary>
/// ΛCDM spectra. TT, EE and TE are unlensed, from figures of the CAMB run that comes with PySM. Those of BB are from CAMB with
/// the parameters of Planck 2018.
/// </summary>
internal static class StandardCmb
{
    private static readonly TabulatedSpectrum s_temperature = new(
        [2, 4, 7, 10, 20, 35, 50, 75, 100, .. Steps(150, 2200, 50)],
        [
            1068, 942.7, 845.9, 823, 902.2, 1133, 1414, 1981, 2694, 4375, 5563, 5378, 3961, 2405, 1706, 1956, 2463, 2550, 2171,
            1806, 1865, 2265, 2554, 2380, 1816, 1250, 1007, 1087, 1236, 1215, 1007, 778.9, 690.9, 750.7, 830.9, 805.3, 659.8,
            484.5, 378.7, 366.7, 394.9, 394.9, 343.7, 272.5, 225.7, 218.8, 230.7, 228.9, 199.8, 156.2, 121.1,
        ],
        TailLength: 430);

    private static readonly TabulatedSpectrum s_gradient = new(
        [2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 25, 30, 40, 50, 65, 80, .. Steps(100, 375, 25), .. Steps(400, 2200, 50)],
        [
            0.03428, 0.04619, 0.04247, 0.03043, 0.01822, 0.01001, 0.005952, 0.003736, 0.00293, 0.002476, 0.003239, 0.005131,
            0.01135, 0.0216, 0.0579, 0.1202, 0.2681, 0.4721, 0.7764, 1.058, 1.073, 0.8425, 0.6594, 1.036, 2.496, 5.34, 9.414,
            14.07, 18.3, 21.01, 21.43, 15.57, 7.626, 8.567, 21.0, 34.89, 37.35, 26.42, 13.77, 13.01, 25.82, 40.31, 42.94, 31.62,
            17.0, 11.69, 18.46, 28.81, 32.03, 25.19, 14.81, 9.713, 12.83, 19.43, 22.42, 18.89, 11.95, 7.075, 7.04, 10.08, 12.25,
            11.19, 7.796, 4.798, 4.097, 5.326, 6.621,
        ],
        TailLength: 480);

    // TE/√(TT·EE) at the multipoles of EE.
    private static readonly double[] s_correlation =
    [
        0.448, 0.46, 0.476, 0.501, 0.542, 0.591, 0.616, 0.548, 0.562, 0.66, 0.675, 0.613, 0.498, 0.396, 0.206, 0.038, -0.176,
        -0.347, -0.512, -0.633, -0.667, -0.578, -0.22, 0.318, 0.571, 0.633, 0.615, 0.542, 0.409, 0.209, -0.035, -0.412, -0.407,
        0.043, 0.144, -0.089, -0.403, -0.563, -0.437, 0.073, 0.299, 0.162, -0.172, -0.447, -0.48, -0.173, 0.086, -0.008, -0.276,
        -0.487, -0.502, -0.222, 0.099, 0.1, -0.125, -0.378, -0.485, -0.362, -0.088, -0.027, -0.191, -0.398, -0.496, -0.406,
        -0.139, 0.006, -0.088,
    ];

    // Above ℓ = 400 these are of first order in the lensing potential, scaled to join CAMB's.
    private static readonly TabulatedSpectrum s_lensing = new(
        [2, 10, .. Steps(50, 400, 50), .. Steps(500, 900, 100), .. Steps(1000, 2000, 200)],
        [
            1.834e-6, 3.37e-5, 8.027e-4, 3.222e-3, 7.484e-3, 0.01412, 0.0226, 0.03091, 0.0377, 0.04404, 0.062, 0.077, 0.083,
            0.095, 0.1, 0.094, 0.095, 0.082, 0.066, 0.054, 0.039,
        ],
        TailLength: 600);

    // For r = 1 at k = 0.05/Mpc, with no tilt.
    private static readonly TabulatedSpectrum s_tensors = new(
        [.. Steps(2, 10, 1), 12, 15, .. Steps(20, 90, 10), .. Steps(100, 360, 20)],
        [
            0.01493, 0.01472, 0.01238, 0.00936, 0.00663, 0.00465, 0.00349, 0.00302, 0.00305, 0.00394, 0.00602, 0.01023, 0.02048,
            0.03209, 0.04346, 0.05326, 0.06053, 0.06474, 0.06575, 0.06375, 0.05304, 0.03825, 0.02488, 0.01613, 0.01249, 0.01223,
            0.01329, 0.01364, 0.0126, 0.01079, 0.00887, 0.00732, 0.00657,
        ],
        TailLength: 150);

    /// <summary>TT's C_ℓ in µK², with no monopole or dipole.</summary>
    public static PowerSpectrum Spectrum(int lmax) => new(s_temperature.Evaluate(lmax));

    /// <summary>All the spectra, with no B from tensors.</summary>
    /// <param name="lmax">The band limit.</param>
    /// <param name="lensing">The factor on the BB of lensing.</param>
    public static PolarizedSpectra Spectra(int lmax, double lensing)
    {
        (double[] tt, double[] ee) = (s_temperature.Evaluate(lmax), s_gradient.Evaluate(lmax));
        var correlation = CubicSpline.InterpolateNatural(s_gradient.Multipoles, s_correlation);
        double last = s_gradient.Multipoles[^1];

        // Lensing's B is white noise on large scales.
        return new(
            new(tt),
            new(ee),
            new([.. s_lensing.Evaluate(lmax, trend: l => l * (l + 1)).Select(power => lensing * power)]),
            new([.. tt.Select((power, l) => Math.Sqrt(power * ee[l]) * correlation.Interpolate(Math.Min(l, last)))]));
    }

    /// <summary>The C_ℓ of the B modes that tensors make if r = 1, in µK².</summary>
    public static double[] TensorB(int lmax) => s_tensors.Evaluate(lmax);

    private static IEnumerable<double> Steps(int first, int last, int step) =>
        Enumerable.Range(0, (last - first) / step + 1).Select(index => (double)(first + index * step));
}
