namespace Hgmca.Plotting;

/// <summary>The part of a report that shows the spectra of the result over a theory.</summary>
internal static class SpectrumSection
{
    private const string BuiltIn = "the lensed ΛCDM model of Planck 2018, with r = 0";

    /// <param name="page">The report.</param>
    /// <param name="maps">A temperature, or the columns of a Stokes map.</param>
    /// <param name="model">The model that gave them, or that of any of their fields; null if it is not built in.</param>
    /// <param name="options">The mask, and any measured spectra and theory.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static void Add(
        Html page, HealpixMap[] maps, SeparationModel? model, ReportOptions options, CancellationToken cancellation)
    {
        page.Heading("Spectrum");
        bool keepsCmb = model?.Record.KeepsCmb != false && !UnitSpelling.IsComptonY(maps[0].Unit);
        if (options.Spectra is { } spectra)
        {
            AddMeasured(page, spectra, options.Theory, maps[0].Unit, keepsCmb);
            return;
        }

        int lmax = model?.Bands[^1].Lmax ?? SphericalHarmonics.DefaultLmax(maps[0].Nside);
        var quick = new QuickSpectra(maps, lmax, options.Mask, cancellation);
        if (quick.SkyFraction == 0)
        {
            page.Paragraph("The mask keeps no pixel for a spectrum.");
            return;
        }

        IReadOnlyDictionary<string, PowerSpectrum> theory = options.Theory ?? CleanedSpectra.StandardTheory(lmax);
        bool hasTheory = keepsCmb && IsInMicrokelvin(maps[0].Unit, quick.Named[0], theory);
        page.Paragraph(
            Invariant($"This is a quick look at {100 * quick.SkyFraction:F0} % of the sky. ")
            + "The beam, the noise, any residual foregrounds and the power that the mask's edge spreads to high ℓ are left in. "
            + "The bars are sample variance alone. "
            + (!hasTheory ? ""
                : $"The line is {(options.Theory is null ? BuiltIn : "the theory")}" + (model?.OutputBeam is null
                    ? ". The maps' beam was not given, so the line has none, and the points may fall below it. "
                    : ", through the same beam. "))
            + "For a measurement, ask for the debiased spectrum (`ReportOptions.Spectra`).");
        page.List(TheoryChecks.OfComparison(theory, lmax, usesB: maps.Length > 1).Select(note => note.Message));
        double[] beam = (model?.OutputBeam ?? Beam.None).ToWindow(lmax);
        double[] pixels = (model?.SkyOptions.PixelWindow == true ? Beam.PixelWindow(model.Nside) : Beam.None).ToWindow(lmax);
        foreach ((string Name, BinnedSpectrum Spectrum) named in quick.Named)
        {
            SpectrumCurve[] curves =
            [
                SpectrumCurve.WithSampleVariance("measured", named.Spectrum, quick.SkyFraction),
                .. hasTheory && theory.GetValueOrDefault(named.Name) is { } line ? [Smoothed(line)] : (SpectrumCurve[])[],
            ];
            page.Figure(curves.Plot(
                new() { Title = TitleOf(named.Name, maps[0].Unit), Unit = maps[0].Unit, LogarithmicPower = false }));
        }

        SpectrumCurve Smoothed(PowerSpectrum line) => new("theory", new PowerSpectrum(
            [.. Enumerable.Range(0, Math.Min(lmax, line.Lmax) + 1).Select(l => line[l] * Math.Pow(beam[l] * pixels[l], 2))]));
    }

    private static void AddMeasured(
        Html page, Bandpowers spectra, IReadOnlyDictionary<string, PowerSpectrum>? theory, string? unit, bool keepsCmb)
    {
        page.Paragraph(
            "The mask's coupling, the beam and the bias of the noise are removed, but no residual foregrounds. The bars "
            + "are 1σ, from sample variance and noise."
            + (keepsCmb ? $" The line is {(theory is null ? BuiltIn : "the theory")}." : ""));
        theory = keepsCmb ? theory ?? CleanedSpectra.StandardTheory(spectra.Bins[^1].Lmax) : null;
        page.List(theory is null ? [] : spectra.CheckTheory(theory).Select(note => note.Message));
        foreach (string name in ((string[])["TT", "EE", "TE", "BB"]).Intersect(spectra.Names))
        {
            page.Figure(spectra.Plot(name, theory, new() { Title = TitleOf(name, unit), Unit = unit }));
        }
    }

    private static string TitleOf(string name, string? unit) => UnitSpelling.IsComptonY(unit) ? name.Replace('T', 'y') : name;

    // Maps with no unit are in µK if their largest scales have about the theory's power.
    private static bool IsInMicrokelvin(
        string? unit, (string Name, BinnedSpectrum Spectrum) measured, IReadOnlyDictionary<string, PowerSpectrum> theory) =>
        unit is not null
            ? TemperatureUnits.MicrokelvinPer(unit) == 1
            : theory.GetValueOrDefault(measured.Name) is { } line
                && measured.Spectrum.Dl[0] / line.Dl(Math.Min(line.Lmax, measured.Spectrum.Bins[0].Lmax)) is > 0.01 and < 100;
}
