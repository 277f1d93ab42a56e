using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Brings the maps of a sky's channels into one ordering, unit and frame.</summary>
internal static class ChannelMaps
{
    // The most channels that are read and converted at one time.
    private const int AtOnce = 4;

    // No sky is this bright in any unit; such values are markers for missing data that the header did not declare.
    private const double MaxValue = 1e25;

    /// <exception cref="InvalidInputException">The maps do not fit in memory.</exception>
    public static void RequireRoom(SkyDescription sky, int mapsPerChannel) => MemoryBudget.Require(
        mapsPerChannel * (sky.MapBytes + AtOnce * MemoryBudget.MapBytes(sky.Nside)),
        $"A sky of {mapsPerChannel * sky.Maps.Count} maps at nside {sky.Nside}",
        "Downgrade the maps");

    /// <summary>Makes something of each channel, a few at a time, so that few unconverted maps are held.</summary>
    public static T[] Gather<T>(SkyDescription sky, Func<int, T> convert, CancellationToken cancellation) =>
    [
        .. Enumerable.Range(0, sky.Maps.Count).Chunk(AtOnce)
            .SelectMany(channels => ParallelLoop.Select(channels.Length, i => convert(channels[i]), cancellation)),
    ];

    /// <summary>A channel's map in RING order and in the sky's unit.</summary>
    /// <exception cref="InvalidInputException">It holds a value that no sky has.</exception>
    public static HealpixMap Convert(SkyDescription sky, int channel, HealpixMap map)
    {
        int wild = IndexOfWild(map.Values);
        return wild < 0
            ? map.Reorder(PixelOrdering.Ring).Scale(sky.MicrokelvinPerUnit[channel]).WithUnit(sky.Unit)
            : throw new InvalidInputException(
                $"{sky.Maps[channel].Name}: it holds the value {map[wild]:G4}, which no sky reaches. "
                + "Mark such pixels with NaN or UNSEEN.");
    }

    /// <summary>The frame of the channels that state one.</summary>
    /// <exception cref="InvalidInputException">They state several.</exception>
    public static CoordinateFrame SharedFrame(SkyDescription sky, CoordinateFrame[] frames)
    {
        int framed = Math.Max(0, Array.FindIndex(frames, frame => frame != CoordinateFrame.Unknown));
        return Array.FindIndex(frames, frame => frame.ConflictsWith(frames[framed])) is int other and >= 0
            ? throw new InvalidInputException(
                $"{sky.Maps[other].Name}: its frame is {frames[other]}, but that of {sky.Maps[framed].Name} is "
                + $"{frames[framed]}. Rotate all maps into one frame.")
            : frames[framed];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int IndexOfWild(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (Math.Abs(values[i]) > MaxValue)
            {
                return i;
            }
        }

        return -1;
    }
}
