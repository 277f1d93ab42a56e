using System.Runtime.CompilerServices;
using static System.FormattableString;
using static Hgmca.Core.ParametricTuning;

namespace Hgmca.Core;

/// <summary>
/// Fits laws of emission in each pixel, as Commander does (Eriksen et al. 2008), with the amplitudes projected out (Stompor et
/// al. 2009). It maximises the posterior and does not sample it. Each parameter's prior and resolution are learned on the patch
/// tree.
/// </summary>
public static class ParametricSolver
{
    internal const string Method = "parametric";

    // E and B are both fitted through Q and U, so the second takes over the fit of the first.
    private static readonly ConditionalWeakTable<ObservedMaps, Tuple<ParametricOptions, SkyField, LeafFit>> s_waiting = [];

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ParametricModel Fit(
        MultiFrequencySky sky, ParametricOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        FitMask mask = options.Begin(sky);
        var choice = new ComponentChoice(options, sky.Description, sky.Field);
        PatchLayout[] layouts = options.LayoutsFor(sky.Description);
        var calibrated = new CalibratedSky(sky, options, layouts[^1].Band.Lmax, mask, progress, cancellation);

        // B has the least signal to hide its noise.
        InstrumentNoise noise = calibrated.MeasureNoise(layouts[0].Band, sky.Field == SkyField.T ? SkyField.T : SkyField.B);
        progress?.Report(new("Spectral parameters", 0.25));
        LeafFit leaves = Shared(sky, options, FitLeaves);
        calibrated.Choices.Add(
            $"the components {string.Join(", ", choice.Laws.Components.Select(one => one.Name))}, in pixels of nside "
            + $"{leaves.Model.Nside} up to ell {layouts[0].Scales[0].Wavelet.Lmax}");
        Doubts(sky, choice, leaves).ToList().ForEach(calibrated.Warn);

        FineScale[][] fine = calibrated.FitBands(
            layouts, "Finer scales", job =>
                FineScale.Fit(job, [.. job.Layout.Scales.Skip(job.Index == 0 ? 1 : 0)], leaves, noise));
        BandWeights[] weights = [.. layouts.Zip(fine, (layout, scales) => new BandWeights(layout, [.. scales.Select(CmbOf)]))];
        weights[0] = weights[0] with { Fields = [WeightField.Uniform(new double[sky.ChannelCount]), .. weights[0].Fields] };
        return new(
            calibrated.Record(Method), weights, leaves.Model, fine[0],
            new(leaves.Iterations, leaves.HasConverged, leaves.LawErrors, leaves.Measured));

        static WeightField CmbOf(FineScale scale) => scale.FieldOf(component: 0, _ => 1);

        LeafFit FitLeaves()
        {
            PatchedScale scale = layouts[0].Scales[0];
            double[] filter = ParametricModel.AtWidestBeam(scale, sky.Description);
            NodeTable data = LeafMaps.Synthesize(
                [.. ParametricModel.FieldsWith(sky).Select(calibrated.HarmonicsOf)], filter, scale.Nside, cancellation);
            (NodeTable variances, double modesPerLeaf) = NoiseOf(data, noise, layouts[0].Band, filter);
            double[]? factors = mask.On(new(scale.Nside / 2, PixelOrdering.Nested));
            var problem = new LeafProblem(
                choice.Laws, [.. sky.Options.Channels.Select(channel => channel.Frequency!)], data, variances,
                NodeTable.Tabulate(data.Count / 4, 1, (parent, _) => modesPerLeaf * Math.Pow(factors?[parent] ?? 1, 2)),
                [.. choice.Laws.Parameters.Select(parameter => options.Priors.ContainsKey(parameter.Name))],
                options.MaxIterations);
            return LeafFit.Run(problem, cancellation);
        }
    }

    private static LeafFit Shared(MultiFrequencySky sky, ParametricOptions options, Func<LeafFit> fit)
    {
        if (s_waiting.TryGetValue(sky.Observed, out Tuple<ParametricOptions, SkyField, LeafFit>? other)
            && ReferenceEquals(other.Item1, options) && other.Item2 != sky.Field)
        {
            s_waiting.Remove(sky.Observed);
            return other.Item3;
        }

        LeafFit own = fit();
        if (sky.Field != SkyField.T)
        {
            s_waiting.AddOrUpdate(sky.Observed, new(options, sky.Field, own));
        }

        return own;
    }

    // Filtered noise is shared by neighbouring leaves, so each counts for its variance over that of white noise with the same
    // peak.
    private static (NodeTable Variances, double ModesPerLeaf) NoiseOf(
        NodeTable data, InstrumentNoise noise, ChannelBand band, double[] filter)
    {
        Vector<double> mean = noise.Through(band, filter.Length - 1, l => filter[l]) / (4 * Math.PI);
        double[] shares =
            [.. mean.Select(
                (variance, channel) => variance > 0 ? 4 * Math.PI * variance / (data.Count * noise.Peak(channel, filter)) : 1)
                    .Order()];
        int level = noise.HasOwnPatterns ? PatchTree.LevelWith(data.Count) - 1 : 0;
        double[][] patterns = [.. band.Channels.Select(channel => noise.Pattern(channel, level))];
        double[] floors =
            [.. band.Channels.Select(
                channel => LeastNoise * Enumerable.Range(0, data.Count).Average(leaf => Math.Pow(data[leaf][channel], 2)))];
        return (
            NodeTable.Tabulate(
                PatchTree.PatchCount(level), mean.Count, (node, i) =>
                    Math.Max(mean[i] * patterns[i][node], floors[i] > 0 ? floors[i] : floors.Max())),
            shares[shares.Length / 2]);
    }

    private static IEnumerable<string> Doubts(MultiFrequencySky sky, ComponentChoice choice, LeafFit fit)
    {
        MixingLaws laws = choice.Laws;
        if (fit.Conflict is { } conflict)
        {
            yield return $"the laws of emission contradict these maps: {conflict} runs to the limit of its prior. So "
                + (fit.IsHeld
                    ? "the priors are given more weight, and the maps are rough. "
                    : "the maps' errors may be much too small. ")
                + "Check the bandpasses, gains and zero levels, add components or give priors; or prefer a blind method.";
        }
        if (!fit.HasConverged)
        {
            yield return Invariant(
                $"the parametric fit has not converged in {fit.Iterations} iterations: the last one moved the parameters ")
                + Invariant(
                    $"by {PrintableText.Round(fit.LastMove)} sigma. Raise MaxIterations (--max-iterations), or give priors.");
        }

        if (laws.Components.Length == laws.ChannelCount)
        {
            yield return "there are as many components as channels, so the parameters stay at their priors and nothing tests the "
                + "laws. Add channels, or prefer a blind method.";
        }

        foreach (string name in choice.Unresolved)
        {
            yield return $"the channels cannot tell {name} from the other foregrounds, so it is not fitted and may be left in "
                + "the CMB.";
        }

        if (sky.Names.Zip(fit.LawErrors).Where(one => one.Second > MostLawError).ToArray() is [_, ..] missed)
        {
            string shares = string.Join(", ", missed.Select(one => Invariant($"{100 * one.Second:F0} % of {one.First}")));
            yield return $"the laws miss {shares}, so the maps may be wrong. Check the frequencies, bandpasses, units and beams, "
                + "add components, or prefer a blind method.";
        }
    }
}
