using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>The weights of each scale, which combine a band's channels. Every model comes down to these.</summary>
internal sealed record BandWeights(PatchLayout Layout, IReadOnlyList<WeightField> Fields)
{
    public BandWeights(ChannelBand band, IReadOnlyList<ScaleWeights> scales)
        : this(new PatchLayout(band, [.. scales.Select(weights => weights.Scale)]), [.. scales.Select(weights => weights.Field)])
    {
    }

    public IEnumerable<ScaleWeights> ByScale => Layout.Scales.Zip(Fields, (scale, weights) => new ScaleWeights(scale, weights));

    /// <summary>The most scales whose combined maps are held at once.</summary>
    public const int ScalesAtOnce = 2;

    /// <summary>
    /// For combined maps. The foregrounds have already cancelled, so the error is relative to the result itself.
    /// </summary>
    public static AnalysisOptions Analysis { get; } = new() { Tolerance = 1e-7, AllowsNearSteps = true };

    /// <summary>
    /// A filter in ℓ through which the scales are weighted, and which is then undone; null for none. Weights that change from one
    /// coefficient to the next suit only the coefficients to which they were fitted.
    /// </summary>
    public double[]? Whitening { get; init; }

    /// <summary>Adds the field to a sum that nobody else holds yet.</summary>
    /// <param name="sum">The sum.</param>
    /// <param name="all">The coefficients of all the sky's channels.</param>
    /// <param name="firstL">The first of their multipoles to take.</param>
    /// <param name="cancellation">Stops the work.</param>
    public void AddTo(
        HarmonicCoefficients sum, IReadOnlyList<HarmonicCoefficients> all, int firstL, CancellationToken cancellation)
    {
        HarmonicCoefficients[] channels = Layout.Band.Select(all);
        ILookup<bool, (PatchedScale, WeightField Field)> byUniformity =
            Layout.Scales.Zip(Fields).ToLookup(pair => pair.Second.IsUniform);

        // Weights that are the same everywhere are a filter, and need no map.
        for (int channel = 0; channel < channels.Length && byUniformity.Contains(true); channel++)
        {
            cancellation.ThrowIfCancellationRequested();
            channels[channel].AddFilteredTo(Filter(byUniformity[true], channel, firstL), sum.Storage, sum.Lmax);
        }

        if (byUniformity.Contains(false))
        {
            AddVarying(sum, channels, [.. byUniformity[false]], firstL, cancellation);
        }
    }

    /// <summary>Adds several fields to as many sums, from one synthesis of the channels at a scale.</summary>
    public static void AddEach(
        IReadOnlyList<HarmonicCoefficients> sums, Func<int, WeightField> fieldOf, PatchedScale scale,
        IReadOnlyList<HarmonicCoefficients> channels, int firstL, CancellationToken cancellation)
    {
        using var scratch = new Scratch();
        using var synthesis = new ScaleSynthesis(channels, [scale], whole: true);
        ScaleMaps maps = synthesis.Run(scale, l => l < firstL ? 0 : 1, mask: null, cancellation);
        Memory<double>[] combined = scratch.TakeRows<double>(ScalesAtOnce, scale.PixelCount);
        foreach (int[] group in Enumerable.Range(0, sums.Count).Chunk(ScalesAtOnce))
        {
            foreach ((int field, Memory<double> map) in group.Zip(combined))
            {
                fieldOf(field).Combine(maps, map);
            }

            double[] window = [.. scale.Wavelet.Window];
            AddAnalyses(combined[..group.Length], scale, [.. group.Select(field => (window, sums[field]))], cancellation);
        }
    }

    private static void AddAnalyses(
        Memory<double>[] maps, PatchedScale scale, (double[] Window, HarmonicCoefficients Sum)[] targets,
        CancellationToken cancellation)
    {
        using var scratch = new Scratch();
        int lmax = scale.Wavelet.Lmax;
        Memory<Complex>[] sets = scratch.TakeRows<Complex>(maps.Length, HarmonicCoefficients.CountFor(lmax));
        IterativeAnalysis.Solve(new HarmonicEngine(scale.Nside, lmax, cancellation), maps, Analysis, sets);
        for (int i = 0; i < sets.Length; i++)
        {
            new FilteredHarmonics(sets[i], lmax, targets[i].Window).AddTo(targets[i].Sum.Storage, targets[i].Sum.Lmax);
        }
    }

    // The maps of a few scales wait for each other, because their analyses can then share the transforms.
    private void AddVarying(
        HarmonicCoefficients sum,
        HarmonicCoefficients[] channels,
        (PatchedScale Scale, WeightField Field)[] varying,
        int firstL,
        CancellationToken cancellation)
    {
        foreach ((PatchedScale Scale, WeightField Field)[] alike in varying
            .GroupBy(pair => (pair.Scale.Nside, pair.Scale.Wavelet.Lmax))
            .SelectMany(group => group.Chunk(ScalesAtOnce)))
        {
            (PatchedScale first, _) = alike[0];
            using var scratch = new Scratch();
            Memory<double>[] combined = scratch.TakeRows<double>(alike.Length, first.PixelCount);
            foreach (((PatchedScale scale, WeightField field), Memory<double> map) in alike.Zip(combined))
            {
                foreach (ScaleMaps strip in ScaleSynthesis.InPasses(channels, scale, Filter, cancellation))
                {
                    field.Combine(strip, map);
                }
            }

            AddAnalyses(combined, first, [.. alike.Select(pair => (Unwhitened(pair.Scale.Wavelet.Window), sum))], cancellation);
        }

        double Filter(int l) => l < firstL ? 0 : Whitening?[l] ?? 1;
    }

    private double[] Unwhitened(ReadOnlySpan<double> window) =>
        [.. window.ToArray().Select((kernel, l) => Whitening is null ? kernel : Whitening[l] > 0 ? kernel / Whitening[l] : 0)];

    private double[] Filter(IEnumerable<(PatchedScale, WeightField)> uniform, int channel, int firstL)
    {
        double[] filter = new double[Layout.Band.Lmax + 1];
        foreach ((PatchedScale scale, WeightField field) in uniform)
        {
            ReadOnlySpan<double> window = scale.Wavelet.Window;
            for (int l = firstL; l < window.Length; l++)
            {
                // Weights with cells act through the whitening, and so lack what that removes.
                bool isRemoved = field.CellCount > 1 && Whitening?[l] == 0;
                filter[l] += isRemoved ? 0 : window[l] * window[l] * field.Values[channel];
            }
        }

        return filter;
    }
}
