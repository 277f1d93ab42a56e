using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>
/// Binned spectra of a masked sky, with the coupling of multipoles undone: the MASTER method (Hivon et al. 2002). It is
/// immutable, and all the slow work is done once, when it is created.
/// </summary>
/// <remarks>
/// The multipoles below and above the bins are solved for too, so that their power does not leak in. Remove a large monopole
/// or dipole first, since they add to the scatter.
/// </remarks>
public sealed class MasterEstimator
{
    /// <summary>The most bins.</summary>
    public const int MaxBins = 2000;

    // Beyond this, the rounding of the coupling would show in the result.
    private const double MostAmplification = 1e9;
    private const double LeastBeam = 1e-8;

    private readonly HealpixMap _mask;
    private readonly string _maskName;

    // The square of the beam times the pixel window, kept above zero.
    private readonly double[] _smoothing;

    // All bins that are solved for: the wanted ones, and those around them.
    private readonly MultipoleBin[] _solved;

    // Wanted bins × solved bins, and solved bins × multipoles of the true spectrum.
    private readonly Matrix<double> _decoupling;
    private readonly Matrix<double> _coupling;

    /// <summary>Works out how a mask couples the multipoles. The time grows as the cube of the band limit.</summary>
    /// <param name="mask">The weight of each pixel, at the maps' nside; see <see cref="Apodization.Apodize"/>.</param>
    /// <param name="options">The bins, the beam and the pixel window.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The mask, the beam or the pixels do not bear these bins.</exception>
    public MasterEstimator(HealpixMap mask, MasterOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        (_maskName, _mask) = (Guard.NotNull(mask).Origin ?? "mask", mask.FillMissing(0).Reorder(PixelOrdering.Ring));
        if (_mask.Storage.Min() < -0.01 * _mask.Storage.Max() || _mask.Storage.Max() <= 0)
        {
            throw new InvalidInputException(
                $"{_maskName}: it is negative, or keeps no pixel. A mask has 1 where the sky is kept, and 0 elsewhere.");
        }

        Bins = MultipoleBin.For(options, mask.Nside);
        _solved = MultipoleBin.Surround(Bins, 3 * mask.Nside - 1);
        int lmax = _solved[^1].Lmax, maskLmax = Math.Min(2 * lmax, HarmonicCoefficients.MaxLmax);
        _smoothing = Smoothing(options, lmax);
        MemoryBudget.Require(
            4 * MemoryBudget.MapBytes(mask.Nside) + MemoryBudget.HarmonicBytes(maskLmax)
                + HarmonicEngine.WorkingBytes(mask.Nside, maskLmax, maps: 1),
            $"{_maskName}: its coupling of multipoles",
            "Lower lmax");

        // With plain sums over the pixels for both the mask and the maps, the coupling is exact, aliasing included.
        var modes = new ModeCoupling(PowerSpectrum.Of(Quadrature(_mask, maskLmax, cancellation)), lmax);
        double[][] rows = [.. _solved.Select(_ => new double[lmax + 1])];
        ParallelLoop.For(rows.Length, task => AddRows(rows.Length - 1 - task), cancellation);
        _coupling = CreateMatrix.Dense(rows.Length, lmax + 1, (bin, l) => rows[bin][l] * _smoothing[l]);
        Matrix<double> binned = CreateMatrix.Dense(rows.Length, rows.Length, (row, bin) =>
            _solved[bin].Multipoles.Sum(l => _coupling[row, l] / MultipoleBin.Flattening(l)));
        _decoupling = Invert(binned).SubMatrix(Array.IndexOf(_solved, Bins[0]), Bins.Count, 0, rows.Length);

        void AddRows(int bin)
        {
            foreach (int l in _solved[bin].Multipoles)
            {
                cancellation.ThrowIfCancellationRequested();
                modes.AddRow(l, WeightOf(l, _solved[bin]), rows[bin]);
            }
        }
    }

    /// <summary>The bins of every result.</summary>
    public IReadOnlyList<MultipoleBin> Bins { get; }

    /// <summary>The spectrum of a map, with its noise.</summary>
    /// <inheritdoc cref="Cross" path="/exception"/>
    public BinnedSpectrum Estimate(HealpixMap map, CancellationToken cancellation = default) =>
        Decouple(PowerSpectrum.Of(Masked(map, cancellation)));

    /// <summary>The cross spectrum of two maps with one beam. Noise that they do not share drops out of its mean.</summary>
    /// <exception cref="InvalidInputException">
    /// A map has another nside or frame, or lacks a pixel that the mask keeps.
    /// </exception>
    public BinnedSpectrum Cross(HealpixMap first, HealpixMap second, CancellationToken cancellation = default) =>
        Guard.NotNull(first).Frame.ConflictsWith(Guard.NotNull(second).Frame)
            ? throw new InvalidInputException($"{second.Origin ?? "map"}: its frame is not the other map's. Rotate it.")
            : Decouple(PowerSpectrum.Cross(Masked(first, cancellation), Masked(second, cancellation)));

    /// <summary>
    /// The mean estimate for skies with a given spectrum. It differs a little from that spectrum's mean D_ℓ in each bin, unless
    /// D_ℓ is flat there, so this is what to compare an estimate with.
    /// </summary>
    /// <param name="theory">C_ℓ with no beam, which counts as zero beyond its end.</param>
    public BinnedSpectrum Expected(PowerSpectrum theory) => FromMasked(
        _coupling * CreateVector.Dense(_coupling.ColumnCount, l => l <= Guard.NotNull(theory).Lmax ? theory[l] : 0));

    private static HarmonicCoefficients Quadrature(HealpixMap map, int lmax, CancellationToken cancellation) =>
        SphericalHarmonics.Adjoint(map.Scale(map.Grid.PixelArea), lmax, cancellation);

    private double[] Smoothing(MasterOptions options, int lmax)
    {
        Beam pixels = options.PixelWindow ? Beam.PixelWindow(_mask.Nside) : Beam.None;
        double[] amplitudes = [.. Enumerable.Range(0, lmax + 1).Select(l => options.Beam[l] * pixels[l])];
        return Array.FindIndex(amplitudes, amplitude => amplitude < LeastBeam) is int end and >= 0 && end <= Bins[^1].Lmax
            ? throw new InvalidInputException(
                $"{options.Beam.Origin ?? "beam"}: it has fallen to nothing at ell = {end}. Choose an lmax below that.")
            : Array.ConvertAll(amplitudes, amplitude => Math.Pow(Math.Max(amplitude, LeastBeam), 2));
    }

    private Matrix<double> Invert(Matrix<double> binned)
    {
        Matrix<double> scaling = CreateMatrix.DenseOfDiagonalVector(1 / binned.ColumnNorms(1));
        Matrix<double> inverse = (binned * scaling).Inverse();
        return inverse.Enumerate().All(entry => Math.Abs(entry) < MostAmplification)
            ? scaling * inverse
            : throw new InvalidInputException($"{_maskName}: it keeps too little sky to tell these bins apart. Widen them.");
    }

    private HarmonicCoefficients Masked(HealpixMap map, CancellationToken cancellation)
    {
        string name = Guard.NotNull(map).Origin ?? "map";
        if (map.Nside != _mask.Nside || map.Frame.ConflictsWith(_mask.Frame))
        {
            throw new InvalidInputException(
                $"{name}: it has nside {map.Nside} and frame {map.Frame}, but {_maskName} has {_mask.Nside} and {_mask.Frame}. "
                + "Resample or rotate the mask.");
        }

        (double[] values, double[] weights) = (map.Reorder(PixelOrdering.Ring).Storage, _mask.Storage);
        var masked = HealpixMap.Tabulate(_mask.Grid, null, map.Frame, p => weights[p] == 0 ? 0 : weights[p] * values[p]);
        return masked.MissingCount == 0
            ? Quadrature(masked, _solved[^1].Lmax, cancellation)
            : throw new InvalidInputException(
                $"{name}: it lacks {masked.MissingCount} pixels that {_maskName} keeps. Mask them too, or inpaint the map.");
    }

    // Within a bin, each multipole's D_ℓ counts alike once the beam is undone. In the margin the beam may end, so it stays.
    private double WeightOf(int l, MultipoleBin bin) =>
        MultipoleBin.Flattening(l) / bin.Width * (l <= Bins[^1].Lmax ? _smoothing[bin.Lmin] / _smoothing[l] : 1);

    private BinnedSpectrum Decouple(PowerSpectrum masked) => FromMasked(CreateVector.DenseOfEnumerable(
        _solved.Select(bin => bin.Multipoles.Sum(l => WeightOf(l, bin) * masked[l]))));

    private BinnedSpectrum FromMasked(Vector<double> binned) => new(Bins, [.. _decoupling * binned]);
}
