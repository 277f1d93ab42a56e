namespace Hgmca.Plotting;

/// <summary>
/// Binned auto spectra that are good enough to look at: one quadrature of the trusted pixels, divided by their fraction of the
/// sky.
/// </summary>
internal sealed class QuickSpectra
{
    // More bins show finer detail, each with more scatter.
    private const int Bins = 40;

    /// <param name="maps">A temperature, or the columns of a Stokes map.</param>
    /// <param name="lmax">The last multipole.</param>
    /// <param name="mask">A map of any nside that is above one half where the sky is trusted.</param>
    /// <param name="cancellation">Stops the work.</param>
    public QuickSpectra(HealpixMap[] maps, int lmax, HealpixMap? mask, CancellationToken cancellation)
    {
        if (mask is not null)
        {
            HealpixMap trust = SkyMask.OnGrid(mask, maps[0].Frame, maps[0].Grid);
            maps = Array.ConvertAll(maps, map => map.Mask(trust));
        }

        SkyFraction = 1 - (double)maps.Max(map => map.MissingCount) / maps[0].Grid.PixelCount;
        if (SkyFraction == 0)
        {
            return;
        }

        // A temperature's offset and dipole would ring at the mask's edge.
        maps = maps.Length == 2 ? maps : [maps[0].Subtract(maps[0].FitLeastDipole(mask: null)), .. maps[1..]];
        AnalysisOptions quick = AnalysisOptions.Healpy(iterations: 0);
        IEnumerable<(string Name, PowerSpectrum Spectrum)> spectra = maps is [{ } only]
            ? [("TT", PowerSpectrum.Of(only.ToHarmonics(lmax, quick, cancellation)))]
            : SpectrumPlots.AutoSpectra(PolarizedSpectra.Of(StokesMap.Of(maps).ToHarmonics(lmax, quick, cancellation)));
        MultipoleBin[] bins = MultipoleBin.Even(2, lmax, Math.Max(1, lmax / Bins));
        Named = [.. spectra.Select(spectrum => (spectrum.Name, Bin(spectrum.Spectrum, bins)))];
    }

    public double SkyFraction { get; }

    /// <summary>TT; or TT, EE and BB; or the last two. None if no pixel is left.</summary>
    public (string Name, BinnedSpectrum Spectrum)[] Named { get; } = [];

    private BinnedSpectrum Bin(PowerSpectrum spectrum, MultipoleBin[] bins) =>
        new(bins, Array.ConvertAll(bins, bin => bin.Multipoles.Average(spectrum.Dl) / SkyFraction));
}
