using System.Collections.Concurrent;
using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>
/// Immutable maps of one sky at several frequencies, with one nside, frame and thermodynamic unit. The maps must
/// already share one beam.
/// </summary>
public sealed class MultiFrequencySky
{
    /// <summary>The most channels in a sky.</summary>
    public const int MaxChannels = 64;

    // No sky is this bright in any unit; such values are markers for missing data that the header did not declare.
    private const double MaxValue = 1e25;

    private readonly ConcurrentDictionary<int, IReadOnlyList<HarmonicCoefficients>> _harmonics = new();

    /// <summary>Gathers maps into a sky, converting them to RING order and, if they have units, to µK_CMB.</summary>
    /// <param name="maps">One whole-sky map for each channel. Either all have a unit, or none has.</param>
    /// <exception cref="InvalidInputException">The maps are too few, do not match, or have missing pixels.</exception>
    public MultiFrequencySky(IEnumerable<HealpixMap> maps)
    {
        ArgumentNullException.ThrowIfNull(maps);
        HealpixMap[] given = [.. maps];
        CheckCount(given.Length);
        Names = [.. given.Select((map, i) => map.Origin ?? $"channel {i + 1}")];
        int framed = Math.Max(0, Array.FindIndex(given, map => map.Frame != CoordinateFrame.Unknown));
        for (int i = 0; i < given.Length; i++)
        {
            if ((Mismatch(given[i], given[0], Names[0]) ?? FrameMismatch(given[i], given[framed], Names[framed])
                ?? Defect(given[i])) is { } problem)
            {
                throw new InvalidInputException($"{Names[i]}: {problem}");
            }
        }

        Maps =
        [
            .. given.Select(map => (map.Unit is null ? map : map.ToMicrokelvin())
                .Reorder(PixelOrdering.Ring)
                .WithFrame(given[framed].Frame)),
        ];
    }

    /// <summary>The RING map of each channel, in <see cref="Unit"/>.</summary>
    public IReadOnlyList<HealpixMap> Maps { get; }

    /// <summary>The name of each channel: its path, if it was read from a file.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The number of channels.</summary>
    public int ChannelCount => Maps.Count;

    /// <summary>The maps' nside.</summary>
    public int Nside => Maps[0].Nside;

    /// <summary>"uK_CMB", or null if the maps had no unit and keep their own scale.</summary>
    public string? Unit => Maps[0].Unit;

    /// <summary>The maps' coordinate system, if any of them states it.</summary>
    public CoordinateFrame Frame => Maps[0].Frame;

    /// <summary>Reads the first map of each FITS file.</summary>
    /// <exception cref="InvalidInputException">A file cannot be read, or the maps do not make a sky.</exception>
    public static MultiFrequencySky Read(IEnumerable<string> paths, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(paths);
        string[] files = [.. paths];
        CheckCount(files.Length);
        return new(files.Select(file => HealpixMap.ReadFits(file, cancellation: cancellation)));
    }

    /// <summary>The channels' coefficients, kept because a model is usually applied to the sky that it fitted.</summary>
    internal IReadOnlyList<HarmonicCoefficients> Harmonics(int lmax, CancellationToken cancellation) =>
        _harmonics.GetOrAdd(lmax, _ => ChannelAnalysis.Run(Maps, lmax, cancellation));

    private static void CheckCount(int count)
    {
        if (count is < 2 or > MaxChannels)
        {
            throw new InvalidInputException(
                $"Separation needs 2 to {MaxChannels} channels, and has {count}. Give one map for each frequency.");
        }
    }

    private static string? Mismatch(HealpixMap map, HealpixMap first, string firstName) =>
        map.Nside != first.Nside
            ? $"its nside is {map.Nside}, but that of {firstName} is {first.Nside}. Bring all maps to one nside and beam."
        : (map.Unit is null) != (first.Unit is null)
            ? $"it has {UnitOf(map)}, but {firstName} has {UnitOf(first)}. State the unit (TUNIT1) of every map, or of none."
        : null;

    private static string? FrameMismatch(HealpixMap map, HealpixMap other, string otherName) =>
        map.Frame.ConflictsWith(other.Frame)
            ? $"its frame is {map.Frame}, but that of {otherName} is {other.Frame}. Rotate all maps into one frame."
            : null;

    private static string? Defect(HealpixMap map) =>
        map.Unit is not null && !TemperatureUnits.IsThermodynamic(map.Unit)
            ? TemperatureUnits.NotThermodynamic(map.Unit)
        : map.MissingCount > 0
            ? $"it has missing pixels (NaN or UNSEEN), {map.MissingCount} in all. Fill them, and mask them in the fit."
        : TensorPrimitives.MaxMagnitude(map.Values) is var extreme and (< -MaxValue or > MaxValue)
            ? $"it holds the value {extreme:G4}, which no sky reaches. Replace such pixels, and mask them in the fit."
        : null;

    private static string UnitOf(HealpixMap map) => map.Unit is null ? "no unit" : $"the unit '{map.Unit}'";
}
