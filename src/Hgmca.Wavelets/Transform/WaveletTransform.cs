using System.Numerics;
using Hgmca.Healpix;

namespace Hgmca.Wavelets;

/// <summary>
/// Splits a band-limited field into one map for each scale, and puts such maps back together. It is immutable.
/// </summary>
/// <remarks>
/// A scale is stored at the smallest power-of-two nside that is at least half its band limit, but no lower than 32 and
/// no higher than the field's own nside.
/// </remarks>
public sealed class WaveletTransform
{
    // Coarser maps would save no time, and would leave too few coefficients for statistics in a patch of sky.
    private const int MinNside = 32;

    /// <summary>Creates the transform.</summary>
    /// <param name="kernels">The family of windows.</param>
    /// <param name="nside">The resolution of the fields.</param>
    /// <param name="lmax">The band limit, below 3·nside; by default <see cref="SphericalHarmonics.DefaultLmax"/>.</param>
    /// <exception cref="ArgumentException">The squares of the family's windows do not add up to 1.</exception>
    public WaveletTransform(IKernelFamily kernels, int nside, int? lmax = null)
    {
        ArgumentNullException.ThrowIfNull(kernels);
        Nside = Guard.InRange(nside, 1, HealpixMap.MaxNside);
        Lmax = Guard.InRange(lmax ?? SphericalHarmonics.DefaultLmax(nside), 0, 3 * nside - 1, nameof(lmax));
        Scales =
        [
            .. kernels.CreateWindows(Lmax)
                .Select(window => window.AsSpan(0, Math.Min(window.Length, Lmax + 1)).TrimEnd(0.0).ToArray())
                .Where(window => window.Length > 0)
                .Select(window => new WaveletScale(window, NsideFor(Nside, window.Length - 1))),
        ];
        for (int l = 0; l <= Lmax; l++)
        {
            double sum = Scales.Where(scale => l <= scale.Lmax).Sum(scale => scale.Window[l] * scale.Window[l]);
            if (!(Math.Abs(sum - 1) < 1e-8))
            {
                throw new ArgumentException(
                    $"The squares of the windows add up to {sum} at ℓ = {l}. They must add up to 1.", nameof(kernels));
            }
        }
    }

    /// <summary>The resolution of the fields.</summary>
    public int Nside { get; }

    /// <summary>The band limit.</summary>
    public int Lmax { get; }

    /// <summary>The scales, from the coarsest to the finest.</summary>
    public IReadOnlyList<WaveletScale> Scales { get; }

    /// <summary>Splits a map of this transform's nside. What it holds above the band limit is dropped.</summary>
    /// <returns>One RING map for each scale, in the map's unit.</returns>
    public IReadOnlyList<HealpixMap> Analyze(HealpixMap map, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(map);
        return map.Nside == Nside
            ? AnalyzeHarmonics(map.ToHarmonics(Lmax, options: null, cancellation), cancellation)
            : throw new ArgumentException($"The map has nside {map.Nside} and the transform {Nside}.", nameof(map));
    }

    /// <summary>Splits a field that is given by its harmonic coefficients.</summary>
    /// <returns>One RING map for each scale, in the field's unit.</returns>
    public IReadOnlyList<HealpixMap> AnalyzeHarmonics(HarmonicCoefficients field, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(field);
        return [.. Scales.Select(scale => field.Filter(scale.Window).Synthesize(scale.Nside, cancellation))];
    }

    /// <summary>Puts scales back together as a RING map: the inverse of <see cref="Analyze"/>.</summary>
    /// <param name="scaleMaps">One map for each scale, at that scale's nside and in either ordering.</param>
    /// <param name="options">When the analysis of each scale stops.</param>
    /// <param name="cancellation">Stops the work.</param>
    public HealpixMap Synthesize(
        IEnumerable<HealpixMap> scaleMaps, AnalysisOptions? options = null, CancellationToken cancellation = default) =>
        SynthesizeHarmonics(scaleMaps, options, cancellation).Synthesize(Nside, cancellation);

    /// <summary>Puts scales back together as harmonic coefficients.</summary>
    /// <param name="scaleMaps">One map for each scale. They are taken one at a time, so a lazy sequence saves memory.</param>
    /// <param name="options">When the analysis of each scale stops.</param>
    /// <param name="cancellation">Stops the work.</param>
    public HarmonicCoefficients SynthesizeHarmonics(
        IEnumerable<HealpixMap> scaleMaps, AnalysisOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(scaleMaps);
        var sum = new Complex[HarmonicCoefficients.CountFor(Lmax)];
        (int count, string? unit, CoordinateFrame frame) = (0, null, CoordinateFrame.Unknown);
        foreach (HealpixMap map in scaleMaps)
        {
            WaveletScale scale = count < Scales.Count && Scales[count].Nside == map.Nside ? Scales[count++] : throw Mismatch();
            map.ToHarmonics(scale.Lmax, options, cancellation).AddFilteredTo(scale.Window, sum, Lmax);
            (unit, frame) = (map.Unit, map.Frame);
        }

        return count == Scales.Count ? new(sum, Lmax, unit, frame) : throw Mismatch();

        ArgumentException Mismatch() =>
            new($"The transform needs maps of nside {string.Join(", ", Scales.Select(s => s.Nside))}.", nameof(scaleMaps));
    }

    /// <summary>The resolution of a scale with a band limit, for fields of an nside.</summary>
    internal static int NsideFor(int nside, int bandLimit) =>
        Math.Min(nside, Math.Max(MinNside, (int)BitOperations.RoundUpToPowerOf2((uint)(bandLimit + 1) / 2)));
}
