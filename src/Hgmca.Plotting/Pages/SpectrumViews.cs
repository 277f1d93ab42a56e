namespace Hgmca.Plotting;

/// <summary>How a notebook shows the values that are functions of ℓ.</summary>
internal static class SpectrumViews
{
    /// <returns>False for a value of another kind.</returns>
    public static bool TryAdd(Html page, object value)
    {
        switch (value)
        {
            case HarmonicCoefficients alm:
                page.Paragraph($"{alm}.").Warnings(alm.Warnings).Figure(PowerSpectrum.Of(alm).Plot(new() { Unit = alm.Unit }));
                break;
            case PolarizedHarmonics alm:
                page.Paragraph($"{(alm.T is null ? "" : "T, ")}E and B: {alm.E}.")
                    .Warnings(alm.Fields.SelectMany(field => field.Warnings))
                    .Figure(PolarizedSpectra.Of(alm).Plot(new() { Unit = alm.E.Unit }));
                break;
            case HarmonicAnalysis analysis:
                page.Table(ConvergenceOf(analysis.Iterations, analysis.Residual, analysis.Error));
                return TryAdd(page, analysis.Coefficients);
            case PolarizedAnalysis analysis:
                page.Table(ConvergenceOf(analysis.Iterations, analysis.Residual, analysis.Error));
                return TryAdd(page, analysis.Coefficients);
            case PowerSpectrum spectrum:
                page.Figure(spectrum.Plot());
                break;
            case PolarizedSpectra spectra:
                page.Figure(spectra.Plot());
                break;
            case BinnedSpectrum spectrum:
                AddNumbers(page.Figure(spectrum.Plot()), spectrum.Bins, [("D_ℓ", spectrum.Dl)]);
                break;
            case BinnedPolarizedSpectra spectra:
                page.Figure(spectra.Plot());
                AddNumbers(page, spectra.EE.Bins, [.. spectra.Named.Select(pair => (pair.Name, pair.Spectrum.Dl))]);
                break;
            case Bandpowers spectra:
                AddBandpowers(page, spectra);
                break;
            case SplitSpectra spectra:
                SpectrumCurve[] curves = [new("cross", spectra.Cross), new("noise", spectra.Noise)];
                page.Warnings(spectra.Notes.Warnings()).Figure(curves.Plot());
                AddNumbers(page, spectra.Cross.Bins, [("cross", spectra.Cross.Dl), ("noise", spectra.Noise.Dl)]);
                break;
            case ChannelBandpowers spectra:
                page.Paragraph($"{spectra}. These are the spectra of each channel with itself.").Warnings(spectra.Warnings);
                AddNumbers(page, spectra.Bins, [.. spectra.Spectra.Where(spectrum => spectrum.I == spectrum.J)
                    .Select(auto => ($"{auto.Name} of {auto.I + 1}", spectra.Signal(auto.Name, auto.I, auto.J).Dl))]);
                break;
            case SpectrumEnsemble skies:
                SpectrumCurve[] means =
                    [.. skies.Names.Select(name => new SpectrumCurve(name, skies.Mean(name), skies.Scatter(name)))];
                page.Paragraph($"{skies}. The bars are their scatter.").Warnings(skies.Notes.Warnings()).Figure(means.Plot());
                AddNumbers(page, skies.Bins, [.. skies.Names.Select(name => (name, skies.Mean(name).Dl))]);
                break;
            case NullTests tests:
                page.Paragraph($"{tests}.").Table(tests.Table);
                break;
            case TensorLikelihood likelihood:
                page.Paragraph($"{likelihood}.").Warnings(likelihood.Warnings)
                    .Paragraph(Invariant($"χ²/dof = {likelihood.ChiSquared:F1}/{likelihood.DegreesOfFreedom}."))
                    .Figures([likelihood.Plot(), likelihood.PlotSpectrum()]);
                break;
            default:
                return false;
        }

        return true;
    }

    private static ResultTable ConvergenceOf(int iterations, double residual, double error) =>
        new("", ["iterations", "residual", "error"], [[iterations, residual, error]]);

    private static void AddBandpowers(Html page, Bandpowers spectra)
    {
        Picture[] pictures = [.. spectra.Names.Select(name => spectra.Plot(name))];
        page.Paragraph($"{spectra}. The bars are 1σ.").Warnings(spectra.Warnings);
        page = pictures is [var only] ? page.Figure(only) : page.Figures(pictures);
        AddNumbers(page, spectra.Bins, [.. spectra.Names.SelectMany(Columns)]);

        (string, IReadOnlyList<double>)[] Columns(string name) =>
            [(name, spectra[name].Dl), ($"σ({name})", spectra.Errors(name))];
    }

    private static void AddNumbers(Html page, IReadOnlyList<MultipoleBin> bins, (string Name, IReadOnlyList<double> Dl)[] columns)
    {
        object?[][] rows =
            [.. bins.Select((bin, i) => (object?[])[bin.Lmin, bin.Lmax, .. columns.Select(column => column.Dl[i])])];
        var table = new ResultTable("", ["first ℓ", "last ℓ", .. columns.Select(column => column.Name)], rows);
        page.Folded("D_ℓ in each bin", inside => inside.Table(table));
    }
}
