namespace Hgmca.Simulation;

/// <summary>Draws the CMB of a simulation from the spectra that its options give.</summary>
internal static class CmbDraw
{
    /// <returns>T, or T, E and B.</returns>
    /// <exception cref="InvalidInputException">The spectra are too short, impossible, or given twice.</exception>
    public static HarmonicCoefficients[] Of(SimulationOptions options, int lmax)
    {
        int seed = RandomStream.Cmb.SeedFrom(options.Seed);
        if (options.Polarization is not { } polarization)
        {
            return [UpTo(lmax, options.CmbSpectrum ?? StandardCmb.Spectrum(lmax)).Draw(seed)];
        }

        PolarizedSpectra theory = polarization.Spectra ?? StandardCmb.Spectra(lmax, polarization.Lensing);
        if (options.CmbSpectrum is not null || theory.TT is null)
        {
            throw new InvalidInputException(
                "A polarised sky takes TT together with EE, BB and TE. Give all as its Spectra, and no CmbSpectrum.");
        }

        PowerSpectrum[] all = [.. theory.Named.Select(pair => UpTo(lmax, pair.Spectrum))];
        var bb = new PowerSpectrum(
            [.. StandardCmb.TensorB(lmax).Select((power, l) => all[2][l] + polarization.TensorToScalarRatio * power)]);
        var draw = new CorrelatedDraw(new(all[0], all[1], bb, all[3], all[4], all[5]));
        return draw.FirstImpossible is int impossible
            ? throw new InvalidInputException(
                $"Spectra: at ell = {impossible} a power is negative, or a correlation is above 1. Check their order.")
            : draw.Draw(seed, unit: null).Fields;
    }

    private static PowerSpectrum UpTo(int lmax, PowerSpectrum spectrum) => spectrum.Lmax >= lmax
        ? spectrum.UpTo(lmax)
        : throw new InvalidInputException(
            $"{spectrum.Origin ?? "CmbSpectrum"}: it ends at ell = {spectrum.Lmax}, below the band limit of {lmax}. "
            + "Give a longer spectrum, or lower lmax.");
}
