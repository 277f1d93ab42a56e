using static System.FormattableString;
using static Hgmca.Core.ParametricTuning;

namespace Hgmca.Core;

/// <summary>
/// Fits SEDs in each pixel, as Commander does (Eriksen et al. 2008), with the amplitudes projected out (Stompor et
/// al. 2009). It maximises the posterior and does not sample it. Each parameter's prior and resolution are learned on the patch
/// tree.
/// </summary>
public static class ParametricSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ParametricModel Fit(
        MultiFrequencySky sky, ParametricOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (ParametricModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(ParametricOptions? options = null) => (options ?? new()).ToPipeline();

    // The SEDs hold for Q and U in a pixel, so E and B share their leaves.
    internal static SeparationModel[] Solve(FieldFit field, ParametricOptions options)
    {
        var choice = new ComponentChoice(options, field.Sky.Description, field.Sky.Field);
        PatchLayout[] layouts = options.LayoutsFor(field.Sky.Description);
        field.Progress?.Report(new("Spectral parameters", 0.25));
        LeafFit leaves = FitLeaves(field, options, choice.Seds, layouts[0].Scales[0]);
        field.Report(Note.Choice(
            "components",
            $"the components {string.Join(", ", choice.Seds.Components.Select(component => component.Name))}, in pixels of nside "
                + $"{leaves.Model.Nside} up to ell {layouts[0].Scales[0].Wavelet.Lmax}"));
        Doubts(field.Sky, choice, leaves).ToList().ForEach(field.Report);
        return field.EachComponent(fit => FitComponent(fit, options, layouts, leaves));
    }

    private static ParametricModel FitComponent(FieldFit fit, ParametricOptions options, PatchLayout[] layouts, LeafFit leaves)
    {
        (BandData Data, FineScale[] Scales)[] bands = fit.EachBand(
            "Finer scales",
            band => (band, FineScale.Fit(band, [.. layouts[band.Index].Scales.Skip(band.Index == 0 ? 1 : 0)], leaves)));
        BandWeights[] weights =
            [.. layouts.Zip(bands, (layout, band) => new BandWeights(layout, [.. band.Scales.Select(CmbOf)]))];
        weights[0] = weights[0] with { Fields = [WeightField.Uniform(new double[fit.Sky.ChannelCount]), .. weights[0].Fields] };
        var outcome = new ParametricOutcome(leaves.Iterations, leaves.HasConverged, leaves.LawErrors, leaves.Measured);
        var physical = new ParametricModel(fit.Record(), weights, leaves.Model, bands[0].Scales, outcome, free: null);
        if (leaves is { MissesData: false, IsTested: true })
        {
            return physical;
        }

        FreeSeds? free = FreeSedFit.Run(
            [.. bands.Select(band => band.Data)], layouts, fit.Channels[fit.Sky.Field],
            physical.PhysicalCmb(fit.Sky, fit.Channels, fit.Cancellation));
        fit.Report(Misfit(leaves, free, options.FreeSeds));
        return physical.With(fit.Record(), options.FreeSeds ? free : null);

        static WeightField CmbOf(FineScale scale) => scale.FieldOf(component: 0, _ => 1);
    }

    private static LeafFit FitLeaves(FieldFit field, ParametricOptions options, MixingSeds seds, PatchedScale scale)
    {
        double[] filter = ParametricModel.AtWidestBeam(scale, field.Sky.Description);
        NodeTable data = LeafMaps.Synthesize(field.Channels, filter, scale.Nside, field.Cancellation);
        (NodeTable variances, double modesPerLeaf) = NoiseOf(data, field.Noise.Model, field.Bands[0], filter);
        double[]? factors = field.Mask.On(new(scale.Nside / 2, PixelOrdering.Nested));
        var problem = new LeafProblem(
            seds, [.. field.Sky.Options.Channels.Select(channel => channel.Frequency!)], data, variances,
            NodeTable.Tabulate(data.Count / 4, 1, (parent, _) => modesPerLeaf * Math.Pow(factors?[parent] ?? 1, 2)),
            [.. seds.Parameters.Select(parameter => options.Priors.ContainsKey(parameter.Name))],
            options.MaxIterations);
        return LeafFit.Run(problem, field.Cancellation);
    }

    // Filtered noise is shared by neighbouring leaves, so each counts for its variance over that of white noise with the same
    // peak.
    private static (NodeTable Variances, double ModesPerLeaf) NoiseOf(
        NodeTable data, NoiseModel noise, ChannelBand band, double[] filter)
    {
        Vector<double> mean = noise.Through(band, filter.Length - 1, l => filter[l]) / (4 * Math.PI);
        double[] fractions =
            [.. mean.Select(
                (variance, channel) => variance > 0 ? 4 * Math.PI * variance / (data.Count * noise.Peak(channel, filter)) : 1)
                    .Order()];
        int level = noise.HasOwnPatterns ? PatchTree.LevelWith(data.Count) - 1 : 0;
        double[][] patterns = [.. band.Channels.Select(channel => noise.Pattern(channel, level))];
        double[] floors =
            [.. band.Channels.Select(
                channel => MinNoise * Enumerable.Range(0, data.Count).Average(leaf => Math.Pow(data[leaf][channel], 2)))];
        return (
            NodeTable.Tabulate(
                PatchTree.PatchCount(level), mean.Count, (node, i) =>
                    Math.Max(mean[i] * patterns[i][node], floors[i] > 0 ? floors[i] : floors.Max())),
            fractions[fractions.Length / 2]);
    }

    private static Note Misfit(LeafFit leaves, FreeSeds? free, bool isCorrected)
    {
        string chiSquared = Invariant($"chi-squared is {PrintableText.Round(leaves.ChiSquared)} for each degree of freedom");
        string evidence = leaves.ChiSquared > LeafTuning.MaxChiSquared ? $": {chiSquared}" : "";
        string cause = leaves.MissesData
            ? $"the physical SEDs do not describe these maps{evidence}"
            : "the channels are too few to test the physical SEDs";
        double fraction = free?.MeanFractions.Max() ?? 0;
        (string, double)[] figures = [("chi2", leaves.ChiSquared), ("fraction", fraction)];
        if (free is null)
        {
            return Note.Check(
                "sed-fit", passed: true,
                $"{char.ToUpperInvariant(cause[0])}{cause[1..]}. But free SEDs give no clearly better CMB.", figures);
        }

        string outcome = isCorrected
            ? Invariant($"So free SEDs give up to {100 * fraction:F0} % of the CMB map, and that part is no check of an ILC. ")
                + "The foreground maps and the stated errors are rough."
            : "Free SEDs would give a clearly better CMB, but `no-free-seds` forbids them.";
        return Note.Warning(
            "free-seds", null, $"{cause}. {outcome} Check the bandpasses and gains, or add components or channels.", figures);
    }

    private static IEnumerable<Note> Doubts(MultiFrequencySky sky, ComponentChoice choice, LeafFit fit)
    {
        MixingSeds seds = choice.Seds;
        if (fit.Conflict is { } conflict)
        {
            string outcome = fit.IsHeld
                ? "the priors are given more weight, and the parameters are rough"
                : "the maps' errors may be much too small";
            yield return Note.Warning(
                "parameter-at-limit", null,
                $"the SEDs contradict these maps: {conflict} runs to the limit of its prior. So {outcome}. Check the "
                    + "bandpasses, gains and zero levels, add components or give priors.");
        }
        if (!fit.HasConverged)
        {
            yield return Note.Warning(
                "not-converged", null,
                $"the parametric fit has not converged in {fit.Iterations} iterations: the last one moved the parameters by "
                    + Invariant($"{PrintableText.Round(fit.LastMove)} sigma. Raise `max-iterations`, or give priors."),
                ("iterations", fit.Iterations));
        }

        if (seds.Components.Length == seds.ChannelCount)
        {
            yield return Note.Warning(
                "no-freedom", null,
                "there are as many components as channels, so the parameters stay at their priors and nothing tests the SEDs. "
                    + "Add channels, or prefer a blind method.");
        }

        foreach (string name in choice.Unresolved)
        {
            yield return Note.Warning(
                "unresolved-foreground", null,
                $"the channels cannot tell {name} from the other foregrounds, so it is not fitted and may be left in the CMB.");
        }

        if (sky.Names.Zip(fit.LawErrors).Where(misfit => misfit.Second > MaxSedError).ToArray() is [_, ..] missed)
        {
            string misses = string.Join(", ", missed.Select(entry => Invariant($"{100 * entry.Second:F0} % of {entry.First}")));
            (int worst, double misfit) = fit.LawErrors.Index().MaxBy(channel => channel.Item);
            yield return Note.Warning(
                "sed-misfit", worst,
                $"the SEDs miss {misses}, so the foreground maps may be wrong. Check the frequencies, bandpasses, units and "
                    + "beams, or add components.",
                ("misfit", misfit));
        }
    }
}
