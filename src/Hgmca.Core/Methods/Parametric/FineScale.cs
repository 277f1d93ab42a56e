using static Hgmca.Core.ParametricTuning;

namespace Hgmca.Core;

/// <summary>
/// The components at a scale that is finer than the leaves. Few channels reach it above their noise, so each patch has a Wiener
/// filter with the leaves' mean θ.
/// </summary>
/// <param name="Weights">For each patch, components × channels. The CMB's are scaled so that it comes through whole.</param>
/// <param name="Variances">For each patch, each amplitude's error in one pixel at the widest beam.</param>
internal sealed record FineScale(NodeTable Weights, NodeTable Variances)
{
    /// <summary>Fits some scales of a band.</summary>
    public static FineScale[] Fit(BandData band, IReadOnlyList<PatchedScale> scales, LeafFit leaves) =>
        scales.Count == 0
        ? []
        : [.. PatchMoments.Measure(
            band.Channels, new(band.Band, scales), l => l < ChannelBand.FirstMultipole ? 0 : 1, band.Mask, band.Cancellation)
            .Zip(scales, (moments, scale) => Fit(band, scale, moments, leaves))];

    /// <summary>The weights that give a component, times a factor for each patch.</summary>
    public WeightField FieldOf(int component, Func<int, double> factorOf)
    {
        int channels = Weights.Width / Variances.Width;
        return WeightField.Blend([.. Enumerable.Range(0, Weights.Count)
            .Select(
                patch => factorOf(patch) * CreateVector.Dense(Weights[patch].Slice(component * channels, channels).ToArray()))]);
    }

    private static FineScale Fit(BandData data, PatchedScale scale, MomentTable moments, LeafFit leaves)
    {
        NoiseModel noise = data.Noise.Model;
        (ChannelBand band, MixingSeds seds, double[] window) = (data.Band, leaves.Model.Seds, [.. scale.Wavelet.Window]);
        (NodeTable departures, double[] coverage) = (leaves.Model.Departures.MeanOver(moments.Count), data.Mask.Coverage(scale));
        Vector<double> mean = noise.Through(band, scale.Wavelet.Lmax, l => window[l]),
            floor = MinNoise * moments.Sum().Diagonal() + double.Epsilon;
        Vector<double> misses =
            CreateVector.Dense(band.Select(leaves.LawErrors)).PointwiseMaximum(FineSedError).PointwisePower(2);
        double[][] patterns = [.. band.Channels.Select(channel => noise.Pattern(channel, scale.Level))];
        double toPixel =
            window.Select((kernel, l) => (2 * l + 1) * Math.Pow(kernel * data.Sky.Description.Resolution.ToWidest(l), 2)).Sum()
            / (4 * Math.PI * scale.Modes);
        var fitted =
            new FineScale(new(moments.Count, seds.Components.Length * mean.Count), new(moments.Count, seds.Components.Length));
        ParallelLoop.For(moments.Count, FitPatch, data.Cancellation);
        return fitted;

        void FitPatch(int patch)
        {
            (Matrix<double> mixing, Vector<double>[] slopes) = seds.At(departures[patch]);
            Matrix<double> around = moments.MeanAround(patch, coverage);
            Vector<double> variances =
                mean.MapIndexed((channel, power) => power * patterns[channel][patch]).PointwiseMaximum(floor);

            // The SEDs cannot be wrong about what all channels share.
            Vector<double> foregrounds = around.Diagonal() - Math.Max(0, around.Enumerate().Min());
            var filter = new WienerFilter(
                CreateMatrix.DenseOfRowVectors(band.Channels.Select(mixing.Row)),
                seds.OwnerOf.Zip(
                    slopes.Select(slope => Within * CreateVector.Dense(band.Select(slope.AsArray())))), around, variances,
                CreateMatrix.DenseOfDiagonalVector(variances + misses.PointwiseMultiply(foregrounds)));
            double response = filter.Weights.Row(0).Sum();
            filter.Weights.SetRow(0, filter.Weights.Row(0) / response);
            filter.Errors[0] /= response;
            filter.Weights.ToRowMajorArray().CopyTo(fitted.Weights[patch]);
            SpanMath.AddScaled(filter.Errors, toPixel, fitted.Variances[patch]);
        }
    }
}
