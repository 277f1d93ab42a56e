namespace Hgmca.Core;

/// <summary>Makes the maps of one scale for some channels. Each call reuses the memory of the one before.</summary>
internal sealed class ScaleSynthesis : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly IReadOnlyList<HarmonicCoefficients> _channels;
    private readonly Memory<double>[] _maps;

    /// <summary>
    /// Takes the memory for the finest of the scales that will be asked for: for whole maps, or only for strips.
    /// </summary>
    public ScaleSynthesis(IReadOnlyList<HarmonicCoefficients> channels, IEnumerable<PatchedScale> scales, bool whole = false) =>
        (_channels, _maps) = (channels, _scratch.TakeRows<double>(
            channels.Count, scales.Max(scale => whole ? scale.PixelCount : HarmonicEngine.StripLength(scale.Nside))));

    /// <summary>All the channels whose maps will be compared, if these are only some of them.</summary>
    public IReadOnlyList<HarmonicCoefficients>? AllChannels { get; init; }

    /// <summary>The whole maps of a scale, through any further filter in ℓ and with any mask.</summary>
    public ScaleMaps Run(PatchedScale scale, Func<int, double>? filter, FitMask? mask, CancellationToken cancellation)
    {
        new HarmonicEngine(scale.Nside, scale.Wavelet.Lmax, cancellation).Synthesize(Fields(scale, filter), _maps);
        return new(scale, _maps, FactorsOf(scale, mask), cancellation);
    }

    /// <summary>The same a strip at a time, so that memory grows only as nside. Each lasts until the next is asked for.</summary>
    /// <remarks>These are for measuring the channels, so they have the <see cref="ScalePrecision"/> that those need.</remarks>
    public IEnumerable<ScaleMaps> Strips(
        PatchedScale scale, Func<int, double>? filter, FitMask? mask, CancellationToken cancellation)
    {
        bool isSingle =
            Compute.UsesSingleTransforms || ScalePrecision.SingleSuffices(AllChannels ?? _channels, scale, Window(scale, filter));
        return new HarmonicEngine(scale.Nside, scale.Wavelet.Lmax, cancellation) { IsSingle = isSingle }
            .SynthesizeStrips(Fields(scale, filter), _maps)
            .Select(strip => new ScaleMaps(scale, _maps, FactorsOf(scale, mask), cancellation) { Strip = strip });
    }

    /// <summary>
    /// The strips of a few channels at a time, for work that adds the channels up. They take less memory than those of all, and
    /// are more often still in the cache when they are read.
    /// </summary>
    public static IEnumerable<ScaleMaps> InPasses(
        HarmonicCoefficients[] channels, PatchedScale scale, Func<int, double>? filter, CancellationToken cancellation)
    {
        var engine = new HarmonicEngine(scale.Nside, scale.Wavelet.Lmax, cancellation);
        foreach (Range pass in HarmonicEngine.StripPasses(channels.Length, scale.Nside))
        {
            using var synthesis = new ScaleSynthesis(channels[pass], [scale]);
            foreach (RingStrip strip in engine.SynthesizeStrips(synthesis.Fields(scale, filter), synthesis._maps))
            {
                yield return new(scale, synthesis._maps, null, cancellation) { Strip = strip, FirstChannel = pass.Start.Value };
            }
        }
    }

    public void Dispose() => _scratch.Dispose();

    private static double[]? FactorsOf(PatchedScale scale, FitMask? mask) => mask?.On(new(scale.Nside, PixelOrdering.Nested));

    private static double[] Window(PatchedScale scale, Func<int, double>? filter)
    {
        double[] window = [.. scale.Wavelet.Window];
        for (int l = 0; filter is not null && l < window.Length; l++)
        {
            window[l] *= filter(l);
        }

        return window;
    }

    private FilteredHarmonics[] Fields(PatchedScale scale, Func<int, double>? filter)
    {
        double[] window = Window(scale, filter);
        return [.. _channels.Select(channel => channel.Through(window))];
    }
}
