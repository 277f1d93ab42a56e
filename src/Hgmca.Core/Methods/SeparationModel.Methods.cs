namespace Hgmca.Core;

public partial class SeparationModel
{
    /// <summary>
    /// The model with one given weight for each channel and no stages, which ends where the first channel does. For weights that
    /// vary with scale or place, write an <see cref="IWeightEstimator"/>.
    /// </summary>
    /// <param name="method">Its name, as for an <see cref="IWeightEstimator"/>.</param>
    /// <param name="sky">Maps like those to which it will be applied.</param>
    /// <param name="weights">The factor on each channel in µK_CMB at the output beam. To keep the CMB they add up to 1.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ArgumentException">The name is not allowed, or some channel has no finite weight.</exception>
    public static SeparationModel FromWeights(
        string method, MultiFrequencySky sky, IEnumerable<double> weights, CancellationToken cancellation = default)
    {
        int lmax = Math.Min(Guard.NotNull(sky).Description.BandLimit(null), sky.Description.Resolution.ChannelLmax.Min());
        SeparationPipeline pipeline = SeparationPipeline.Default.WithStages([]).With(new GivenWeights(method, [.. weights]));
        return (pipeline.Options with { Lmax = lmax }).ToPipeline().Fit(sky, progress: null, cancellation);
    }

    private sealed record GivenWeights(string Method, double[] Weights) : IWeightEstimator
    {
        public IEnumerable<ScaleWeights> Estimate(BandData band) => PatchLayout.Whole(band.Band, band.Sky.Nside).Scales
            .Select(scale => new ScaleWeights(scale, ScaleWeights.Checked(Weights, scale, band.Channels.Count)));
    }
}
