using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// The B modes of a masked sky that no E mode can mimic (Smith 2006). With N² = (ℓ + 2)!/(ℓ − 2)!, the scalar χ = Σ N·B·Y follows
/// from Q and U by two local derivatives. The pure modes are the coefficients of W·χ over N, with the derivatives moved onto W·Y.
/// </summary>
/// <remarks>The term in ∇W·∇Y needs no transform of spin 1: r × ∇ acts on coefficients as the angular momentum does.</remarks>
internal sealed class PureBModes
{
    // W and its slope must vanish at the edge. So it is drawn in by this many pixels, and smoothed by a Gaussian of σ = 1 pixel.
    private const double MarginPixels = 2.5, MinTaperPixels = 3;

    // A mask whose rim is above this fraction of its peak is tapered over half its area over its perimeter, up to this many
    // degrees.
    private const double SharpRim = 0.3, MaxTaperDegrees = 15;

    // A mask may stay as it is if it leaks less of E than this, from ℓ = 20 to 60. That is a twentieth of the B of lensing.
    private const double MaxLeak = 1e-4;
    private const int LeakLmin = 20, LeakLmax = 60;

    // ∂W/∂θ and ∂W/∂φ over sin θ; and the Q and U of ∇∇W. All are times the pixel area.
    private readonly double[] _slopeTheta, _slopePhi;
    private readonly HealpixMap[] _curvature;

    private PureBModes(HealpixMap weights, HarmonicCoefficients alm, CancellationToken cancellation)
    {
        (Weights, HealpixGrid grid) = (weights, weights.Grid);
        HarmonicCoefficients smooth = alm.Filter([.. Enumerable.Repeat(grid.PixelArea, alm.Lmax + 1)]);
        HealpixMap[] turned = FieldTransforms.Scalar.Synthesize(
            [.. Enumerable.Range(0, 3).Select(axis => Turn(smooth, axis))], grid.Nside, cancellation);
        (_slopeTheta, _slopePhi) = (HealpixMap.Allocate(grid.Nside), HealpixMap.Allocate(grid.Nside));
        ForEachPixel(Weights.Nside, (pixel, south, east) =>
        {
            var direction = new SkyVector(turned[0].Storage[pixel], turned[1].Storage[pixel], turned[2].Storage[pixel]);
            (_slopeTheta[pixel], _slopePhi[pixel]) = (direction.Dot(east), -direction.Dot(south));
        });
        _curvature = FieldTransforms.Spin2.Synthesize(
            [smooth.Filter([.. Enumerable.Range(0, alm.Lmax + 1).Select(Norm)]).From(2), smooth.Filter(new double[alm.Lmax + 1])],
            grid.Nside, cancellation);
    }

    /// <summary>W, which is zero where the mask is.</summary>
    public HealpixMap Weights { get; }

    /// <summary>Those under a mask, which is changed as they need.</summary>
    /// <param name="mask">A RING map.</param>
    /// <param name="keepsSmoothMask">Whether a mask that leaks next to nothing as it is stays so.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The mask is too narrow for its pixels.</exception>
    public static PureBModes Under(HealpixMap mask, bool keepsSmoothMask, CancellationToken cancellation)
    {
        (HealpixGrid grid, int lmax) = (mask.Grid, 3 * mask.Nside - 1);
        MemoryBudget.Require(
            18 * MemoryBudget.MapBytes(grid.Nside) + 8 * MemoryBudget.HarmonicBytes(lmax), "Pure B modes", "Downgrade the maps");
        return keepsSmoothMask
            && new PureBModes(mask, mask.ToHarmonics(lmax, AnalysisOptions.Healpy(), cancellation), cancellation)
            is var asGiven && asGiven.Leak(cancellation) < MaxLeak
            ? asGiven
            : Drawn(mask, cancellation) ?? throw new InvalidInputException(
                $"{mask.Origin ?? "mask"}: it is too narrow for pure B modes. Widen it, or use finer maps.");
    }

    /// <summary>Those under a mask that is drawn in and smoothed; null if it is too narrow for that.</summary>
    public static PureBModes? Drawn(HealpixMap mask, CancellationToken cancellation)
    {
        if (Tapered(mask, cancellation) is not { } tapered)
        {
            return null;
        }

        (HealpixGrid grid, int lmax) = (mask.Grid, 3 * mask.Nside - 1);
        double[] window = Beam.Gaussian(Angle.FromRadians(Math.Sqrt(8 * Math.Log(2)) * grid.PixelSize.Radians)).ToWindow(lmax);
        HarmonicCoefficients smooth = tapered.ToHarmonics(lmax, AnalysisOptions.Healpy(1), cancellation).Filter(window);
        double[] values = smooth.Synthesize(grid.Nside, cancellation).Storage;
        ParallelLoop.Fill(values, pixel => mask.Storage[pixel] > 0 ? (values[pixel] == 0 ? double.Epsilon : values[pixel]) : 0);
        return new(mask.WithStorage(values), smooth, cancellation);
    }

    /// <summary>N, and 1 below ℓ = 2.</summary>
    public static double Norm(int l) => l < 2 ? 1 : Math.Sqrt((l + 2.0) * (l + 1.0) * l * (l - 1.0));

    /// <summary>The pure modes of Q and U, given the plain B modes of W times them.</summary>
    public HarmonicCoefficients Of(HealpixMap q, HealpixMap u, HarmonicCoefficients plain, CancellationToken cancellation)
    {
        (double[] qs, double[] us) = (q.Reorder(PixelOrdering.Ring).Storage, u.Reorder(PixelOrdering.Ring).Storage);
        double[][] terms = [.. Enumerable.Range(0, 4).Select(_ => HealpixMap.Allocate(Weights.Nside))];
        ForEachPixel(Weights.Nside, (pixel, south, east) =>
        {
            (double observedQ, double observedU) = Weights.Storage[pixel] == 0 ? (0, 0) : (qs[pixel], us[pixel]);
            double toSouth = 2 * (_slopeTheta[pixel] * observedQ + _slopePhi[pixel] * observedU);
            double toEast = 2 * (_slopeTheta[pixel] * observedU - _slopePhi[pixel] * observedQ);
            terms[0][pixel] = toSouth * south.X + toEast * east.X;
            terms[1][pixel] = toSouth * south.Y + toEast * east.Y;
            terms[2][pixel] = toSouth * south.Z;
            terms[3][pixel] = _curvature[0].Storage[pixel] * observedU - _curvature[1].Storage[pixel] * observedQ;
        });
        HarmonicCoefficients[] sums =
            FieldTransforms.Scalar.Adjoint([.. terms.Select(Weights.WithStorage)], plain.Lmax, cancellation);
        double[] inverse = [.. Enumerable.Range(0, plain.Lmax + 1).Select(l => l < 2 ? 0 : 1 / Norm(l))];
        HarmonicCoefficients pure = plain.Filter([.. inverse.Select(value => value > 0 ? 1.0 : 0)]);
        foreach (HarmonicCoefficients term in sums.Select((sum, axis) => axis < 3 ? Turn(sum, axis) : sum))
        {
            term.AddFilteredTo(inverse, pure.Storage, pure.Lmax);
        }

        return pure;
    }

    /// <summary>
    /// At each ℓ and up to a factor, the power in the pure modes of white noise with some variance v in each RING pixel:
    /// Σ v·(W² + 4·|∇W|²/((ℓ − 1)(ℓ + 2)) + |∇∇W|²/N²).
    /// </summary>
    public Func<int, double> WhiteNoise(Func<int, double> variance)
    {
        (double bulk, double slope, double curvature) = (0, 0, 0);
        for (int i = 0; i < _slopePhi.Length; i++)
        {
            double v = Weights.Storage[i] == 0 ? 0 : variance(i);
            bulk += v * Math.Pow(Weights.Storage[i] * Weights.Grid.PixelArea, 2);
            slope += v * (Math.Pow(_slopeTheta[i], 2) + Math.Pow(_slopePhi[i], 2));
            curvature += v * (Math.Pow(_curvature[0].Storage[i], 2) + Math.Pow(_curvature[1].Storage[i], 2));
        }

        return l => l < 2 ? bulk : bulk + 4 * slope / ((l - 1.0) * (l + 2)) + curvature / Math.Pow(Norm(l), 2);
    }

    // The pure B of a white sky of E, over its E.
    private double Leak(CancellationToken cancellation)
    {
        HarmonicCoefficients e = new PowerSpectrum([0, 0, .. Enumerable.Repeat(1.0, 2 * Weights.Nside)]).Draw(seed: 0);
        HealpixMap[] stokes =
            FieldTransforms.Spin2.Synthesize([e, e.Filter(new double[e.Lmax + 1])], Weights.Nside, cancellation);
        HealpixMap[] masked = Array.ConvertAll(stokes, map => MaskedBins.Weighted(map, Weights));
        HarmonicCoefficients[] plain = FieldTransforms.Spin2.Adjoint(masked, Math.Min(LeakLmax, e.Lmax), cancellation);
        return Power(Of(stokes[0], stokes[1], plain[1], cancellation)) / Power(plain[0]);

        static double Power(HarmonicCoefficients alm) => PowerSpectrum.Of(alm).Values.ToArray().Skip(LeakLmin).Sum();
    }

    // A component of r × ∇, from L± Y(m) = √((ℓ ∓ m)(ℓ ± m + 1))·Y(m ± 1) and Lz Y(m) = m·Y(m).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static HarmonicCoefficients Turn(HarmonicCoefficients field, int axis)
    {
        (int lmax, Complex[] values, Complex[] turned) = (field.Lmax, field.Storage, HarmonicCoefficients.Allocate(field.Lmax));
        double[] roots = [.. Enumerable.Range(0, 2 * lmax + 2).Select(n => Math.Sqrt(n))];
        for (int m = 0, i = 0; m <= lmax; m++)
        {
            for (int l = m; l <= lmax; l++, i++)
            {
                Complex lowered = axis == 2 || m == l ? 0 : roots[l - m] * roots[l + m + 1] * values[i + lmax - m];
                Complex raised = axis == 2 ? 0
                    : m == 0 ? -Complex.Conjugate(lowered)
                    : roots[l - m + 1] * roots[l + m] * values[i - (lmax - m + 1)];
                Complex sum = axis == 2 ? m * values[i] : (raised + lowered) * 0.5;
                turned[i] = axis == 1 ? (raised - lowered) * 0.5 : new(-sum.Imaginary, sum.Real);
            }
        }

        return new(turned, lmax, field.Unit, field.Frame);
    }

    private static HealpixMap? Tapered(HealpixMap mask, CancellationToken cancellation)
    {
        double pixel = mask.Grid.PixelSize.Radians, margin = MarginPixels * pixel,
            max = Angle.FromDegrees(MaxTaperDegrees).Radians;
        double[] chords = Apodization.ChordsToMasked(mask, margin + Math.Max(max, MinTaperPixels * pixel), cancellation);
        double[] rim = [.. mask.Storage.Where((value, i) => value > 0 && chords[i] < 1.3 * pixel)];
        double width = Math.Max(
            MinTaperPixels * pixel,
            rim.DefaultIfEmpty().Average() > SharpRim * mask.Storage.Max()
                ? Math.Min(max, pixel * mask.Storage.Count(value => value > 0) / (2 * rim.Length))
                : 0);
        return chords.Max() > margin + width / 2
            ? mask.WithUnit(null).WithStorage(
                ParallelLoop.Fill(
                    chords, i => mask.Storage[i] * (1 - double.CosPi(Math.Clamp((chords[i] - margin) / width, 0, 1))) / 2))
            : null;
    }

    /// <summary>Gives each RING pixel with its unit vectors of θ and φ.</summary>
    public static void ForEachPixel(int nside, Action<int, SkyVector, SkyVector> body) => ParallelLoop.For(4 * nside - 1, index =>
    {
        var ring = Ring.At(nside, index + 1);
        (double sin, double cos) = Math.SinCos(ring.Theta);
        (Complex phase, Complex step) =
            (Complex.FromPolarCoordinates(1, ring.PhiAt(0)), Complex.FromPolarCoordinates(1, Math.Tau / ring.Length));
        for (int offset = 0; offset < ring.Length; offset++, phase *= step)
        {
            (double x, double y) = (phase.Real, phase.Imaginary);
            body((int)ring.FirstPixel + offset, new(cos * x, cos * y, -sin), new(-y, x, 0));
        }
    });
}
