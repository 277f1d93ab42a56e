namespace Hgmca.Healpix;

/// <summary>The C_ℓ of T, E and B, from ℓ = 0 to one band limit.</summary>
[TypeFormatterSource]
public sealed class PolarizedSpectra : SpectrumSet<PowerSpectrum>
{
    /// <summary>Joins spectra. A cross spectrum that is not given is zero.</summary>
    /// <param name="tt">TT; null for polarisation alone.</param>
    /// <param name="ee">EE.</param>
    /// <param name="bb">BB.</param>
    /// <param name="te">TE.</param>
    /// <param name="tb">TB.</param>
    /// <param name="eb">EB.</param>
    /// <exception cref="ArgumentException">The band limits differ, or TE or TB comes without TT.</exception>
    public PolarizedSpectra(
        PowerSpectrum? tt,
        PowerSpectrum ee,
        PowerSpectrum bb,
        PowerSpectrum? te = null,
        PowerSpectrum? tb = null,
        PowerSpectrum? eb = null)
        : base(tt, Guard.NotNull(ee), Guard.NotNull(bb), te ?? ZeroLike(tt), tb ?? ZeroLike(tt), eb ?? ZeroLike(ee))
    {
        if ((tt is null && (te ?? tb) is not null) || Named.Any(pair => pair.Spectrum.Lmax != ee.Lmax))
        {
            throw new ArgumentException("The spectra need one band limit, and TE and TB need TT.");
        }
    }

    /// <summary>The largest multipole ℓ.</summary>
    public int Lmax => EE.Lmax;

    /// <summary>The spectra of one sky (healpy's alm2cl).</summary>
    public static PolarizedSpectra Of(PolarizedHarmonics fields) => Cross(fields, fields);

    /// <summary>
    /// The cross spectra of two skies. As in healpy, TE is the first one's T with the second one's E, and so on.
    /// </summary>
    public static PolarizedSpectra Cross(PolarizedHarmonics first, PolarizedHarmonics second)
    {
        HarmonicCoefficients? t = Guard.NotNull(second).T is null ? null : Guard.NotNull(first).T;
        return new(
            WithT(second.T),
            PowerSpectrum.Cross(Guard.NotNull(first).E, second.E),
            PowerSpectrum.Cross(first.B, second.B),
            WithT(second.E),
            WithT(second.B),
            PowerSpectrum.Cross(first.E, second.B));

        PowerSpectrum? WithT(HarmonicCoefficients? other) => t is null ? null : PowerSpectrum.Cross(t, other!);
    }

    /// <summary>
    /// Reads a theory's spectra, as <see cref="PowerSpectrum.ReadCamb"/> reads its TT. The columns are found by their names.
    /// With no names they are TT, EE, BB and TE, or in CAMB's tables of scalars TT, EE and TE.
    /// </summary>
    /// <inheritdoc cref="PowerSpectrum.ReadCamb"/>
    public static PolarizedSpectra ReadCamb(string path)
    {
        (PowerSpectrum tt, PowerSpectrum ee, PowerSpectrum? bb, PowerSpectrum? te) = new TheoryFile(path).Polarized();
        var spectra = new PolarizedSpectra(tt, ee, bb ?? ZeroLike(tt), te);
        return new CorrelatedDraw(spectra).FirstImpossible is int l
            ? throw new InvalidInputException(
                $"{path}: at ell = {l}, TE is larger than TT and EE allow. {TheoryFile.NameTheColumns}")
            : spectra;
    }

    /// <summary>The spectra up to a band limit that is at most theirs.</summary>
    public PolarizedSpectra UpTo(int lmax) =>
        new(TT?.UpTo(lmax), EE.UpTo(lmax), BB.UpTo(lmax), TE?.UpTo(lmax), TB?.UpTo(lmax), EB.UpTo(lmax));

    /// <summary>
    /// Draws Gaussian T, E and B with these spectra and correlations (healpy's synalm). T is what
    /// <see cref="PowerSpectrum.Draw"/> gives for TT with the same seed.
    /// </summary>
    /// <param name="seed">The seed.</param>
    /// <param name="unit">The fields' unit, the square root of the spectra's.</param>
    /// <exception cref="InvalidOperationException">A power is negative, or a correlation is above 1.</exception>
    public PolarizedHarmonics Draw(int seed, string? unit = null) => new CorrelatedDraw(this).Draw(seed, unit);

    /// <summary>
    /// Writes a FITS table in the layout of HEALPix's anafast: TT, EE, BB, TE, TB and EB, with zeros for those that are absent.
    /// </summary>
    /// <inheritdoc cref="PowerSpectrum.WriteFits" path="/param"/>
    public void WriteFits(string path, FitsWriteOptions? options = null) =>
        PowerSpectrum.WriteAllFits([TT ?? ZeroLike(EE), EE, BB, TE ?? ZeroLike(EE), TB ?? ZeroLike(EE), EB], path, options);

    /// <summary>
    /// Writes '#' comments and then the columns ell, C_TT, C_EE, C_BB, C_TE, C_TB and C_EB, or those that there are.
    /// </summary>
    /// <inheritdoc cref="PowerSpectrum.WriteText" path="/param"/>
    public void WriteText(string path, bool overwrite = false, IEnumerable<string>? comments = null) => TextOutput.WriteTable(
        path,
        overwrite,
        comments ?? [],
        Lmax + 1,
        [("ell", l => l), .. Named.Select(pair => ($"C_{pair.Name}", (Func<int, double>)(l => pair.Spectrum[l])))]);

    [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(other))]
    private static PowerSpectrum? ZeroLike(PowerSpectrum? other) => other is null ? null : new(new double[other.Lmax + 1]);
}
