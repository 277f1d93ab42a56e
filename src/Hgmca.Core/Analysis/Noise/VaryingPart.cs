using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>What one scale's weights add to their mean, in the few mixes of channels that carry its noise.</summary>
/// <remarks>
/// With each channel in units of its noise, the departures from the mean have principal axes over the sky. An axis adds its
/// eigenvalue to the variance of the result. Each that is kept takes one synthesis, where the weights take one for each channel.
/// </remarks>
internal sealed class VaryingPart
{
    private readonly ChannelBand _band;
    private readonly PatchedScale _scale;
    private readonly double[] _whitening;

    // For each axis, the factor on each of the band's channels.
    private readonly double[][] _mixes;
    private readonly BlendedWeights _weights;

    private VaryingPart(ChannelBand band, PatchedScale scale, double[] whitening, double[][] mixes, BlendedWeights weights) =>
        (_band, _scale, _whitening, _mixes, _weights) = (band, scale, whitening, mixes, weights);

    /// <summary>Cuts a scale's weights into their mean and the rest, which is null if it is negligible.</summary>
    /// <param name="band">The band.</param>
    /// <param name="scale">One of its scales, on the grid that the rest is to use.</param>
    /// <param name="weights">That scale's.</param>
    /// <param name="whitening">The filter through which they act, up to the scale's band limit.</param>
    /// <param name="sizes">The rms of each channel's noise through the scale and that filter; none is zero.</param>
    /// <param name="tolerance">The error that is allowed, over the rms of the result's noise at any multipole.</param>
    public static (WeightField Mean, VaryingPart? Varying) Split(
        ChannelBand band, PatchedScale scale, BlendedWeights weights, double[] whitening, double[] sizes, double tolerance)
    {
        double[] mean = weights.Mean();
        var axes = new SymmetricEigen(Covariance(weights, mean, sizes));
        double[] variances = [.. axes.Values];
        double total = variances.Sum() + mean.Zip(sizes, (weight, size) => Math.Pow(weight * size, 2)).Sum();

        // A scale that is only a small part of any multipole may err by more.
        double allowed = total * Math.Pow(tolerance / scale.Wavelet.Window.ToArray().Max(), 2);
        int rank = Enumerable.Range(0, variances.Length + 1).First(kept => variances.Skip(kept).Sum() <= allowed);
        Vector<double>[] directions = [.. axes.Vectors.EnumerateColumns().Take(rank)];
        double[][] mixes = Array.ConvertAll(directions, axis => axis.Zip(sizes, (entry, size) => entry / size).ToArray());
        double[][] projections = Array.ConvertAll(directions, axis => axis.Zip(sizes, (entry, size) => entry * size).ToArray());
        VaryingPart? rest = rank == 0 ? null : new(band, scale, whitening, mixes, Project(weights, mean, projections));
        return (WeightField.Uniform(mean), rest);
    }

    /// <summary>Adds its part of the result of a sky's channels to a sum that nobody else holds yet.</summary>
    public void AddTo(HarmonicCoefficients sum, IReadOnlyList<HarmonicCoefficients> all, CancellationToken cancellation)
    {
        HarmonicCoefficients[] mixed = Mix(_band.Select(all));
        using var scratch = new Scratch();
        Memory<double>[] combined = scratch.TakeRows<double>(1, _scale.PixelCount);
        using (var synthesis = new ScaleSynthesis(mixed, [_scale]))
        {
            foreach (ScaleMaps strip in synthesis.Strips(_scale, l => _whitening[l], mask: null, cancellation))
            {
                _weights.Combine(strip, combined[0]);
            }
        }

        double[] window = [.. _scale.Wavelet.Window.ToArray().Zip(_whitening, (kernel, gain) => gain > 0 ? kernel / gain : 0)];
        RoughScales.AddQuadratures(combined, _scale, window, [sum], cancellation);
    }

    // An order at a time, so that each channel is read from memory once for all the mixes.
    private HarmonicCoefficients[] Mix(HarmonicCoefficients[] channels)
    {
        (int lmin, int lmax) = (_scale.Wavelet.Lmin, _scale.Wavelet.Lmax);
        HarmonicCoefficients[] mixed =
            Array.ConvertAll(_mixes, _ => new HarmonicCoefficients(HarmonicCoefficients.Allocate(lmax), lmax, null, default));
        ParallelLoop.For(lmax + 1, MixOrder);
        return mixed;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void MixOrder(int m)
        {
            for (int axis = 0; axis < mixed.Length; axis++)
            {
                Degrees(mixed[axis], m, first: m).Clear();
                Span<double> sum = Degrees(mixed[axis], m, Math.Max(m, lmin));
                for (int channel = 0; channel < channels.Length; channel++)
                {
                    SpanMath.AddScaled(sum, _mixes[axis][channel], Degrees(channels[channel], m, Math.Max(m, lmin)), sum);
                }
            }
        }

        Span<double> Degrees(HarmonicCoefficients alm, int m, int first) => MemoryMarshal.Cast<Complex, double>(
            alm.Storage.AsSpan(HarmonicCoefficients.IndexOf(alm.Lmax, first, m), lmax + 1 - first));
    }

    private static Matrix<double> Covariance(WeightField weights, double[] mean, double[] sizes)
    {
        return ParallelLoop.MapRanges(weights.CellCount, OfRange).Aggregate((sum, part) => sum + part);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        Matrix<double> OfRange(int start, int end)
        {
            using var scratch = new Scratch();
            Span<double> rows = scratch.TakeSpan<double>(mean.Length * (end - start));
            for (int cell = start; cell < end; cell++)
            {
                ReadOnlySpan<double> inCell = weights.Cell(cell);
                for (int channel = 0; channel < mean.Length; channel++)
                {
                    rows[channel * (end - start) + cell - start] = (inCell[channel] - mean[channel]) * sizes[channel];
                }
            }

            double[] products = new double[mean.Length * mean.Length];
            SpanMath.Gram(rows, mean.Length, 1.0 / weights.CellCount, products);
            return CreateMatrix.Dense(mean.Length, mean.Length, products);
        }
    }

    private static BlendedWeights Project(BlendedWeights weights, double[] mean, double[][] projections)
    {
        int rank = projections.Length;
        double[] offsets = Array.ConvertAll(projections, projection => SpanMath.ShortDot(mean, projection));
        double[] values = ParallelLoop.Fill(
            new double[weights.CellCount * rank],
            i => SpanMath.ShortDot(weights.Cell(i / rank), projections[i % rank]) - offsets[i % rank]);
        return new(weights.Nside, rank, values);
    }
}
