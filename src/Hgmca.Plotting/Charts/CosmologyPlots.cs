namespace Hgmca.Plotting;

/// <summary>Pictures of spectra with their errors, and of the likelihood of r.</summary>
public static class CosmologyPlots
{
    // The likelihood is drawn where it is above this fraction of its peak.
    private const double FaintestLikelihood = 1e-4;

    /// <summary>One spectrum with its 1σ errors, over any theory.</summary>
    /// <param name="spectra">The spectra.</param>
    /// <param name="name">Which, such as "TT".</param>
    /// <param name="theory">C_ℓ with no beam, by name.</param>
    /// <param name="options">The title, the unit and the axes.</param>
    public static Picture Plot(
        this Bandpowers spectra, string name, IReadOnlyDictionary<string, PowerSpectrum>? theory = null,
        SpectrumPlotOptions? options = null)
    {
        List<SpectrumCurve> curves = [new("measured", Guard.NotNull(spectra)[name], spectra.Errors(name))];
        if (theory?.GetValueOrDefault(name) is { } line)
        {
            curves.Add(new("theory", new PowerSpectrum([.. line.Values[..(Math.Min(line.Lmax, spectra.Bins[^1].Lmax) + 1)]])));

            // A wide bin's mean can lie many errors off a curved line.
            if (theory.Values.All(spectrum => spectrum.Lmax >= spectra.Bins[^1].Lmax))
            {
                curves.Add(new("theory in the bins", spectra.Expected(name, theory)));
            }
        }

        options ??= new();
        return curves.Plot(options with { Title = options.Title ?? name, LogarithmicPower = options.LogarithmicPower ?? false });
    }

    /// <summary>The likelihood of r, with its 68 % interval.</summary>
    public static Picture Plot(this TensorLikelihood likelihood)
    {
        (double R, double Likelihood)[] shown =
            [.. Guard.NotNull(likelihood).Curve.Where(point => point.Likelihood > FaintestLikelihood)];
        (double R, double Likelihood)[] within =
            [.. shown.Where(point => point.R >= likelihood.Interval.Low && point.R <= likelihood.Interval.High)];
        Series[] lines =
        [
            new("likelihood", [.. shown.Select(point => point.R)], [.. shown.Select(point => point.Likelihood)]),
            new(
                "68 % interval", [likelihood.Interval.Low, .. within.Select(point => point.R), likelihood.Interval.High],
                [0, .. within.Select(point => point.Likelihood), 0]),
            new("95 % upper limit", [likelihood.UpperLimit, likelihood.UpperLimit], [0, 1]),
        ];
        return new Chart(new("tensor-to-scalar ratio r"), new("likelihood over its peak"), lines)
            .ToPicture(Invariant($"r = {likelihood.BestFit:0.#####} ± {likelihood.Sigma:0.#####}"));
    }

    /// <summary>The BB that was fitted, over the best model and its parts.</summary>
    public static Picture PlotSpectrum(this TensorLikelihood likelihood)
    {
        double[] centres = [.. Guard.NotNull(likelihood).Spectrum.Bins.Select(bin => bin.Center)];
        SpectrumCurve[] curves =
        [
            new("measured", likelihood.Spectrum, likelihood.Errors),
            new(new("best model", centres, [.. centres.Select((_, bin) => likelihood.Parts.Values.Sum(part => part.Dl[bin]))])),
            .. likelihood.Parts.Select(part => new SpectrumCurve(new(part.Key, centres, [.. part.Value.Dl]))),
        ];
        return curves.Plot(new() { Title = "BB", Unit = TemperatureUnits.Microkelvin, LogarithmicPower = false });
    }
}
