using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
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
    private const int PixelsPerTask = 128;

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

    /// <summary>Solves every scale of a band.</summary>
    /// <param name="job">The band.</param>
    /// <param name="windowOf">The FWHM at a scale; null for the whole sky.</param>
    /// <param name="whiten">Whether a scale's modes count alike, which also allows a <see cref="FootprintShrinkage"/>.</param>
    /// <exception cref="InvalidInputException">The maps hold nothing to keep.</exception>
    public static BandWeights Fit(BandJob job, Func<PatchedScale, Angle?> windowOf, bool whiten)
    {
        // The pilot also refuses flat maps.
        (double[] whitening, IReadOnlyList<PatchedScale> scales) = (PilotCmb.Estimate(job).Whitening, job.Layout.Scales);
        var moments = new Matrix<double>[scales.Count];
        using var synthesis = new ScaleSynthesis(job.Channels, scales, whole: true);
        WeightField[] fields = [.. scales.Select((scale, i) =>
        {
            job.Progress?.Report(new($"Scale {i + 1}", (double)i / scales.Count));
            ScaleMaps maps = synthesis.Run(scale, l => whiten ? whitening[l] : 1, job.Mask, job.Cancellation);
            moments[i] = PatchMoments.OfScale([maps]).Sum() / (4 * Math.PI);
            return Solve(maps, moments[i], job, windowOf(scale));
        })];
        return new(
            job.Layout,
            whiten ? [.. fields.Zip(FootprintShrinkage.Shifts(job, moments), (own, shift) => own.Shifted(shift))] : fields);
    }

    // The moments are the mean products of the maps over the whole sky.
    private static WeightField Solve(ScaleMaps maps, Matrix<double> moments, BandJob job, Angle? fwhm)
    {
        ChannelDifferences differences = job.Constraints.DifferencesFor(moments);
        double[][] parts = [.. differences.Whitened(moments).ToColumnArrays(), [.. differences.LeastVariance(moments)]];
        if (fwhm is not { } window || parts.Length == 1)
        {
            return WeightField.Uniform(parts[^1]);
        }

        int nside = NsideFor(maps.Scale, window), pixels = 12 * nside * nside, channels = maps.ChannelCount;
        using var scratch = new Scratch();
        Memory<double>[] products = scratch.TakeRows<double>(PackedSystem.RowStart(parts.Length), pixels);
        FindProducts(maps, parts, nside, products);
        FillUnseen(products, maps.UnseenShares(nside));
        Smooth(products, nside, window, job.Cancellation);

        double[] weights = new double[(long)pixels * channels];
        ParallelLoop.ForRanges(
            pixels,
            PixelsPerTask,
            (start, end) => Regress(products, start..end, parts, weights.AsSpan((start * channels)..(end * channels))),
            job.Cancellation);
        return new BlendedWeights(nside, channels, weights);
    }

    /// <summary>The resolution of the moments and the weights.</summary>
    private static int NsideFor(PatchedScale scale, Angle window)
    {
        double wanted =
            Math.Clamp(GridPixelsPerWindow * new HealpixGrid(1).PixelSize.Radians / window.Radians, CoarsestNside, int.MaxValue);
        return (int)Math.Min(scale.Nside, BitOperations.RoundUpToPowerOf2((uint)wanted));
    }

    /// <summary>Writes RING maps of the mean products of the parts, in the order of a lower triangle's rows.</summary>
    private static void FindProducts(ScaleMaps maps, double[][] parts, int nside, Memory<double>[] products)
    {
        int group = maps.Scale.PixelCount / (12 * nside * nside), length = Math.Max(group, maps.Scale.RunLength);
        int[] ringIndices = NestedOrder.RingIndices(nside);
        maps.ForEachRun(length, AddRun, spareRows: parts.Length);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void AddRun(int start, Span<double> channels)
        {
            Span<double> rows = channels[(maps.ChannelCount * length)..];
            rows.Clear();
            for (int i = 0; i < parts.Length; i++)
            {
                Span<double> row = rows.Slice(i * length, length);
                for (int channel = 0; channel < maps.ChannelCount; channel++)
                {
                    SpanMath.AddScaled(row, parts[i][channel], channels.Slice(channel * length, length), row);
                }

                for (int j = 0; j <= i; j++)
                {
                    Span<double> other = rows.Slice(j * length, length), product = products[PackedSystem.RowStart(i) + j].Span;
                    for (int offset = 0; offset < length; offset += group)
                    {
                        product[ringIndices[(start + offset) / group]] =
                            SpanMath.Dot(other.Slice(offset, group), row.Slice(offset, group)) / group;
                    }
                }
            }
        }
    }

    // A window at the edge of a footprint would hold too few modes, and one beyond it none. So what is unseen counts as typical
    // of what is seen, and the weights there tend to those of the whole footprint.
    private static void FillUnseen(Memory<double>[] products, double[]? unseen)
    {
        double seen = unseen?.Sum(share => 1 - share) ?? 0;
        foreach (Memory<double> map in seen > 0 ? products : [])
        {
            SpanMath.AddScaled(map.Span, TensorPrimitives.Sum<double>(map.Span) / seen, unseen, map.Span);
        }
    }

    // Plain quadrature, with the Gaussian followed down to e⁻³², is a sum over pixels with positive weights. So the smoothed
    // moments stay positive definite, which an iterated analysis would not ensure.
    private static void Smooth(Memory<double>[] maps, int nside, Angle window, CancellationToken cancellation)
    {
        int lmax = (int)(8 / Beam.SigmaOf(window)) + 1;
        double[] gaussian = Beam.Gaussian(window).ToWindow(lmax);
        var engine = new HarmonicEngine(nside, lmax, cancellation);
        foreach (Range pass in HarmonicEngine.Passes(maps.Length))
        {
            using var scratch = new Scratch();
            Memory<Complex>[] coefficients = scratch.TakeRows<Complex>(maps[pass].Length, HarmonicCoefficients.CountFor(lmax));
            engine.Adjoint(maps[pass], new HealpixGrid(nside).PixelArea, coefficients);
            engine.Synthesize([.. coefficients.Select(set => new FilteredHarmonics(set, lmax, gaussian))], maps[pass]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Regress(Memory<double>[] products, Range pixels, double[][] parts, Span<double> weights)
    {
        int channels = parts[0].Length, count = weights.Length / channels;
        using var scratch = new Scratch();
        Span<double> systems = scratch.TakeSpan<double>(count * products.Length);
        for (int i = 0; i < products.Length; i++)
        {
            ReadOnlySpan<double> values = products[i].Span[pixels];
            for (int pixel = 0; pixel < values.Length; pixel++)
            {
                systems[pixel * products.Length + i] = values[pixel];
            }
        }

        for (; !weights.IsEmpty; weights = weights[channels..], systems = systems[products.Length..])
        {
            ReadOnlySpan<double> coefficients = PackedSystem.Regress(systems, parts.Length - 1, Ridge);
            parts[^1].CopyTo(weights);
            for (int part = 0; part < coefficients.Length; part++)
            {
                ShortVector.AddScaled(parts[part], -coefficients[part], weights);
            }
        }
    }
}
