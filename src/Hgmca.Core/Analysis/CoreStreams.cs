namespace Hgmca.Core;

// Overloads that differ in their receivers cannot be mistaken for one another.
#pragma warning disable RS0026

/// <summary>This library's readers and writers on streams, as in <see cref="HealpixStreams"/>.</summary>
public static class CoreStreams
{
    /// <summary>Reads a stream as <see cref="SeparationModel.ReadFits"/> reads a file.</summary>
    public static SeparationModel ReadModel(this Stream stream, string name, CancellationToken cancellation = default) =>
        Streams.Read(stream, name, path => SeparationModel.ReadFits(path, cancellation), cancellation);

    /// <summary>Reads a stream as <see cref="PolarizedModel.ReadFits"/> reads a file.</summary>
    public static PolarizedModel ReadPolarizedModel(this Stream stream, string name, CancellationToken cancellation = default) =>
        Streams.Read(stream, name, path => PolarizedModel.ReadFits(path, cancellation), cancellation);

    /// <summary>Reads a stream as <see cref="Bandpass.Read"/> reads a file.</summary>
    public static Bandpass ReadBandpass(this Stream stream, string name, string? extension = null) =>
        Streams.Read(stream, name, path => Bandpass.Read(path, extension));

    /// <summary>Reads a stream as <see cref="EmissionSpectrum.Read"/> reads a file.</summary>
    public static EmissionSpectrum ReadEmissionSpectrum(this Stream stream, string name) =>
        Streams.Read(stream, name, path => EmissionSpectrum.Read(path));

    /// <summary>Reads a stream as <see cref="HitMap.Read"/> reads a file.</summary>
    public static HealpixMap ReadHitMap(
        this Stream stream, string name, FitsReadOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Read(stream, name, path => HitMap.Read(path, options, cancellation), cancellation);

    /// <summary>Reads named streams as <see cref="MultiFrequencySky.Read"/> reads files.</summary>
    public static MultiFrequencySky ReadSky(
        this IEnumerable<(Stream Stream, string Name)> streams, SkyOptions? options = null,
        CancellationToken cancellation = default) =>
        Streams.ReadAll(streams, paths => MultiFrequencySky.Read(paths, options, cancellation), cancellation);

    /// <summary>Reads named streams as <see cref="PolarizedSky.Read"/> reads files.</summary>
    public static PolarizedSky ReadPolarizedSky(
        this IEnumerable<(Stream Stream, string Name)> streams, SkyOptions? options = null,
        CancellationToken cancellation = default) =>
        Streams.ReadAll(streams, paths => PolarizedSky.Read(paths, options, cancellation), cancellation);

    /// <summary>Writes what <see cref="PolarizedModel.WriteFits"/> would.</summary>
    public static void WriteFits(
        this PolarizedModel model, Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Write(stream, Streams.Unnamed, path => model.WriteFits(path, options, cancellation));

    /// <summary>Writes what <see cref="EffectiveWeights.WriteText"/> would.</summary>
    public static void WriteText(this EffectiveWeights weights, Stream stream, IEnumerable<string>? comments = null) =>
        Streams.Write(stream, Streams.Unnamed, path => weights.WriteText(path, overwrite: false, comments));

    /// <summary>Writes what <see cref="CompactSources.Write"/> would under a file name.</summary>
    public static void Write(
        this CompactSources sources, Stream stream, string name, FitsWriteOptions? options = null,
        CancellationToken cancellation = default) =>
        Streams.Write(stream, name, path => sources.Write(path, options, cancellation));

    /// <summary>Writes the files of <see cref="ForegroundMaps.Write"/> as a zip archive.</summary>
    public static void Write(
        this ForegroundMaps maps, Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Write(stream, Streams.Unnamed, path => maps.Write(path, options, cancellation));

    /// <summary>Writes the files of <see cref="MethodProducts.Write"/> as a zip archive.</summary>
    public static void Write(
        this MethodProducts products, Stream stream, FitsWriteOptions? options = null,
        CancellationToken cancellation = default) =>
        Streams.Write(stream, Streams.Unnamed, path => products.Write(path, options, cancellation));
}
