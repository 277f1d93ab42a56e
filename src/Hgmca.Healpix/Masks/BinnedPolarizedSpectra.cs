namespace Hgmca.Healpix;

/// <summary>The spectra of T, E and B in one set of bins.</summary>
[TypeFormatterSource]
public sealed class BinnedPolarizedSpectra : SpectrumSet<BinnedSpectrum>
{
    internal BinnedPolarizedSpectra(
        BinnedSpectrum? tt, BinnedSpectrum ee, BinnedSpectrum bb, BinnedSpectrum? te, BinnedSpectrum? tb, BinnedSpectrum eb)
        : base(tt, ee, bb, te, tb, eb)
    {
    }

    /// <summary>
    /// Writes '#' comments and then the columns ell, C_TT to C_EB, D_TT to D_EB, ell_min and ell_max. The file appears whole or
    /// not at all.
    /// </summary>
    /// <inheritdoc cref="PowerSpectrum.WriteText" path="/param"/>
    public void WriteText(string path, bool overwrite = false, IEnumerable<string>? comments = null) =>
        TextOutput.WriteTable(path, overwrite, comments ?? [], EE.Bins.Count, BinnedSpectrum.ColumnsOf(Named));

    /// <summary>Writes the columns of <see cref="WriteText"/> as a FITS table. The file appears whole or not at all.</summary>
    /// <inheritdoc cref="PowerSpectrum.WriteFits" path="/param"/>
    public void WriteFits(string path, FitsWriteOptions? options = null) =>
        BinnedSpectrum.WriteAllFits(Named, path, options ?? new());
}
