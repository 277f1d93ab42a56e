namespace Hgmca.Core;

/// <summary>Leaves out a model's last bands where its output beam has all but emptied them.</summary>
/// <remarks>
/// A map runs on until its beam is far down, so that it does not ring. Those bands take half the work, and add nothing to a
/// variance or to a spectrum that ends before them.
/// </remarks>
internal static class BandCut
{
    // The fraction of the variance that may go. It moves an rms by 0.1 %, a tenth of what an error map may move by.
    private const double MaxLostVariance = 2e-3;

    /// <summary>The bands that matter to the variance of a model's pixels, with the model's own stages.</summary>
    public static SeparationModel Of(SeparationModel model) => Keep(model, CountFor(model, lmax: 0), model.Record.Stages);

    /// <summary>The bands that matter to a field's spectra up to a multipole.</summary>
    /// <param name="field">The field.</param>
    /// <param name="lmax">That multipole.</param>
    /// <param name="isAnalyzed">Whether its maps have been analysed already. If not, they are only as far as is needed.</param>
    /// <returns>A model for each component.</returns>
    public static ISeparationModel[] Of(FittedField field, int lmax, bool isAnalyzed)
    {
        SeparationModel[] models = [.. field.Components.Select(component => component.Model).OfType<SeparationModel>()];
        if (models.Length < field.Components.Length)
        {
            return [.. field.Components.Select(component => component.Model)];
        }

        // E and B share one analysis.
        int[] counts = Array.ConvertAll(models, model => CountFor(model, lmax));
        int limit = models.Zip(counts, (model, count) => model.Bands[count - 1].Lmax).Max();
        return [.. models.Zip(counts, (model, count) => Keep(model, count, Limited(model.Record.Stages)))];

        StageChain Limited(StageChain chain) =>
            !isAnalyzed && limit < chain.Lmax && chain.Stages.All(EndsInTime) ? chain with { Lmax = limit } : chain;

        bool EndsInTime(FittedStage stage) => stage is ChannelCalibration or ChannelFilter or { ChangesChannels: false }
            || (stage is SourceSubtraction sources && sources.Profile.Lmax <= limit);
    }

    /// <summary>What a cut leaves of each multipole of a model's result, up to the cut's band limit.</summary>
    public static double[] Fade(SeparationModel model, SeparationModel cut) =>
        [.. Enumerable.Range(0, cut.Bands[^1].Lmax + 1).Select(l => 1 - FractionIn(model.Bands.Skip(cut.Bands.Count), l))];

    private static SeparationModel Keep(SeparationModel model, int count, StageChain stages) =>
        count < model.Bands.Count ? new(model.PlainRecord with { Stages = stages }, [.. model.WeightsByBand.Take(count)]) : model;

    private static int CountFor(SeparationModel model, int lmax)
    {
        int count = model.Bands.Count;
        if (count == 1 || !model.IsSumOfBands)
        {
            return count;
        }

        double[][] variances = WhiteVariances(model);
        while (count > 1 && model.Bands[count - 1].Lmin > lmax && variances.All(terms => IsNegligible(terms, count - 1)))
        {
            count--;
        }

        return count;

        bool IsNegligible(double[] byMultipole, int firstBand) =>
            byMultipole.Select((variance, l) => variance * FractionIn(model.Bands.Skip(firstBand), l)).Sum()
                < MaxLostVariance * byMultipole.Sum();
    }

    // What each multipole adds to the result's variance: for a white sky, which is bluer than any real one, and for white noise
    // of one level in all channels, which no beam has smoothed.
    private static double[][] WhiteVariances(SeparationModel model)
    {
        (SkyResolution resolution, int lmax) = (model.Record.Sky.Resolution, model.Bands[^1].Lmax);
        double[][] transfers = [.. Enumerable.Range(0, model.ChannelCount).Select(channel => resolution.Transfer(channel, lmax))];
        (double[] ofSky, double[] ofNoise) = (new double[lmax + 1], new double[lmax + 1]);
        for (int l = ChannelBand.FirstMultipole; l <= lmax; l++)
        {
            ofSky[l] = (2 * l + 1) * Math.Pow(resolution.Output[l], 2);
            foreach ((double weight, double[] transfer) in model.EffectiveWeights.MeanAtMultipole(l).Zip(transfers))
            {
                ofNoise[l] += (2 * l + 1) * Math.Pow(weight * transfer.ElementAtOrDefault(l), 2);
            }
        }

        return [ofSky, ofNoise];
    }

    private static double FractionIn(IEnumerable<ChannelBand> bands, int l) =>
        bands.Sum(band => l <= band.Lmax ? band.Window[l] * band.Window[l] : 0);
}
