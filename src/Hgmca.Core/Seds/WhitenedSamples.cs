namespace Hgmca.Core;

/// <summary>Q and U of each NESTED pixel in turn, for each channel, over the level of its white noise.</summary>
internal sealed class WhitenedSamples
{
    private readonly double[][] _samples;

    /// <param name="sky">The description of the channels.</param>
    /// <param name="channels">Their E and B.</param>
    /// <param name="window">The filter through which they are sampled.</param>
    /// <param name="mask">Its factors multiply the samples.</param>
    /// <param name="cancellation">Stops the work.</param>
    public WhitenedSamples(
        SkyDescription sky, FieldChannels channels, double[] window, FitMask mask, CancellationToken cancellation)
    {
        int lmax = window.Length - 1;
        Grid = new(SedVariation.NsideFor(lmax), PixelOrdering.Nested);
        HarmonicCoefficients[] sets =
            [.. Enumerable.Range(0, channels.Count).SelectMany(channels.Channel).Select(alm => alm.Filter(window))];
        HealpixMap[] maps = FieldTransforms.Spin2.Synthesize(sets, Grid.Nside, cancellation);
        (int[] rings, double[]? factors) = (NestedOrder.RingIndices(Grid.Nside), mask.On(Grid));
        _samples = ParallelLoop.Select(channels.Count, Interleave, cancellation);

        // A filtered map has fewer modes than pixels, so its samples vary less than those of white noise would.
        Vector<double> modesPerPixel = CreateVector.Dense(
            channels.Count, channel => sky.Resolution.WhiteNoiseThrough(channel, lmax, l => window[l]) / rings.Length);
        var patches = new PatchedScale(new(window, Grid.Nside), Math.Min(int.Log2(Grid.Nside), SedTuning.NoiseLevel));
        NoiseLevels =
            QuietVariances(mask.Coverage(patches), modesPerPixel.Minimum()).PointwiseDivide(modesPerPixel).PointwiseSqrt();
        ParallelLoop.For(channels.Count, channel => SpanMath.Divide(_samples[channel], NoiseLevels[channel]), cancellation);

        double[] Interleave(int channel)
        {
            (double[] q, double[] u) = (maps[2 * channel].Storage, maps[2 * channel + 1].Storage);
            double[] samples = new double[2 * rings.Length];
            for (int pixel = 0; pixel < rings.Length; pixel++)
            {
                double factor = factors?[pixel] ?? 1;
                (samples[2 * pixel], samples[2 * pixel + 1]) = (factor * q[rings[pixel]], factor * u[rings[pixel]]);
            }

            return samples;
        }
    }

    public HealpixGrid Grid { get; }

    /// <summary>The rms that each channel's noise would have in a pixel, if it were white and not filtered.</summary>
    public Vector<double> NoiseLevels { get; }

    /// <summary>Whether every channel has noise to go by, or faint foregrounds that stand in for it.</summary>
    public bool HasNoise => NoiseLevels.All(double.IsNormal);

    /// <summary>The samples of each weighted sum of the channels, whose weights are a row.</summary>
    public double[][] Combine(Matrix<double> weights) => ParallelLoop.Select(weights.RowCount, row =>
    {
        double[] sum = new double[_samples[0].Length];
        for (int channel = 0; channel < _samples.Length; channel++)
        {
            SpanMath.AddScaled(_samples[channel], weights[row, channel], sum);
        }

        return sum;
    });

    // Each channel's noise in one sample, from a factor analysis of the quieter half of the sky.
    private Vector<double> QuietVariances(double[] coverage, double modesPerPixel)
    {
        int count = _samples.Length, all = _samples[0].Length, length = all / coverage.Length;
        var patches = MomentTable.Tabulate(coverage.Length, count, (patch, moments) =>
        {
            double[] rows = new double[count * length];
            for (int channel = 0; channel < count; channel++)
            {
                _samples[channel].AsSpan(patch * length, length).CopyTo(rows.AsSpan(channel * length));
            }

            SpanMath.Gram(rows, count, 1.0 / all, moments);
        });
        int[] ranked = PatchTree.Ranked(coverage, patch => patches.Trace(patch, count));
        int[] quiet = ranked[..((ranked.Length + 1) / 2)];
        double fraction = quiet.Sum(patch => coverage[patch]);
        return QuietNoise.Uniquenesses(patches.Sum(quiet) / fraction, fraction * all * modesPerPixel);
    }
}
