using System.Globalization;
using MathNet.Numerics.Interpolation;

namespace Hgmca.Core;

/// <summary>The lensed ΛCDM spectra of Planck 2018, as splines in ln ℓ through CAMB's values in StandardCmb.txt.</summary>
internal static class StandardCmb
{
    // Beyond the table, the tensors' D_ℓ falls about as this power of ℓ. There it is under 0.3 % of lensing's, even if r = 1.
    private const double TensorTailSlope = -3.5;

    // ℓ, and D_ℓ of TT, EE, BB and TE. The first rows also have the tensors' BB.
    private static readonly double[][] s_rows = ReadRows(), s_tensorRows = Array.FindAll(s_rows, row => row.Length > 5);

    private static readonly CubicSpline s_logTT = Spline(s_rows, row => Math.Log(row[1]));
    private static readonly CubicSpline s_logEE = Spline(s_rows, row => Math.Log(row[2]));
    private static readonly CubicSpline s_logBB = Spline(s_rows, row => Math.Log(row[3]));
    private static readonly CubicSpline s_correlation = Spline(s_rows, row => row[4] / Math.Sqrt(row[1] * row[2]));
    private static readonly CubicSpline s_logTensorBB = Spline(s_tensorRows, row => Math.Log(row[5]));

    /// <summary>TT's C_ℓ in µK², with no monopole or dipole.</summary>
    public static PowerSpectrum Spectrum(int lmax) => new(Power(s_logTT.Interpolate, lmax));

    /// <summary>All the spectra, with no B from tensors.</summary>
    /// <param name="lmax">The band limit.</param>
    /// <param name="lensing">The factor on the BB of lensing. The other spectra stay lensed.</param>
    public static PolarizedSpectra Spectra(int lmax, double lensing)
    {
        (double[] tt, double[] ee) = (Power(s_logTT.Interpolate, lmax), Power(s_logEE.Interpolate, lmax));
        double[] bb = [.. Power(s_logBB.Interpolate, lmax).Select(power => lensing * power)];
        double[] te = [.. tt.Select((power, l) => l < 2 ? 0 : Math.Sqrt(power * ee[l]) * s_correlation.Interpolate(Math.Log(l)))];
        return new(new(tt), new(ee), new(bb), new(te));
    }

    /// <summary>The C_ℓ in µK² of the B modes of tensors with r = 1 at k = 0.05/Mpc and no tilt.</summary>
    public static double[] TensorB(int lmax)
    {
        double end = Math.Log(s_tensorRows[^1][0]);
        return Power(logL => s_logTensorBB.Interpolate(Math.Min(logL, end)) + TensorTailSlope * Math.Max(0, logL - end), lmax);
    }

    // C_ℓ from ln D_ℓ as a function of ln ℓ.
    private static double[] Power(Func<double, double> logDl, int lmax) =>
        [.. Enumerable.Range(0, lmax + 1).Select(l => l < 2 ? 0 : Math.Exp(logDl(Math.Log(l))) / PowerSpectrum.Flattening(l))];

    private static CubicSpline Spline(double[][] rows, Func<double[], double> value) =>
        CubicSpline.InterpolateNatural(rows.Select(row => Math.Log(row[0])), rows.Select(value));

    private static double[][] ReadRows()
    {
        using var reader = new StreamReader(typeof(StandardCmb).Assembly.GetManifestResourceStream("StandardCmb.txt")!);
        return
        [
            .. reader.ReadToEnd().Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Where(line => line[0] != '#')
                .Select(line => Array.ConvertAll(line.Split(' '), cell => double.Parse(cell, CultureInfo.InvariantCulture))),
        ];
    }
}
