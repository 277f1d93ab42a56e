using System.Text.Json.Serialization;
using Hgmca.Healpix;

namespace Hgmca.Wavelets;

/// <summary>
/// Needlets whose squares are the differences between the squares of Gaussian beams, as in Planck's y maps. The first is the
/// widest beam, and the last takes all that the narrowest leaves.
/// </summary>
[JsonConverter(typeof(RecordJson<GaussianNeedlets>)), JsonRecord(typeof(GaussianNeedlets))]
public sealed class GaussianNeedlets : IKernelFamily
{
    // A beam's square ends here, so that a coarse scale has a band limit and needs only coarse maps.
    private const double NegligibleSquare = 1e-6;

    /// <summary>Creates the family, with one needlet more than there are beams.</summary>
    /// <param name="fwhms">At least one FWHM above zero, in falling order. By default 600′, 300′, 120′, 60′, 30′, 15′.</param>
    public GaussianNeedlets(IEnumerable<Angle>? fwhms = null)
    {
        Fwhms = (fwhms ?? ((double[])[600, 300, 120, 60, 30, 15]).Select(Angle.FromArcminutes)).ToValueList();
        if (Fwhms.Count == 0 || Fwhms.Zip(Fwhms.Skip(1).Append(default)).Any(pair => pair.First.Radians <= pair.Second.Radians))
        {
            throw new ArgumentException("The beams must be at least one FWHM above zero, in falling order.", nameof(fwhms));
        }
    }

    /// <summary>The FWHM of each beam.</summary>
    public IReadOnlyList<Angle> Fwhms { get; }

    /// <inheritdoc/>
    public IReadOnlyList<double[]> CreateWindows(int lmax)
    {
        Guard.InRange(lmax, 0, HarmonicCoefficients.MaxLmax);
        double[][] squares =
        [
            .. Fwhms.Append(default).Select(
                fwhm => Array.ConvertAll(Beam.Gaussian(fwhm).ToWindow(lmax), b => b * b < NegligibleSquare ? 0 : b * b)),
        ];
        return [.. squares.Zip(squares.Prepend(new double[lmax + 1]), (square, wider) => square.Zip(wider, Root).ToArray())];

        static double Root(double square, double wider) => Math.Sqrt(Math.Max(0, square - wider));
    }

    /// <summary>The family and its beams.</summary>
    public override string ToString() => "Gaussian needlets of "
        + $"{string.Join(' ', Fwhms.Select(fwhm => FormattableString.Invariant($"{fwhm.Arcminutes:G6}")))} arcmin";

    /// <summary>Whether another family has the same beams.</summary>
    public override bool Equals(object? obj) => obj is GaussianNeedlets other && Fwhms.Equals(other.Fwhms);

    /// <inheritdoc/>
    public override int GetHashCode() => Fwhms.GetHashCode();
}
