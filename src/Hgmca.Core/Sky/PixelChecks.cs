using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Looks at the pixels of a fit's maps for a value that marks holes, a wrong ordering, and a map given twice.</summary>
internal sealed class PixelChecks
{
    // A value marks holes if it fills this many times as many pixels as the next value. Maps that were stored as integers or
    // raised to a finer grid repeat all their values.
    private const int MarkerExcess = 12;

    // No sky's brightest pixel is this many times its typical one.
    private const double MaxContrast = 1e7;
    private const int Samples = 1001;

    public PixelChecks(ObservedMaps sky)
    {
        (SkyDescription description, HealpixMap[][] channels) = (sky.Description, sky.Channels);
        Originals =
            [.. channels.Select(maps => Array.FindIndex(channels, other => other == maps || AreEqual(maps[0], other[0])))];
        Misreading[] found =
        [
            .. ChannelMaps.Gather(
                description, i => description.Frames.IsRotated(i) ? [] : Of(description, i, sky.MapsOf(i)[0]), default)
                .SelectMany(faults => faults),
        ];
        HasMarkers = ChannelsWith(Misreading.MarkerCode).Any();
        Misordered = [.. ChannelsWith(Misreading.OrderingCode)];
        Notes =
        [
            .. from fault in found
               group fault by fault.Code into alike
               select (alike.First() with { Channels = [.. ChannelsIn(alike)] }).ToNote(description),
            .. Originals.Index().Where(entry => entry.Item != entry.Index).Select(entry => Note.Warning(
                "repeated-map", entry.Index,
                $"{description.Maps[entry.Index].Name}: channel {entry.Index + 1} has the same pixels as channel "
                    + $"{entry.Item + 1}, {description.Maps[entry.Item].Name}. Check the list of files for one that is repeated, "
                    + "and one that is left out.")),
        ];

        IEnumerable<int> ChannelsWith(string code) => ChannelsIn(found.Where(fault => fault.Code == code))
            .Concat(sky.Notes.Where(note => note.Code == code).Select(note => note.Channel!.Value));

        static IEnumerable<int> ChannelsIn(IEnumerable<Misreading> faults) => faults.SelectMany(fault => fault.Channels);
    }

    /// <summary>For each channel, the first that has the same pixels: usually itself.</summary>
    public int[] Originals { get; }

    public bool HasMarkers { get; }

    /// <summary>The channels whose headers have the wrong ordering.</summary>
    public int[] Misordered { get; }

    /// <summary>The warnings, but for those of rotated channels, which are the sky's own.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>What is wrong with one channel's RING map, in the sky's unit.</summary>
    public static Misreading[] Of(SkyDescription sky, int channel, HealpixMap map)
    {
        Misreading? misordered = OrderingTest.TrueOrdering(map) is not { } ordering ? null : new(
            Misreading.OrderingCode, [channel],
            $"it is a smooth sky only in {$"{ordering}".ToUpperInvariant()} order, and is not labelled so. Correct its header's "
                + "card ORDERING.");
        Misreading? marked = FindMarker(map) is { } marker
            ? Misreading.OfMarker([channel], marker.Value / sky.MicrokelvinPerUnit[channel], marker.Count, spoilt: "result")
            : null;
        return [.. new[] { marked, misordered }.OfType<Misreading>()];
    }

    /// <summary>Whether two maps have the same pixels. Most differ at the first, so a packed one is not unpacked.</summary>
    public static bool AreEqual(HealpixMap first, HealpixMap second)
    {
        (long pixel, long count) = (0, first.Grid.PixelCount);
        while (second.Nside == first.Nside && pixel < count && first[pixel].Equals(second[pixel]))
        {
            pixel++;
        }

        return pixel == count;
    }

    // Markers are zero, or lie at one end of a map's values.
    public static (double Value, long Count)? FindMarker(HealpixMap map)
    {
        (Tally min, Tally max, Tally nearestZero) = Count(map.Values);
        int stride = Math.Max(1, map.Values.Length / Samples);
        double[] sizes = [.. Enumerable.Range(0, map.Values.Length / stride)
            .Select(i => Math.Abs(map.Storage[i * stride])).Where(size => size > 0).Order()];
        double limit = sizes.Length > 0 ? MaxContrast * sizes[sizes.Length / 2] : double.MaxValue;
        return nearestZero is { First: 0, StandsOut: true } ? (0, nearestZero.FirstCount)
            : min.StandsOut || -min.First > limit ? (min.First, min.FirstCount)
            : max.StandsOut || -max.First > limit ? (-max.First, max.FirstCount)
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (Tally Min, Tally Max, Tally NearestZero) Count(ReadOnlySpan<double> values)
    {
        (Tally min, Tally max, Tally nearestZero) = (new(), new(), new());
        foreach (double value in values)
        {
            min.Add(value);
            max.Add(-value);
            nearestZero.Add(Math.Abs(value));
        }

        return (min, max, nearestZero);
    }

    /// <summary>The two lowest of some values, and how often each comes. NaN does not count.</summary>
    private struct Tally()
    {
        private double _second = double.MaxValue;
        private long _secondCount;

        public double First { get; private set; } = double.MaxValue;

        public long FirstCount { get; private set; }

        public readonly bool StandsOut => FirstCount > MarkerExcess * _secondCount;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(double value)
        {
            if (!(value <= _second))
            {
                return;
            }

            if (value < First)
            {
                (_second, _secondCount, First, FirstCount) = (First, FirstCount, value, 1);
            }
            else if (value == First)
            {
                FirstCount++;
            }
            else
            {
                (_second, _secondCount) = (value, value == _second ? _secondCount + 1 : 1);
            }
        }
    }
}
