namespace Hgmca.Core;

/// <summary>
/// What <see cref="ForegroundFilter.Apply"/> gives, as far as the template of a residual needs it: by plain quadrature, on the
/// coarsest grid that carries each scale.
/// </summary>
/// <remarks>
/// The quadrature errs by one local operator in all channels. So its error has the foregrounds' own SEDs, and weights cancel it
/// as they do those.
/// </remarks>
internal static class RoughForegrounds
{
    /// <summary>The foregrounds of some channels from ℓ = 2, up to the filter's band limit or their own.</summary>
    public static HarmonicCoefficients[] Of(
        ForegroundFilter filter, IReadOnlyList<HarmonicCoefficients> channels, Beam outputBeam, CancellationToken cancellation)
    {
        HarmonicCoefficients[] sums = [.. channels.Select(alm => HarmonicCoefficients.Sum(alm.Lmax, (0, alm)))];
        foreach ((PatchLayout layout, ForegroundSpace[][] spaces) in filter.Ilc.Select(band => band.Layout).Zip(filter.Spaces))
        {
            ChannelBand band = layout.Band;
            foreach ((PatchedScale scale, ForegroundSpace[] patches) in layout.Scales.Zip(spaces))
            {
                WeightField[] fields = ParallelLoop.Select(
                    patches.Any(patch => patch.Dimension > 0) ? band.Channels.Count : 0,
                    channel => WeightField.Blend([.. patches.Select(patch => patch.WeightsFor(channel, band.Channels.Count))]),
                    cancellation);
                if (patches.Length > 1 && fields.Length > 0)
                {
                    PatchedScale coarse = RoughScales.Coarsened(scale, outputBeam);
                    AddVarying(band.Select(sums), fields, coarse, band.Select(channels), cancellation);
                    continue;
                }

                foreach ((WeightField field, HarmonicCoefficients sum) in fields.Zip(band.Select(sums)))
                {
                    new BandWeights(band, [new(scale, field)]).AddTo(sum, channels, ChannelBand.FirstMultipole, cancellation);
                }
            }
        }

        return sums;
    }

    private static void AddVarying(
        HarmonicCoefficients[] sums, WeightField[] fields, PatchedScale scale, HarmonicCoefficients[] channels,
        CancellationToken cancellation)
    {
        using var scratch = new Scratch();
        using var synthesis = new ScaleSynthesis(channels, [scale], whole: true);
        ScaleMaps maps = synthesis.Run(scale, l => l < ChannelBand.FirstMultipole ? 0 : 1, mask: null, cancellation);
        Memory<double>[] combined = scratch.TakeRows<double>(BandWeights.ScalesAtOnce, scale.PixelCount);
        foreach (int[] pass in Enumerable.Range(0, sums.Length).Chunk(combined.Length))
        {
            foreach ((int channel, Memory<double> map) in pass.Zip(combined))
            {
                fields[channel].Combine(maps, map);
            }

            HarmonicCoefficients[] targets = Array.ConvertAll(pass, channel => sums[channel]);
            RoughScales.AddQuadratures(combined[..pass.Length], scale, [.. scale.Wavelet.Window], targets, cancellation);
        }
    }
}
