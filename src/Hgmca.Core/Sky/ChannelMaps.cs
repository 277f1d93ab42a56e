namespace Hgmca.Core;

/// <summary>Brings the maps of a sky's channels into one ordering, unit and frame.</summary>
internal static class ChannelMaps
{
    // The most channels that are read and converted at one time. Packed ones go half as many, since each is also unpacked.
    private const int MaxAtOnce = 4;

    /// <exception cref="InvalidInputException">The maps do not fit in memory.</exception>
    public static void RequireRoom(SkyDescription sky, int mapsPerChannel) => MemoryBudget.Require(
        mapsPerChannel * (sky.HeldBytes + MaxAtOnce * MemoryBudget.MapBytes(sky.Nside)),
        $"A sky of {mapsPerChannel * sky.Maps.Count} maps at nside {sky.Nside}",
        "Downgrade the maps");

    /// <summary>Makes something of each channel, a few at a time, so that few unconverted maps are held.</summary>
    public static T[] Gather<T>(SkyDescription sky, Func<int, T> convert, CancellationToken cancellation)
    {
        var results = new T[sky.Maps.Count];
        foreach (int[] channels in Enumerable.Range(0, results.Length).Chunk(sky.IsPacked ? MaxAtOnce / 2 : MaxAtOnce))
        {
            ParallelLoop.For(channels.Length, i => results[channels[i]] = convert(channels[i]), cancellation);
            Garbage.Recycle();
        }

        return results;
    }

    /// <summary>Maps as a sky holds them, or hands them out. Whoever reads packed ones holds the only unpacked copy.</summary>
    public static HealpixMap[] Held(SkyDescription sky, HealpixMap[] parts) =>
        sky.IsPacked ? Array.ConvertAll(parts, part => part.Packed()) : parts;

    /// <summary>A channel's maps in RING order and in the sky's unit and frame, with their markers as missing pixels.</summary>
    /// <exception cref="InvalidInputException">Its values are beyond those of any sky.</exception>
    public static ConvertedChannel Convert(SkyDescription sky, int channel, HealpixMap[] parts, CancellationToken cancellation)
    {
        (HealpixMap[] marked, Note[] notes) =
            MissingValues.Mark(parts, sky.Maps[channel].Name, sky.Channels[channel].BadValue);
        HealpixMap[] converted = Array.ConvertAll(
            marked, part => part.Reorder(PixelOrdering.Ring).Scale(sky.MicrokelvinPerUnit[channel]).WithUnit(sky.Unit));

        // A rotation blurs what the fit would look for in the pixels.
        Misreading[] faults = sky.Frames.IsRotated(channel) ? PixelChecks.Of(sky, channel, converted[0]) : [];
        return new(
            Held(sky, sky.Frames.Rotate(channel, converted, cancellation)),
            [.. notes.Select(note => note with { Channel = channel }), .. faults.Select(fault => fault.ToNote(sky))]);
    }
}

/// <summary>A channel's temperature, or its Q and U, and what a user should know of how they were read.</summary>
internal sealed record ConvertedChannel(HealpixMap[] Parts, Note[] Notes);
