namespace Hgmca.Healpix;

// Overloads that differ in their receivers cannot be mistaken for one another.
#pragma warning disable RS0026

/// <summary>
/// This library's readers and writers on streams. Each does what its namesake for a path does. A reader's name is for messages,
/// and a writer's chooses the format.
/// </summary>
/// <inheritdoc cref="Streams" path="/remarks"/>
public static class HealpixStreams
{
    /// <summary>Reads a stream as <see cref="HealpixMap.ReadFits"/> reads a file.</summary>
    public static HealpixMap ReadMap(
        this Stream stream, string name, FitsReadOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Read(stream, name, path => HealpixMap.ReadFits(path, options, cancellation), cancellation);

    /// <summary>Reads a stream as <see cref="StokesMap.ReadFits"/> reads a file.</summary>
    public static StokesMap ReadStokesMap(
        this Stream stream, string name, FitsReadOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Read(stream, name, path => StokesMap.ReadFits(path, options, cancellation), cancellation);

    /// <summary>Reads a stream as <see cref="CarMap.ReadFits"/> reads a file.</summary>
    public static CarMap ReadCarMap(
        this Stream stream, string name, FitsReadOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Read(stream, name, path => CarMap.ReadFits(path, options, cancellation), cancellation);

    /// <summary>Reads a stream as <see cref="HarmonicCoefficients.ReadFits"/> reads a file.</summary>
    public static HarmonicCoefficients ReadHarmonics(
        this Stream stream, string name, string? extension = null, CancellationToken cancellation = default) =>
        Streams.Read(stream, name, path => HarmonicCoefficients.ReadFits(path, extension, cancellation), cancellation);

    /// <summary>Reads a stream as <see cref="PolarizedHarmonics.ReadFits"/> reads a file.</summary>
    public static PolarizedHarmonics ReadPolarizedHarmonics(
        this Stream stream, string name, CancellationToken cancellation = default) =>
        Streams.Read(stream, name, path => PolarizedHarmonics.ReadFits(path, cancellation), cancellation);

    /// <summary>Reads a stream as <see cref="Beam.Read"/> reads a file.</summary>
    public static Beam ReadBeam(this Stream stream, string name, FitsReadOptions? options = null) =>
        Streams.Read(stream, name, path => Beam.Read(path, options));

    /// <summary>Reads a stream as <see cref="TransferFunction.Read"/> reads a file.</summary>
    public static TransferFunction ReadTransferFunction(this Stream stream, string name, FitsReadOptions? options = null) =>
        Streams.Read(stream, name, path => TransferFunction.Read(path, options));

    /// <summary>Reads a stream as <see cref="PowerSpectrum.Read"/> reads a file.</summary>
    public static PowerSpectrum ReadSpectrum(this Stream stream, string name, FitsReadOptions? options = null) =>
        Streams.Read(stream, name, path => PowerSpectrum.Read(path, options));

    /// <summary>Reads a stream as <see cref="PolarizedSpectra.ReadCamb"/> reads a file.</summary>
    public static PolarizedSpectra ReadCambSpectra(this Stream stream, string name) =>
        Streams.Read(stream, name, path => PolarizedSpectra.ReadCamb(path));

    /// <summary>Reads a stream as <see cref="SourceCatalog.Read"/> reads a file.</summary>
    public static SourceCatalog ReadCatalog(
        this Stream stream, string name, CatalogReadOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Read(stream, name, path => SourceCatalog.Read(path, options, cancellation), cancellation);

    /// <summary>Writes what <see cref="HealpixMap.WriteFits"/> would.</summary>
    public static void WriteFits(
        this HealpixMap map, Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Write(stream, Streams.Unnamed, path => map.WriteFits(path, options, cancellation));

    /// <summary>Writes what <see cref="StokesMap.WriteFits"/> would.</summary>
    public static void WriteFits(
        this StokesMap maps, Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Write(stream, Streams.Unnamed, path => maps.WriteFits(path, options, cancellation));

    /// <summary>Writes what <see cref="CarMap.WriteFits"/> would.</summary>
    public static void WriteFits(
        this CarMap map, Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Write(stream, Streams.Unnamed, path => map.WriteFits(path, options, cancellation));

    /// <summary>Writes what <see cref="HarmonicCoefficients.WriteFits"/> would.</summary>
    public static void WriteFits(
        this HarmonicCoefficients alm, Stream stream, FitsWriteOptions? options = null,
        CancellationToken cancellation = default) =>
        Streams.Write(stream, Streams.Unnamed, path => alm.WriteFits(path, options, cancellation));

    /// <summary>Writes what <see cref="PolarizedHarmonics.WriteFits"/> would.</summary>
    public static void WriteFits(
        this PolarizedHarmonics alm, Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Write(stream, Streams.Unnamed, path => alm.WriteFits(path, options, cancellation));

    /// <summary>Writes what <see cref="PowerSpectrum.WriteFits"/> would.</summary>
    public static void WriteFits(this PowerSpectrum spectrum, Stream stream, FitsWriteOptions? options = null) =>
        Streams.Write(stream, Streams.Unnamed, path => spectrum.WriteFits(path, options));

    /// <summary>Writes what <see cref="PowerSpectrum.WriteText"/> would.</summary>
    public static void WriteText(this PowerSpectrum spectrum, Stream stream, IEnumerable<string>? comments = null) =>
        Streams.Write(stream, Streams.Unnamed, path => spectrum.WriteText(path, overwrite: false, comments));

    /// <summary>Writes what <see cref="PolarizedSpectra.WriteFits"/> would.</summary>
    public static void WriteFits(this PolarizedSpectra spectra, Stream stream, FitsWriteOptions? options = null) =>
        Streams.Write(stream, Streams.Unnamed, path => spectra.WriteFits(path, options));

    /// <summary>Writes what <see cref="PolarizedSpectra.WriteText"/> would.</summary>
    public static void WriteText(this PolarizedSpectra spectra, Stream stream, IEnumerable<string>? comments = null) =>
        Streams.Write(stream, Streams.Unnamed, path => spectra.WriteText(path, overwrite: false, comments));

    /// <summary>Writes what <see cref="BinnedSpectrum.WriteFits"/> would.</summary>
    public static void WriteFits(this BinnedSpectrum spectrum, Stream stream, FitsWriteOptions? options = null) =>
        Streams.Write(stream, Streams.Unnamed, path => spectrum.WriteFits(path, options));

    /// <summary>Writes what <see cref="BinnedSpectrum.WriteText"/> would.</summary>
    public static void WriteText(this BinnedSpectrum spectrum, Stream stream, IEnumerable<string>? comments = null) =>
        Streams.Write(stream, Streams.Unnamed, path => spectrum.WriteText(path, overwrite: false, comments));

    /// <summary>Writes what <see cref="BinnedPolarizedSpectra.WriteFits"/> would.</summary>
    public static void WriteFits(this BinnedPolarizedSpectra spectra, Stream stream, FitsWriteOptions? options = null) =>
        Streams.Write(stream, Streams.Unnamed, path => spectra.WriteFits(path, options));

    /// <summary>Writes what <see cref="BinnedPolarizedSpectra.WriteText"/> would.</summary>
    public static void WriteText(this BinnedPolarizedSpectra spectra, Stream stream, IEnumerable<string>? comments = null) =>
        Streams.Write(stream, Streams.Unnamed, path => spectra.WriteText(path, overwrite: false, comments));

    /// <summary>Writes what <see cref="TransferFunction.WriteText"/> would.</summary>
    public static void WriteText(this TransferFunction transfer, Stream stream, int lmax) =>
        Streams.Write(stream, Streams.Unnamed, path => transfer.WriteText(path, lmax));

    /// <summary>Writes what <see cref="Bandpowers.Write"/> would under a file name.</summary>
    public static void Write(
        this Bandpowers bandpowers, Stream stream, string name, IEnumerable<string>? comments = null, bool withErrors = true) =>
        Streams.Write(stream, name, path => bandpowers.Write(path, overwrite: false, comments, withErrors));

    /// <summary>Writes what <see cref="Bandpowers.WriteCovariance"/> would under a file name.</summary>
    public static void WriteCovariance(
        this Bandpowers bandpowers, Stream stream, string name, IEnumerable<string>? comments = null) =>
        Streams.Write(stream, name, path => bandpowers.WriteCovariance(path, overwrite: false, comments));

    /// <summary>Writes what <see cref="Bandpowers.WriteWindows"/> would under a file name.</summary>
    public static void WriteWindows(
        this Bandpowers bandpowers, Stream stream, string name, IEnumerable<string>? comments = null) =>
        Streams.Write(stream, name, path => bandpowers.WriteWindows(path, overwrite: false, comments));
}
