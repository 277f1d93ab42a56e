using System.Globalization;

namespace Hgmca.Core;

/// <summary>The compact sources that a fit found, from the highest <see cref="CompactSource.SignalToNoise"/>.</summary>
[TypeFormatterSource]
public sealed class CompactSources
{
    private readonly SkyDescription _sky;
    private readonly SourceProfile? _profile;

    internal CompactSources(SourceSubtraction? removal, SkyDescription sky, CoordinateFrame frame)
    {
        (_sky, _profile, Frame) = (sky, removal?.Profile, frame);
        double[] perUnit =
        [
            .. sky.Channels.Select(channel =>
                sky.Unit is null ? 1 : 1 / TemperatureUnits.MicrokelvinPer("Jy/sr", channel.Frequency, channel.Bandpass) ?? 1),
        ];
        Sources = [.. (removal?.Sources ?? []).Select(found => new CompactSource(found, perUnit))];
    }

    /// <summary>The sources.</summary>
    public IReadOnlyList<CompactSource> Sources { get; }

    /// <summary>The frame of their positions.</summary>
    public CoordinateFrame Frame { get; }

    /// <summary>"Jy"; or null if the maps had no unit, and fluxes are their values times steradians.</summary>
    public string? FluxUnit => _sky.Unit is null ? null : "Jy";

    /// <summary>The sources' width in the maps, as the bright ones show it; zero if there are none.</summary>
    public Angle Fwhm => _profile?.Fwhm ?? default;

    /// <summary>
    /// A RING map at the sky's nside, with 0 in a disc around each of the worst sources and 1 elsewhere. A disc ends where its
    /// source has fallen to the noise, and at least one <see cref="Fwhm"/> from its centre.
    /// </summary>
    /// <param name="leastSignalToNoise">The <see cref="CompactSource.SignalToNoise"/> from which a source is cut.</param>
    /// <param name="cancellation">Stops the work.</param>
    public HealpixMap Mask(double leastSignalToNoise = 10, CancellationToken cancellation = default)
    {
        CompactSource[] worst = [.. Sources.Where(source => source.SignalToNoise >= Guard.AtLeast(leastSignalToNoise, 0))];
        Angle[] radii =
        [
            .. worst.Select(source =>
                Angle.FromRadians(Fwhm.Radians * Math.Sqrt(Math.Log2(Math.Max(16, source.SignalToNoise))) / 2)),
        ];
        return SkyCuts.Discs(new(_sky.Nside), Frame, new(worst.Select(source => source.Position), Frame), radii, cancellation);
    }

    /// <summary>
    /// Writes a table that <see cref="SourceCatalog.Read"/> can read: as CSV if the name ends in ".csv", and otherwise as FITS.
    /// It appears whole or not at all.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Whether to replace a file, and more cards for a FITS header.</param>
    /// <param name="cancellation">Stops the write.</param>
    /// <exception cref="InvalidInputException">The file exists and may not be replaced, or its folder is absent.</exception>
    public void Write(string path, FitsWriteOptions? options = null, CancellationToken cancellation = default)
    {
        (OutputColumn[] columns, bool overwrite) = (Columns(), options?.Overwrite == true);
        if (!Guard.NotNull(path).EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
        {
            FitsCard width = new("SRCFWHM", Fwhm.Arcminutes, "[arcmin] width of the sources");
            FitsOutput.Write(path, overwrite, [], [new("SOURCES", Sources.Count, columns, [width], options)], cancellation);
            return;
        }

        AtomicFile.Write(path, overwrite, stream =>
        {
            using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            writer.WriteLine(string.Join(',', columns.Select(column => column.Name)));
            for (int row = 0; row < Sources.Count; row++)
            {
                writer.WriteLine(
                    string.Join(',', columns.Select(column => column.ValueAt(row).ToString(CultureInfo.InvariantCulture))));
            }
        });
    }

    /// <summary>How many there are, and how many are removed.</summary>
    public override string ToString() => (Sources.Count, Sources.Count(source => source.IsRemoved)) switch
    {
        (1, int removed) => $"1 compact source, which was {(removed == 0 ? "not " : "")}removed",
        (int found, 0) => $"{found} compact sources, of which none was removed",
        (int found, int removed) => $"{found} compact sources, of which {removed} {(removed == 1 ? "was" : "were")} removed",
    };

    private OutputColumn[] Columns()
    {
        (string longitude, string latitude) = Frame switch
        {
            CoordinateFrame.Galactic => ("GLON", "GLAT"),
            CoordinateFrame.Ecliptic => ("ELON", "ELAT"),
            CoordinateFrame.Equatorial => ("RA", "DEC"),
            _ => ("LON", "LAT"),
        };
        return
        [
            new(longitude, 'D', i => Sources[i].Position.Longitude.Degrees, "deg"),
            new(latitude, 'D', i => Sources[i].Position.Latitude.Degrees, "deg"),
            new("SIGNIFICANCE", 'D', i => Sources[i].Significance),
            new("SNR", 'D', i => Sources[i].SignalToNoise),
            new("INDEX", 'D', i => Sources[i].Index),
            new("DUSTY", 'J', i => Sources[i].IsDusty ? 1 : 0),
            new("GIVEN", 'J', i => Sources[i].IsGiven ? 1 : 0),
            new("REMOVED", 'J', i => Sources[i].IsRemoved ? 1 : 0),
            .. _sky.Maps.Select(
                (_, channel) => new OutputColumn($"FLUX{channel + 1}", 'D', i => Sources[i].Flux[channel], FluxUnit)),
        ];
    }
}
