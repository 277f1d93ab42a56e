namespace Hgmca.Core;

/// <summary>Makes the maps of one scale for some channels. Each call reuses the memory of the one before.</summary>
internal sealed class ScaleSynthesis : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly IReadOnlyList<HarmonicCoefficients> _channels;
    private readonly Memory<double>[] _maps;

    /// <summary>Takes the memory for the finest of the scales that will be asked for.</summary>
    public ScaleSynthesis(IReadOnlyList<HarmonicCoefficients> channels, IEnumerable<PatchedScale> scales) =>
        (_channels, _maps) = (channels, _scratch.TakeRows<double>(channels.Count, scales.Max(scale => scale.PixelCount)));

    /// <summary>The maps of a scale, through any further filter in ℓ and with any mask.</summary>
    public ScaleMaps Run(PatchedScale scale, Func<int, double>? filter, FitMask? mask, CancellationToken cancellation)
    {
        double[] window = [.. scale.Wavelet.Window];
        for (int l = 0; filter is not null && l < window.Length; l++)
        {
            window[l] *= filter(l);
        }

        new HarmonicEngine(scale.Nside, scale.Wavelet.Lmax, cancellation)
            .Synthesize([.. _channels.Select(channel => channel.Through(window))], _maps);
        return new(scale, _maps, mask?.On(new(scale.Nside, PixelOrdering.Nested)), cancellation);
    }

    public void Dispose() => _scratch.Dispose();
}
