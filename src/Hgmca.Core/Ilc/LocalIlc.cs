using System.Numerics.Tensors;
using BitOperations = System.Numerics.BitOperations;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>The weights of least variance within a Gaussian window, at every point of one scale.</summary>
/// <remarks>
/// A channel covariance can span eleven decades, which smoothing would not preserve. So the channels are first turned into
/// whitened differences z and the global estimate y, and y is regressed on z in each window. The moments are as smooth as
/// the window, so they are kept on a grid that is only fine enough for it.
/// </remarks>
internal static class LocalIlc
{
    /// <summary>A narrower window holds fewer pixels than a sky has channels, and would cancel the CMB.</summary>
    public const int FewestPixelsAcross = 3;

    private const int GridPixelsPerWindow = 8;
    private const int CoarsestNside = 8;

    // This share of the global moments, which are 1, settles what a window's data leave open.
    private const double Ridge = 1e-10;

    public static Angle NarrowestWindow(int nside) =>
        Angle.FromRadians(FewestPixelsAcross * new HealpixGrid(nside).PixelSize.Radians);

    /// <summary>The products of the channels at one scale, and the weights at all.</summary>
    public static double Bytes(PatchLayout layout, Func<PatchedScale, Angle?> windowOf)
    {
        int count = layout.Band.Channels.Count;
        double[] maps =
            [.. layout.Scales.Select(scale => windowOf(scale) is { } fwhm ? MemoryBudget.MapBytes(NsideFor(scale, fwhm)) : 0)];
        return PackedSystem.RowStart(count) * maps.Max() + count * maps.Sum();
    }

    /// <param name="maps">The channels at the scale.</param>
    /// <param name="scale">The scale.</param>
    /// <param name="constraints">What the weights must do.</param>
    /// <param name="fwhm">The window's FWHM; null for the whole sky.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static WeightField Solve(
        ScaleMaps maps, PatchedScale scale, Constraints constraints, Angle? fwhm, CancellationToken cancellation)
    {
        Matrix<double> moments = PatchMoments.OfScale(maps, scale, cancellation)[0] / (4 * Math.PI);
        ChannelDifferences differences = constraints.DifferencesFor(moments);
        double[][] parts = [.. differences.Whitened(moments).ToColumnArrays(), [.. differences.LeastVariance(moments)]];
        if (fwhm is not { } window || parts.Length == 1)
        {
            return WeightField.Uniform(parts[^1]);
        }

        int nside = NsideFor(scale, window);
        double[][] products = LocalProducts(maps, scale, parts, nside, cancellation);
        Smooth(products, nside, window, cancellation);

        double[] weights = new double[12L * nside * nside * maps.ChannelCount];
        ParallelLoop.ForRanges(12 * nside * nside, (start, end) =>
        {
            cancellation.ThrowIfCancellationRequested();
            double[] system = new double[products.Length];
            for (int pixel = start; pixel < end; pixel++)
            {
                Regress(products, pixel, parts, system, weights.AsSpan(pixel * maps.ChannelCount, maps.ChannelCount));
            }
        });
        return new BlendedWeights(nside, maps.ChannelCount, weights);
    }

    /// <summary>The resolution of the moments and the weights.</summary>
    private static int NsideFor(PatchedScale scale, Angle window)
    {
        double wanted =
            Math.Clamp(GridPixelsPerWindow * new HealpixGrid(1).PixelSize.Radians / window.Radians, CoarsestNside, int.MaxValue);
        return (int)Math.Min(scale.Nside, BitOperations.RoundUpToPowerOf2((uint)wanted));
    }

    /// <returns>RING maps of the mean products of the parts, in the order of a lower triangle's rows.</returns>
    private static unsafe double[][] LocalProducts(
        ScaleMaps maps, PatchedScale scale, double[][] parts, int nside, CancellationToken cancellation)
    {
        int group = scale.PixelCount / (12 * nside * nside), length = Math.Max(group, scale.RunLength);
        int[] ringIndices = NestedOrder.RingIndices(nside);
        double[][] products =
            [.. Enumerable.Range(0, PackedSystem.RowStart(parts.Length)).Select(_ => HealpixMap.Allocate(nside))];
        ParallelLoop.For(scale.PixelCount / length, AddRun, cancellation);
        return products;

        void AddRun(int run)
        {
            using var scratch = new Scratch();
            ReadOnlySpan<double> channels = maps.GatherAll(run * length, length, scratch);
            var rows = new Span<double>(scratch.Take<double>(parts.Length * length), parts.Length * length);
            rows.Clear();
            for (int i = 0; i < parts.Length; i++)
            {
                Span<double> row = rows.Slice(i * length, length);
                foreach ((int channel, double weight) in parts[i].Index())
                {
                    TensorPrimitives.MultiplyAdd(channels.Slice(channel * length, length), weight, row, row);
                }

                for (int j = 0; j <= i; j++)
                {
                    ReadOnlySpan<double> other = rows.Slice(j * length, length);
                    for (int offset = 0; offset < length; offset += group)
                    {
                        products[PackedSystem.RowStart(i) + j][ringIndices[(run * length + offset) / group]] =
                            TensorPrimitives.Dot(other.Slice(offset, group), row.Slice(offset, group)) / group;
                    }
                }
            }
        }
    }

    // Plain quadrature, with the Gaussian followed down to e⁻³², is a sum over pixels with positive weights. So the smoothed
    // moments stay positive definite, which an iterated analysis would not ensure.
    private static void Smooth(double[][] maps, int nside, Angle window, CancellationToken cancellation)
    {
        double[] gaussian = Beam.Gaussian(window).ToWindow((int)(8 / Beam.SigmaOf(window)) + 1);
        var engine = new HarmonicEngine(nside, gaussian.Length - 1, cancellation);
        foreach (double[][] batch in maps.Chunk(HarmonicEngine.MapsPerPass))
        {
            Complex[][] coefficients = [.. batch.Select(_ => HarmonicCoefficients.Allocate(gaussian.Length - 1))];
            engine.Adjoint(batch, new HealpixGrid(nside).PixelArea, coefficients);
            foreach (Complex[] set in coefficients)
            {
                new HarmonicCoefficients(set, gaussian.Length - 1, null, CoordinateFrame.Unknown).FilterInto(gaussian, set);
            }

            engine.Synthesize(coefficients, batch);
        }
    }

    private static void Regress(double[][] products, int pixel, double[][] parts, Span<double> system, Span<double> weights)
    {
        for (int i = 0; i < system.Length; i++)
        {
            system[i] = products[i][pixel];
        }

        ReadOnlySpan<double> coefficients = PackedSystem.Regress(system, parts.Length - 1, Ridge);
        parts[^1].CopyTo(weights);
        for (int part = 0; part < coefficients.Length; part++)
        {
            TensorPrimitives.MultiplyAdd(parts[part], -coefficients[part], weights, weights);
        }
    }
}
