namespace Hgmca.Core;

/// <summary>
/// Internal template fitting (Fernández-Cobos et al. 2012). Differences of neighbouring channels hold no CMB, and are fitted to a
/// few other channels outside a mask. Those cleaned channels are then combined, in bins of ℓ, with the least variance.
/// </summary>
public static class SevemSolver
{
    // More cleaned channels average down the noise, but bring in brighter foregrounds and leave fewer for templates.
    private const int MaxCleaned = 3;

    // Narrower bins follow the noise more closely in ℓ. They are merged where they have too few modes.
    private const int BinWidth = 20;

    // As for the harmonic ILC: chance correlations may cancel a thousandth of the CMB's power.
    private const double ModesPerWeight = 1000;

    // Planck fits its templates on about this much of the sky.
    private const double KeptFraction = 0.8;

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static SevemModel Fit(
        MultiFrequencySky sky, SevemOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (SevemModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(SevemOptions? options = null) => (options ?? new()).ToPipeline();

    internal static SeparationModel[] Solve(FieldFit field, SevemOptions options)
    {
        // E and B must clean the same channels, to make Q and U together.
        (MultiFrequencySky sky, FitMask mask) = (field.Sky, field.Mask);
        var survey =
            new ChannelSurvey(sky, field.Channels[field.Channels.Components[0]], field.Bands[0].Lmax, field.Cancellation);
        if (options.Mask is null && survey.Faintest(KeptFraction) is { } faintest)
        {
            mask = new(sky, faintest, options.MaskedWeight);
            field.Report(
                Note.Choice("mask", $"a mask of the brightest {100 - 100 * KeptFraction:F0} % of the sky, since none was given"));
        }

        int[] cleaned = options.Cleaned.Count > 0 ? [.. options.Cleaned] : Quietest(field.Bands[0]);
        return field.EachComponent(fit =>
        {
            (BandWeights Weights, double[] Cleaning)[] bands = fit.EachBand("Templates", band => FitBand(band.With(mask)));
            return new SevemModel(
                fit.Record(), [.. bands.Select(band => band.Weights)], cleaned, [.. bands.Select(band => band.Cleaning)]);
        });

        int[] Quietest(ChannelBand band) =>
            [.. survey.ByQuiet.Intersect(band.Channels).Take(Math.Clamp((band.Channels.Count + 1) / 4, 1, MaxCleaned)).Order()];

        (BandWeights, double[]) FitBand(BandData data)
        {
            ChannelBand band = data.Band;
            int[] targets = cleaned.Intersect(band.Channels).ToArray() is [_, ..] left ? left : Quietest(band);
            (int From, int Subtract)[] templates = Templates(sky.Description, band, targets);
            data.Report(Note.Choice(
                "templates",
                $"to clean channels {string.Join(", ", targets.Select(i => i + 1))} with the templates "
                    + string.Join(", ", templates.Select(pair => $"{pair.From + 1}-{pair.Subtract + 1}"))));

            var spectra = new MaskedSpectra(data);
            Matrix<double> moments = spectra.Covariance(band.Window, ChannelBand.FirstMultipole);
            Matrix<double> rows =
                CreateMatrix.DenseOfRowVectors(targets.Select(target => Cleaning(moments, band, target, templates)));
            double[] none = new double[band.Channels.Count];
            return (
                Combined(data, spectra, rows),
                [.. cleaned
                    .SelectMany(channel => Array.IndexOf(targets, channel) is int row and >= 0 ? [.. rows.Row(row)] : none)]);
        }
    }

    // Templates leave out the cleaned channels, so that those have independent noise, unless too few others remain.
    private static (int, int)[] Templates(SkyDescription sky, ChannelBand band, int[] targets)
    {
        int[] others = [.. band.Channels.Except(targets)];
        int[] ordered = [.. (others.Length > 1 ? others : band.Channels).OrderBy(i => sky.Channels[i].Frequency?.Gigahertz ?? 0)];
        return [.. ordered.Zip(ordered.Skip(1))];
    }

    // The templates span all the differences among their channels, so a least-squares fit of them is a constrained ILC.
    private static Vector<double> Cleaning(
        Matrix<double> moments, ChannelBand band, int target, (int From, int Subtract)[] templates)
    {
        bool[] inTemplates = [.. band.Channels.Select(i => templates.Any(pair => pair.From == i || pair.Subtract == i))];
        IEnumerable<IEnumerable<double>> unused = band.Channels.Where((i, place) => !inTemplates[place] && i != target)
            .Select(template => band.Channels.Select(i => i == template ? 1.0 : 0));
        IEnumerable<double> ones = band.Channels.Select(_ => 1.0), fromTemplates = inTemplates.Select(used => used ? 1.0 : 0);
        bool isApart = !inTemplates[band.Channels.ToList().IndexOf(target)];
        return new Constraints([ones, .. unused, .. isApart ? [fromTemplates] : (IEnumerable<double>[])[]])
            .LeastVariance(moments);
    }

    private static BandWeights Combined(BandData band, MaskedSpectra spectra, Matrix<double> cleaning)
    {
        var keep = new Constraints([cleaning.EnumerateRows().Select(_ => 1.0)]);
        PatchLayout bins = PatchLayout.For(PatchLayout.Bins(BinWidth), band.Sky.Nside, [band.Band], depth: 0)[0]
            .Merged(Math.Max(1, keep.DegreesOfFreedom) * ModesPerWeight / spectra.ModeFraction);
        return new(bins, [.. bins.Scales.Select(bin => WeightField.Uniform(keep.LeastVariance(
            (cleaning * spectra.Covariance(bin.Wavelet.Window, ChannelBand.FirstMultipole)).TransposeAndMultiply(cleaning))
            * cleaning))]);
    }
}
