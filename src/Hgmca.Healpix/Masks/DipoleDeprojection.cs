using System.Numerics;
using System.Numerics.Tensors;

namespace Hgmca.Healpix;

/// <summary>
/// Takes from a masked sky the monopole and the dipole that fit it best, and gives the power that goes with them: mode
/// deprojection (Elsner, Leistedt and Peiris 2017).
/// </summary>
/// <remarks>
/// The four templates f are orthonormal under the mask W, and h holds the coefficients of W·f. A sky d has the amplitudes
/// α = ∫ W·f·d, and loses Σ α·f.
/// </remarks>
internal sealed class DipoleDeprojection
{
    // On a very small patch, a template is this close to a sum of the others, and is left out.
    private const double MinNorm = 1e-10;

    private readonly HealpixMap _weights;
    private readonly List<(HarmonicCoefficients Template, HarmonicCoefficients Masked)> _modes = [];
    private readonly int _lmax;

    /// <param name="weights">The RING mask times the pixel area.</param>
    /// <param name="lmax">How far the change in the masked spectrum is followed.</param>
    /// <param name="cancellation">Stops the work.</param>
    public DipoleDeprojection(HealpixMap weights, int lmax, CancellationToken cancellation)
    {
        (_weights, _lmax) = (weights.WithUnit(null).WithFrame(CoordinateFrame.Unknown), lmax);
        Complex[][] basis = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, Complex.ImaginaryOne]];
        foreach (HarmonicCoefficients template in basis.Select(values => new HarmonicCoefficients(1, values)))
        {
            HarmonicCoefficients masked = Masked(FieldTransforms.Scalar, template, cancellation);
            foreach ((HarmonicCoefficients earlier, HarmonicCoefficients earlierMasked) in _modes)
            {
                double overlap = Product(earlier, masked);
                Subtract(overlap, earlier, template);
                Subtract(overlap, earlierMasked, masked);
            }

            if (Product(template, masked) is double norm && norm > MinNorm * MeanWeight)
            {
                double[] scale = [.. Enumerable.Repeat(1 / Math.Sqrt(norm), lmax + 1)];
                _modes.Add((template.Filter(scale), masked.Filter(scale)));
            }
        }
    }

    private double MeanWeight => field > 0 ? field : field = _weights.Mean() / _weights.Grid.PixelArea;

    /// <summary>Changes a temperature that has been multiplied by the weights, and that nobody else may hold.</summary>
    public HealpixMap RemoveFrom(HealpixMap weighted, CancellationToken cancellation)
    {
        HarmonicCoefficients sums = SphericalHarmonics.Adjoint(weighted, lmax: 1, cancellation), fit = sums.Filter([0, 0]);
        _modes.ForEach(mode => Subtract(Product(mode.Template, sums), mode.Template, fit));
        TensorPrimitives.MultiplyAdd(
            fit.Synthesize(weighted.Nside, cancellation).Values, _weights.Values, weighted.Values, weighted.Storage);
        return weighted;
    }

    /// <summary>For each ℓ, the mean square on the kept sky of what is removed from a sky with D_ℓ = 1 at that ℓ alone.</summary>
    public double[] RemovedVariance()
    {
        PowerSpectrum[] spectra = [.. _modes.Select(mode => PowerSpectrum.Of(mode.Masked))];
        return
        [
            .. from l in Enumerable.Range(0, _lmax + 1)
               select spectra.Sum(
                   spectrum => spectrum[l]) * (2 * l + 1) / PowerSpectrum.Flattening(l) / (4 * Math.PI * MeanWeight),
        ];
    }

    /// <summary>
    /// The mean change in the masked TT with a sky under a mask V, whose templates have the amplitudes β and the coefficients k:
    /// Σ ⟨α_i·β_j⟩·C(h_i, k_j) − Σ C(h_i, ⟨α_i·V·d⟩) − Σ C(k_j, ⟨β_j·W·d⟩).
    /// </summary>
    /// <param name="other">That of the other sky, which may be this.</param>
    /// <param name="power">The skies' C_ℓ from ℓ = 0.</param>
    /// <param name="cancellation">Stops the work.</param>
    public double[] BiasOfTemperatures(DipoleDeprojection other, double[] power, CancellationToken cancellation)
    {
        double[] bias = Lost(other, FieldTransforms.Scalar, power, cancellation);
        TensorPrimitives.Add(bias, other == this ? bias : other.Lost(this, FieldTransforms.Scalar, power, cancellation), bias);
        foreach ((_, HarmonicCoefficients masked) in _modes)
        {
            HarmonicCoefficients correlated = masked.Filter(power);
            other._modes.ForEach(mode => Add(Product(correlated, mode.Masked), masked, mode.Masked, bias));
        }

        return bias;
    }

    /// <summary>The same for TE, or for TB, of which only T is changed: −Σ C(h_i, ⟨α_i·V·E⟩).</summary>
    /// <inheritdoc cref="BiasOfTemperatures" path="/param"/>
    public double[] BiasOfCross(DipoleDeprojection other, double[] power, CancellationToken cancellation) =>
        Lost(other, FieldTransforms.Spin2, power, cancellation);

    private double[] Lost(DipoleDeprojection other, FieldTransforms transforms, double[] power, CancellationToken cancellation)
    {
        double[] bias = new double[_lmax + 1];
        foreach ((_, HarmonicCoefficients masked) in _modes)
        {
            // ⟨α·d⟩ has the coefficients C_ℓ·h.
            Add(-1, masked, other.Masked(transforms, masked.Filter(power), cancellation), bias);
        }

        return bias;
    }

    /// <summary>The integral over the sphere of the product of two fields.</summary>
    public static double Product(HarmonicCoefficients first, HarmonicCoefficients second) =>
        PowerSpectrum.Cross(first, second).Values.ToArray().Select((power, l) => (2 * l + 1) * power).Sum();

    private static void Subtract(double factor, HarmonicCoefficients part, HarmonicCoefficients whole) =>
        part.AddFilteredTo([.. Enumerable.Repeat(-factor, part.Lmax + 1)], whole.Storage, whole.Lmax);

    private static void Add(double factor, HarmonicCoefficients first, HarmonicCoefficients second, double[] sum) =>
        TensorPrimitives.MultiplyAdd(PowerSpectrum.Cross(first, second).Values, factor, sum, sum);

    /// <summary>The T of a masked temperature, or the E of masked E modes.</summary>
    private HarmonicCoefficients Masked(FieldTransforms transforms, HarmonicCoefficients field, CancellationToken cancellation)
    {
        HarmonicCoefficients[] parts = transforms.Parts == 1 ? [field] : [field, field.Filter(new double[field.Lmax + 1])];
        HealpixMap[] maps = transforms.Synthesize(parts, _weights.Nside, cancellation);
        Array.ForEach(maps, map => TensorPrimitives.Multiply(map.Values, _weights.Values, map.Storage));
        return transforms.Adjoint(maps, _lmax, cancellation)[0];
    }
}
