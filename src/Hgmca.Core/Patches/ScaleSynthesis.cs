using System.Runtime.CompilerServices;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>Makes the maps of one scale for all channels. Each call reuses the memory of the one before.</summary>
internal sealed class ScaleSynthesis(IReadOnlyList<HarmonicCoefficients> channels)
{
    private readonly Complex[][] _filtered = [.. channels.Select(_ => Array.Empty<Complex>())];
    private readonly double[][] _maps = [.. channels.Select(_ => Array.Empty<double>())];

    /// <param name="scale">The scale, whose nside is a power of two.</param>
    /// <param name="filter">A further factor for each ℓ, or null.</param>
    /// <param name="weights">The factors on the pixels, or null.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ScaleMaps Run(WaveletScale scale, Func<int, double>? filter, FitWeights? weights, CancellationToken cancellation)
    {
        double[] window = [.. scale.Window.ToArray().Select((kernel, l) => kernel * (filter?.Invoke(l) ?? 1))];
        int nside = scale.Nside, lmax = scale.Lmax, count = HarmonicCoefficients.CountFor(lmax);
        ParallelLoop.For(
            channels.Count,
            i =>
            {
                _filtered[i] = _filtered[i].Length < count ? HarmonicCoefficients.Allocate(lmax) : _filtered[i];
                _maps[i] = _maps[i].Length < 12 * nside * nside ? HealpixMap.Allocate(nside) : _maps[i];
                channels[i].FilterInto(window, _filtered[i]);
            },
            cancellation);
        new HarmonicEngine(nside, lmax, cancellation).Synthesize(_filtered, _maps);
        return new(_maps, NestedOrder.RingIndices(nside), weights?.On(new(nside, PixelOrdering.Nested)));
    }
}

/// <summary>RING maps of one scale, read in NESTED order without a reordered copy.</summary>
internal sealed class ScaleMaps(double[][] maps, int[] ringIndices, double[]? weights)
{
    public int ChannelCount => maps.Length;

    /// <summary>The maps, without the factors on their pixels.</summary>
    public double[][] InRingOrder => maps;

    /// <summary>The RING index of every NESTED pixel.</summary>
    public ReadOnlySpan<int> RingIndices => ringIndices;

    /// <summary>Copies a run of NESTED pixels into working memory, channel after channel.</summary>
    public unsafe Span<double> GatherAll(int start, int length, Scratch scratch)
    {
        var rows = new Span<double>(scratch.Take<double>(ChannelCount * length), ChannelCount * length);
        for (int channel = 0; channel < ChannelCount; channel++)
        {
            Gather(channel, start, rows.Slice(channel * length, length));
        }

        return rows;
    }

    /// <summary>Copies a channel's weighted values, from a NESTED pixel on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(int channel, int start, Span<double> destination)
    {
        double[] map = maps[channel];
        ReadOnlySpan<int> pixels = ringIndices.AsSpan(start, destination.Length);
        for (int i = 0; i < pixels.Length; i++)
        {
            destination[i] = weights is null ? map[pixels[i]] : map[pixels[i]] * weights[start + i];
        }
    }
}
