using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Fits a <see cref="SedVariation"/> where the channels allow one, and keeps it if it gives a cleaner B.</summary>
internal static class SedVariationFit
{
    /// <param name="sky">Any component of the field.</param>
    /// <param name="channels">The field after its stages.</param>
    /// <param name="band">The first band.</param>
    /// <param name="mask">The fit's.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>The variation if it is to be taken out; and what was chosen, if there was a choice.</returns>
    public static (SedVariation? Variation, Note? Choice) Run(
        MultiFrequencySky sky, FieldChannels channels, ChannelBand band, FitMask mask, CancellationToken cancellation)
    {
        bool hasEnoughChannels = band.Channels.Count == channels.Count && channels.Count >= SedTuning.MinChannels;
        if (channels.Spin != 2 || !hasEnoughChannels || !sky.Description.HasLikeChannels || sky.Observed.IsPatch)
        {
            return default;
        }

        var foregrounds = new SkyForegrounds(sky.Description.Channels, sky.Field);
        double[] window = [.. band.Window.ToArray().Take(SedTuning.MomentLmax + 1).Select(fade => fade * fade)];
        double[] coarse = [.. window.Take(SedTuning.IndexLmax + 1)];
        FieldChannels cut = channels.Select((_, alm) => alm.Filter(Beam.None.ToWindow(coarse.Length - 1)));
        if (foregrounds.Seds is [] || new WhitenedSamples(sky.Description, cut, coarse, mask, cancellation) is not
            { HasNoise: true } samples)
        {
            return default;
        }

        // SEDs that are wrong can fit the channels' differences well, and still add a false CMB. Only the map itself shows that.
        SedVariation variation = new IndexFit(samples, foregrounds).Solve(coarse, cancellation);
        double[] before = LocalVariances(cut[SkyField.B]);
        double[] after = LocalVariances(variation.SubtractFrom(cut, SkyField.B, cancellation));
        double meanLogRatio = after.Zip(before, (a, b) => Math.Log(a / b)).Where(double.IsFinite).DefaultIfEmpty(0).Average();

        // A typical patch must gain, and so must the whole sky, which the Galactic plane rules.
        double gain = 1 - Math.Max(Math.Exp(meanLogRatio), before.Sum() > 0 ? after.Sum() / before.Sum() : 1);
        bool isTaken = gain >= SedTuning.MinVarianceGain;
        string choice = isTaken
            ? Invariant($"to take out the variation of the spectral indices: that lowers a local ILC's variance by {gain:P0}")
            : "to leave the variation of the spectral indices to the weights: a fit of it gives no cleaner B";
        return (isTaken ? variation.Through(window) : null, Note.Choice("sed-variation", choice, ("gain", gain)));

        double[] LocalVariances(IReadOnlyList<HarmonicCoefficients> modes)
        {
            int nside = samples.Grid.Nside;
            var scale = new PatchedScale(new(coarse, nside), Math.Min(SedTuning.TrialLevel, PatchLayout.DeepestLevel(nside)));
            MomentTable patches = PatchMoments.Measure(modes, new(band, [scale]), filter: null, mask, cancellation)[0];
            var differences = new ChannelDifferences(CreateVector.Dense(modes.Count, 1.0));
            return ParallelLoop.Select(
                patches.Count, patch => patches.MomentOf(patch, differences.LeastVariance(patches.MatrixAt(patch)).ToArray()),
                cancellation);
        }
    }
}
