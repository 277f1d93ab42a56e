namespace Hgmca.Core;

/// <summary>
/// Skies with no noise, before and after a filter that is not isotropic, such as that of a scan. It is immutable.
/// </summary>
/// <remarks>
/// The filter is taken to treat Q and U alike. What it leaks between E and B is measured if the skies have much more of one than
/// of the other. Filters also move power between bins, so the skies' spectrum should have about the shape of the maps'.
/// A channel's <see cref="Channel.Transfer"/> is undone besides.
/// </remarks>
public sealed record FilterSimulations
{
    private readonly Func<int, bool, CancellationToken, HealpixMap[]> _read;

    /// <summary>Pairs the skies in order. They need I if the channels have it.</summary>
    /// <exception cref="InvalidInputException">There are none, or more of one kind.</exception>
    public FilterSimulations(IEnumerable<StokesMap> unfiltered, IEnumerable<StokesMap> filtered)
        : this([.. Guard.NotNull(unfiltered).Select(map => map.Columns)], [.. Guard.NotNull(filtered).Select(map => map.Columns)])
    {
    }

    /// <summary>The same for a temperature.</summary>
    /// <exception cref="InvalidInputException">There are none, or more of one kind.</exception>
    public FilterSimulations(IEnumerable<HealpixMap> unfiltered, IEnumerable<HealpixMap> filtered)
        : this([.. Guard.NotNull(unfiltered).Select(map => new[] { map })],
            [.. Guard.NotNull(filtered).Select(map => new[] { map })])
    {
    }

    private FilterSimulations(HealpixMap[][] unfiltered, HealpixMap[][] filtered)
        : this(unfiltered.Length, filtered.Length, (pair, isFiltered, _) => (isFiltered ? filtered : unfiltered)[pair])
    {
    }

    private FilterSimulations(int unfiltered, int filtered, Func<int, bool, CancellationToken, HealpixMap[]> read) =>
        (Count, _read) = unfiltered == filtered && filtered > 0
            ? (filtered, read)
            : throw new InvalidInputException(
                $"There are {unfiltered} skies before the filter and {filtered} after it. Give each both ways, in one order.");

    /// <summary>The number of pairs.</summary>
    public int Count { get; }

    /// <summary>The channels that went through the filter, from 0. By default all did.</summary>
    public IReadOnlyList<int>? Channels { get; init => field = value is null ? null : [.. value]; }

    /// <summary>Pairs some FITS files in order. Each is read only when it is needed.</summary>
    /// <param name="unfiltered">The skies before the filter.</param>
    /// <param name="filtered">The same after it.</param>
    /// <param name="stokes">Whether to take I, Q and U, or Q and U, and not a temperature.</param>
    /// <exception cref="InvalidInputException">There are none, or more of one kind.</exception>
    public static FilterSimulations FromFiles(IEnumerable<string> unfiltered, IEnumerable<string> filtered, bool stokes = true)
    {
        (string[] before, string[] after) = ([.. Guard.NotNull(unfiltered)], [.. Guard.NotNull(filtered)]);
        return new(before.Length, after.Length, (pair, isFiltered, cancellation) =>
            new ChannelFile((isFiltered ? after : before)[pair], stated: null, stokes, cancellation)
                .ReadMaps(null, cancellation));
    }

    /// <summary>The maps of a sky that carry some fields, such as "TEB". They are in µK_CMB if their unit tells how.</summary>
    /// <exception cref="InvalidInputException">It cannot be read, or lacks one of them.</exception>
    internal HealpixMap[] Columns(int pair, bool isFiltered, string fields, CancellationToken cancellation)
    {
        HealpixMap[] maps = _read(pair, isFiltered, cancellation);
        string name = maps[0].Origin ?? $"{(isFiltered ? "filtered" : "unfiltered")} sky {pair + 1}";
        maps = maps.Length == fields.Length ? maps
            : maps.Length == 3 ? fields == "T" ? maps[..1] : maps[1..]
            : throw new InvalidInputException(maps.Length == 2
                ? $"{name}: it has no I, but the channels have. Simulate I too, "
                    + "or ask for no spectra of T (`BandpowerOptions.Spectra`)."
                : $"{name}: it has no Q and U, but the channels have. Simulate them too.");
        return Array.ConvertAll(maps, map =>
            (TemperatureUnits.MicrokelvinPer(map.Unit) is double factor and not 1 ? map.Scale(factor) : map).WithOrigin(name));
    }
}
