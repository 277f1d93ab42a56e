namespace Hgmca.Core;

/// <summary>All that is known of a polarised sky without its pixels. A job can be refused from it before any is read.</summary>
/// <param name="Temperature">That of I; null if there is none.</param>
/// <param name="Polarization">That of Q and U, with the beams and noise that E and B have.</param>
internal sealed record PolarizedDescription(SkyDescription? Temperature, SkyDescription Polarization)
{
    public int FieldCount => Temperature is null ? 2 : 3;

    /// <exception cref="InvalidInputException">The maps and the options do not make a sky.</exception>
    public static PolarizedDescription Of(StokesMap[] maps, SkyOptions options)
    {
        MapLabel[] labels = [.. maps.Select((map, i) => MapLabel.Of(Guard.NotNull(map, nameof(maps)).Q, i))];
        return new(
            AllHaveI([.. labels.Zip(maps, (label, map) => (label.Name, map.I is not null))])
                ? new([.. maps.Select((map, i) => MapLabel.Of(map.I!, i))], options)
                : null,
            new(labels, options.ForPolarization()));
    }

    /// <exception cref="InvalidInputException">A header cannot be read, or the maps do not make a sky.</exception>
    public static PolarizedDescription Of(IEnumerable<string> paths, SkyOptions options, CancellationToken cancellation)
    {
        string[] files = [.. Guard.NotNull(paths)];
        SkyDescription polarization = Describe(SkyField.E);
        return new(FilesHaveI(polarization, cancellation) ? Describe(SkyField.T) : null, polarization);

        SkyDescription Describe(SkyField field) =>
            new SkyFiles(files, options, defaultUnit: null, cancellation, field).Description;
    }

    /// <summary>Whether the files that hold a sky's Q and U hold I too.</summary>
    /// <exception cref="InvalidInputException">Only some do.</exception>
    public static bool FilesHaveI(SkyDescription polarization, CancellationToken cancellation) => AllHaveI(
    [
        .. polarization.Maps.Zip(
            polarization.Channels,
            (map, channel) => (map.Name, SkyFile.Describe(map.Name, channel.Fits, stokes: true, cancellation).Length > 2)),
    ]);

    /// <summary>Reads the files that were described.</summary>
    /// <exception cref="InvalidInputException">The maps cannot be read, do not match, or do not fit in memory.</exception>
    public PolarizedSky Read(CancellationToken cancellation)
    {
        ChannelMaps.RequireRoom(Polarization, FieldCount);
        return new(this, MapOf, cancellation);

        StokesMap MapOf(int i) => StokesMap.Of(SkyFiles.ReadChannel(Polarization, i, stokes: true, cancellation));
    }

    private static bool AllHaveI((string Name, bool HasI)[] maps)
    {
        ILookup<bool, string> names = maps.ToLookup(map => map.HasI, map => map.Name);
        return names.Count < 2
            ? names.Contains(true)
            : throw new InvalidInputException(
                $"{names[false].First()}: it has no Stokes I, but {names[true].First()} has. Give I for every channel, or take Q "
                + "and U alone (`FitsReadOptions.Column = Q+U`).");
    }
}
