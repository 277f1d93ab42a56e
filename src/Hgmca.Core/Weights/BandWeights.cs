namespace Hgmca.Core;

/// <summary>The rule that combines one band's channels into one field. Every built-in model comes down to these.</summary>
/// <param name="Layout">The scales.</param>
/// <param name="Fields">The weights of each.</param>
internal sealed record BandWeights(PatchLayout Layout, IReadOnlyList<WeightField> Fields)
{
    // The foregrounds have already cancelled, so this error is relative to the result itself.
    private static readonly AnalysisOptions s_analysis = new() { Tolerance = 1e-7 };

    /// <summary>Adds the field to a sum that nobody else holds yet.</summary>
    /// <param name="sum">The sum.</param>
    /// <param name="all">The coefficients of all the sky's channels.</param>
    /// <param name="cancellation">Stops the work.</param>
    public void AddTo(HarmonicCoefficients sum, IReadOnlyList<HarmonicCoefficients> all, CancellationToken cancellation)
    {
        HarmonicCoefficients[] channels = Layout.Band.Select(all);
        ILookup<bool, (PatchedScale, WeightField Field)> byUniformity =
            Layout.Scales.Zip(Fields).ToLookup(pair => pair.Second.CellCount == 1);

        // Weights that are the same everywhere are a filter, and need no map.
        for (int channel = 0; channel < channels.Length && byUniformity.Contains(true); channel++)
        {
            cancellation.ThrowIfCancellationRequested();
            channels[channel].AddFilteredTo(Filter(byUniformity[true], channel), sum.Storage, sum.Lmax);
        }

        var synthesis = new ScaleSynthesis(channels);
        foreach ((PatchedScale scale, WeightField field) in byUniformity[false])
        {
            double[] combined = HealpixMap.Allocate(scale.Nside);
            field.Combine(synthesis.Run(scale.Wavelet, filter: null, weights: null, cancellation), scale, combined, cancellation);
            new HealpixMap(new(scale.Nside), combined, sum.Unit, sum.Frame)
                .Analyze(scale.Wavelet.Lmax, s_analysis, cancellation)
                .Coefficients.AddFilteredTo(scale.Wavelet.Window, sum.Storage, sum.Lmax);
        }
    }

    private double[] Filter(IEnumerable<(PatchedScale, WeightField)> uniform, int channel)
    {
        double[] filter = new double[Layout.Band.Lmax + 1];
        foreach ((PatchedScale scale, WeightField field) in uniform)
        {
            ReadOnlySpan<double> window = scale.Wavelet.Window;
            for (int l = 0; l < window.Length; l++)
            {
                filter[l] += window[l] * window[l] * field.Values[channel];
            }
        }

        return filter;
    }
}
