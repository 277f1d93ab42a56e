using Hgmca.Wavelets;

namespace Hgmca.Plotting;

/// <summary>Pictures of what a fit learned. Bands count from 0 in calls, and from 1 in pictures.</summary>
public static class ModelPlots
{
    /// <summary>
    /// Each source's whole-sky SED (its mixing column) against frequency, or against the channel if frequencies were not given.
    /// Bars span the patches of the deepest level. Unless some are negative, entries run by decades, and zeros are left out.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="band">One of its <see cref="SeparationModel.Bands"/>.</param>
    public static Picture PlotMixingColumns(this MixingModel model, int band = 0) =>
        ColumnChart(Guard.NotNull(model), band).ToPicture($"SEDs of the sources of {model.Method}{InBand(model, band)}");

    /// <summary>A map of the angle between a source's SED in each of the deepest patches and its whole-sky SED.</summary>
    /// <param name="model">The model.</param>
    /// <param name="source">The source; 0 is the CMB.</param>
    /// <param name="band">One of its <see cref="SeparationModel.Bands"/>.</param>
    /// <param name="options">How the map is drawn.</param>
    public static Picture PlotMixingVariation(this MixingModel model, int source, int band = 0, MapPlotOptions? options = null) =>
        Variation(Guard.NotNull(model), source, band).PlotMollweide((options ?? new()) with
        {
            Title = options?.Title ?? $"{SourceName(model, source, band)}{InBand(model, band)}: angle from its whole-sky SED",
            Minimum = options?.Minimum ?? (options?.Scale == ColorScale.Logarithmic ? null : 0),
        });

    /// <summary>Each channel's weight against ℓ, averaged over the sky.</summary>
    public static Picture PlotWeights(this SeparationModel model)
    {
        int[] multipoles = [.. Enumerable.Range(2, Guard.NotNull(model).Bands[^1].Lmax - 1)];
        double[][] weights = Array.ConvertAll(multipoles, model.EffectiveWeights.MeanAtMultipole);
        IEnumerable<Series> series = ChannelNames.Of(model.Record.Sky).Select((name, channel) =>
            new Series(name, [.. multipoles.Select(l => (double)l)], [.. weights.Select(all => all[channel])]));
        return new Chart(new(SpectrumPlots.Multipole, IsLogarithmic: true), new("mean weight"), [.. series])
            .ToPicture($"Channel weights of {model.Method}");
    }

    /// <summary>Each measured channel's response to the CMB against ℓ, as far as the channel is used, with bars of 1σ.</summary>
    /// <exception cref="ArgumentException">The model has no <see cref="SeparationModel.Calibration"/>.</exception>
    public static Picture PlotResponses(this SeparationModel model) => ResponseChart(Guard.NotNull(model)).ToPicture(
        "Responses to the CMB" + (model.Calibration!.IsApplied ? ", which are divided out" : ", which are not corrected"));

    /// <summary>The harmonic windows of a model's scales.</summary>
    public static Picture PlotKernels(this SeparationModel model) =>
        Windows(
            $"Scales of {Guard.NotNull(model).Method}", model.EffectiveWeights.Scales.Select(scale => scale.Window.ToArray()));

    /// <summary>The harmonic windows of a family of wavelets or needlets.</summary>
    /// <param name="kernels">The family.</param>
    /// <param name="lmax">The band limit, from 2.</param>
    public static Picture PlotKernels(this IKernelFamily kernels, int lmax) => Windows(
        $"Kernels: {kernels}", Guard.NotNull(kernels).CreateWindows(Guard.InRange(lmax, 2, HarmonicCoefficients.MaxLmax)));

    /// <summary>The loss against the sweeps.</summary>
    public static Picture Plot(this Convergence convergence)
    {
        IReadOnlyList<LossSample> history = Guard.NotNull(convergence).LossHistory;
        var loss =
            new Series("", [.. history.Select(sample => (double)sample.Sweep)], [.. history.Select(sample => sample.Loss)]);
        string ending = convergence.Reason switch
        {
            StopReason.Converged => "settled after",
            StopReason.SweepLimit => "not settled after",
            _ => "stopped at the set",
        };
        return new Chart(new("sweep"), new("loss", loss.Y.Min() > 0), [loss with { HasMarkers = history.Count < 50 }])
            .ToPicture($"Convergence: {ending} {convergence.Sweeps} sweeps");
    }

    /// <summary>A NESTED map in degrees, with a pixel for each patch.</summary>
    internal static HealpixMap Variation(MixingModel model, int source, int band)
    {
        Guard.InRange(source, 0, model.SourcesIn(band) - 1);
        double[] whole = ColumnOf(model.MixingMatrix(0, 0, band), source);
        double[] angles = [.. Leaves(model, band).Select(matrix => DegreesBetween(whole, ColumnOf(matrix, source)))];
        return new(model.Depth == 0 ? new double[12] : angles, PixelOrdering.Nested, "degrees", model.Frame);

        // Columns have unit norm, and half the chord keeps small angles accurate.
        static double DegreesBetween(double[] a, double[] b) =>
            360 * double.AsinPi(Math.Min(1, System.Numerics.Tensors.TensorPrimitives.Distance<double>(a, b) / 2));
    }

    internal static Chart ResponseChart(SeparationModel model)
    {
        const int Points = 16;
        IReadOnlyList<ChannelResponse> responses = model.Calibration?.Responses
            ?? throw new ArgumentException("The model's fit did not measure the responses.", nameof(model));
        double[] gains =
            [.. responses.Where(response => response.IsMeasured).Select(response => response.Gain).DefaultIfEmpty(1)];
        IEnumerable<Series> series =
            from channel in ChannelNames.Of(model.Record.Sky).Zip(responses).Index()
            where channel.Item.Second.IsMeasured
            let response = channel.Item.Second
            let last = model.Bands.Where(band => band.Channels.Contains(channel.Index)).DefaultIfEmpty(model.Bands[^1])
                .Max(band => band.Lmax)

            // Each channel's points are shifted a little, so that the bars do not hide one another.
            let multipoles = Enumerable.Range(0, Points)
                .Select(i => 2 + (last - 2) * (i + 0.5 * channel.Index / responses.Count) / (Points - 0.5))
                .ToArray()
            select new Series(channel.Item.First, multipoles, [.. multipoles.Select(l => response.At((int)l))])
            {
                Bars = [.. multipoles.Select(l =>
                    (response.At((int)l) - response.ErrorAt((int)l), response.At((int)l) + response.ErrorAt((int)l)))],
            };
        return new(
            new(SpectrumPlots.Multipole),
            new("measured over stated response", IsLogarithmic: gains.Min() > 0 && gains.Max() > 100 * gains.Min()),
            [.. series]);
    }

    internal static Chart ColumnChart(MixingModel model, int band)
    {
        (double[,] whole, double[][,] leaves) = (model.MixingMatrix(0, 0, band), Leaves(model, band));
        double?[] frequencies =
            model.Bands[band].Select([.. model.SkyOptions.Channels.Select(channel => channel.Frequency?.Gigahertz)]);
        bool areKnown = frequencies.All(frequency => frequency is not null);
        double[] places = [.. frequencies.Select((known, row) => areKnown ? known!.Value : model.Bands[band].Channels[row] + 1)];
        int[] rows = [.. Enumerable.Range(0, places.Length).OrderBy(row => places[row])];
        IEnumerable<Series> series = Enumerable.Range(0, whole.GetLength(1)).Select(source =>
            new Series(SourceName(model, source, band), [.. places.Order()], [.. rows.Select(row => whole[row, source])])
            {
                HasMarkers = true,
                Bars = [.. rows.Select(
                    row => (leaves.Min(mixing => mixing[row, source]), leaves.Max(mixing => mixing[row, source])))],
            });
        return new(
            areKnown
                ? new("frequency [GHz]", IsLogarithmic: true)
                : new("channel") { Marks = places.Length > 20 ? null : places },
            new("SED in thermodynamic units, normalised", IsLogarithmic: whole.Cast<double>().Min() >= 0) { Decades = 7 },
            [.. series]);
    }

    private static double[][,] Leaves(MixingModel model, int band) =>
        [.. Enumerable.Range(0, model.PatchCount(model.Depth)).Select(patch => model.MixingMatrix(model.Depth, patch, band))];

    private static double[] ColumnOf(double[,] matrix, int column) =>
        [.. Enumerable.Range(0, matrix.GetLength(0)).Select(row => matrix[row, column])];

    private static string SourceName(MixingModel model, int source, int band)
    {
        string name = model.SourceNamesIn(band)[source];
        return char.ToUpperInvariant(name[0]) + name[1..];
    }

    private static string InBand(SeparationModel model, int band) => model.Bands.Count > 1 ? $" in band {band + 1}" : "";

    // A window is zero beyond its end, unless that is the band limit.
    private static Picture Windows(string title, IEnumerable<double[]> windows)
    {
        double[][] all = [.. windows];
        int length = all.Max(window => window.Length);
        IEnumerable<Series> series = all.Select((window, scale) =>
        {
            int first = Math.Max(1, window.AsSpan().IndexOfAnyExcept(0.0) - 1), end = Math.Min(length, window.Length + 1);
            int[] multipoles = [.. Enumerable.Range(first, Math.Max(0, end - first))];
            return new Series(
                $"scale {scale + 1}", [.. multipoles.Select(l => (double)l)], [.. multipoles.Select(window.ElementAtOrDefault)]);
        });
        return new Chart(new(SpectrumPlots.Multipole, IsLogarithmic: true), new("window κ(ℓ)"), [.. series]).ToPicture(title);
    }
}
