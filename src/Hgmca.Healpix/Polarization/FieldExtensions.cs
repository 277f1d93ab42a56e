namespace Hgmca.Healpix;

/// <summary>The spectra of coefficients, and the fields that lists make.</summary>
public static class FieldExtensions
{
    /// <inheritdoc cref="PowerSpectrum.Of"/>
    public static PowerSpectrum Spectrum(this HarmonicCoefficients field) => PowerSpectrum.Of(field);

    /// <inheritdoc cref="PowerSpectrum.Cross"/>
    public static PowerSpectrum CrossSpectrum(this HarmonicCoefficients first, HarmonicCoefficients second) =>
        PowerSpectrum.Cross(first, second);

    /// <inheritdoc cref="PolarizedSpectra.Of"/>
    public static PolarizedSpectra Spectra(this PolarizedHarmonics fields) => PolarizedSpectra.Of(fields);

    /// <inheritdoc cref="PolarizedSpectra.Cross"/>
    public static PolarizedSpectra CrossSpectra(this PolarizedHarmonics first, PolarizedHarmonics second) =>
        PolarizedSpectra.Cross(first, second);

    /// <inheritdoc cref="StokesMap.Of"/>
    public static StokesMap ToStokesMap(this IReadOnlyList<HealpixMap> columns) => StokesMap.Of(columns);

    /// <inheritdoc cref="PolarizedHarmonics.Of"/>
    public static PolarizedHarmonics ToPolarizedHarmonics(this IReadOnlyList<HarmonicCoefficients> fields) =>
        PolarizedHarmonics.Of(fields);
}
