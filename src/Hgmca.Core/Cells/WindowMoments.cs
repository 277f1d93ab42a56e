using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>The channels' moments within a Gaussian window, at every point of one scale.</summary>
/// <remarks>
/// A channel covariance can span eleven decades, which smoothing would not preserve. So the channels are first turned into
/// variables that are uncorrelated over the sky. The moments are as smooth as the window, so their grid is coarse.
/// </remarks>
internal static class WindowMoments
{
    /// <summary>A narrower window holds fewer pixels than a sky has channels, and would cancel the CMB.</summary>
    public const int MinPixelsAcross = 3;

    // A finer grid follows the moments more closely. Its memory, and the weights to solve for, grow as the square.
    private const int GridPixelsPerWindow = 8, CoarsestNside = 8;

    // Below this, an eigenvalue of the channels' correlations is only rounding.
    private const double MinEigenvalue = 1e-14;

    public static Angle NarrowestWindow(int nside) =>
        Angle.FromRadians(MinPixelsAcross * new HealpixGrid(nside).PixelSize.Radians);

    /// <summary>The moments at one scale, as maps and as cells, and the weights at all.</summary>
    public static double Bytes(PatchLayout layout, Func<PatchedScale, Angle?> windowOf)
    {
        int count = layout.Band.Channels.Count;
        double[] maps =
            [.. layout.Scales.Select(scale => windowOf(scale) is { } fwhm ? MemoryBudget.MapBytes(NsideFor(scale, fwhm)) : 0)];
        return (PackedSystem.RowStart(count) + count * count) * maps.Max() + count * maps.Sum();
    }

    /// <summary>The cells of a scale through a filter in ℓ. With no window, the whole sky is the only one.</summary>
    public static ScaleCells Measure(BandData band, PatchedScale scale, Angle? window, Func<int, double> filter)
    {
        PatchedScale whole = scale with { Level = 0 };
        using var synthesis = new ScaleSynthesis(band.Channels, [whole], whole: true);
        ScaleMaps maps = synthesis.Run(whole, filter, band.Mask, band.Cancellation);
        var global = new ScaleCells(band, scale, PatchMoments.OfScale([maps]), band.Mask.Coverage(whole));
        if (window is not { Radians: double asked })
        {
            return global;
        }

        var fwhm = Angle.FromRadians(Math.Max(asked, NarrowestWindow(scale.Nside).Radians));
        (Matrix<double> whitening, Matrix<double> basis) = Decorrelate(global.WholeSky.Covariance);
        (int nside, int count) = (NsideFor(scale, fwhm), maps.ChannelCount);
        using var scratch = new Scratch();
        Memory<double>[] products = scratch.TakeRows<double>(PackedSystem.RowStart(count), 12 * nside * nside);
        FindProducts(maps, whitening.ToRowArrays(), nside, products);
        FillUnseen(products, maps.UnseenFractions(nside));
        Smooth(products, nside, fwhm, band.Cancellation);

        // A Gaussian of unit height covers σ²/2 of the sphere, as long as it is small.
        (double coverage, int[] rings) =
            (Math.Min(global.Coverage[0], Math.Pow(Beam.SigmaOf(fwhm), 2) / 2), NestedOrder.RingIndices(nside));
        return new(band, scale, MomentTable.Tabulate(rings.Length, count, Gather), [.. rings.Select(_ => coverage)])
        {
            Window = fwhm,
            Basis = basis,
            WholeSky = global.WholeSky,
        };

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void Gather(int cell, Span<double> moments)
        {
            for (int i = 0, entry = 0; i < count; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    moments[i * count + j] = moments[j * count + i] =
                        4 * Math.PI * coverage * products[entry++].Span[rings[cell]];
                }
            }
        }
    }

    // Rows that turn the channels into uncorrelated variables of unit variance, and their inverse.
    private static (Matrix<double> Whitening, Matrix<double> Basis) Decorrelate(Matrix<double> covariance)
    {
        Vector<double> rms = covariance.Diagonal().Map(variance => variance > 0 ? Math.Sqrt(variance) : 1, Zeros.Include);
        var axes = new SymmetricEigen(covariance.PointwiseDivide(rms.OuterProduct(rms)));
        double[] deviations = Array.ConvertAll(axes.Values, value => Math.Sqrt(Math.Max(value, MinEigenvalue)));
        return (
            CreateMatrix.Dense(rms.Count, rms.Count, (k, channel) => axes.Vectors[channel, k] / (rms[channel] * deviations[k])),
            axes.Vectors.MapIndexed((channel, k, entry) => entry * rms[channel] * deviations[k]));
    }

    /// <summary>The resolution of the moments and the weights.</summary>
    private static int NsideFor(PatchedScale scale, Angle window)
    {
        double wanted = GridPixelsPerWindow * new HealpixGrid(1).PixelSize.Radians / window.Radians;
        return PatchLayout.PowerOfTwo((int)Math.Min(scale.Nside, Math.Max(wanted, CoarsestNside)));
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
        double seen = unseen?.Sum(fraction => 1 - fraction) ?? 0;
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
}
