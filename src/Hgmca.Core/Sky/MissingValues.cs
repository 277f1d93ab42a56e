using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Marks as missing the pixels that hold a marker which the map's header did not declare.</summary>
internal static class MissingValues
{
    // No sky reaches this in any unit. UNSEEN does, even once it has been converted from µK to K.
    private const double MinMarker = 1e15;

    // Markers stand this far above the sky. A map that runs on into such values is in a strange unit, which serves up to a limit.
    private const double MarkerGap = 1e3, MaxValue = 1e25;

    // A marker is often stored in single precision, and typed with seven digits.
    private const double Tolerance = 5e-7;

    /// <summary>Marks the columns of one file. The warnings are the file's own, and one of markers at most.</summary>
    /// <exception cref="InvalidInputException">Their values run on to sizes that no sky has.</exception>
    public static (HealpixMap[] Maps, Note[] Notes) Mark(HealpixMap[] parts, string name, double? badValue)
    {
        (HealpixMap Map, Note? Warning)[] marked = Array.ConvertAll(parts, part => Mark(part, name, badValue));
        return (
            Array.ConvertAll(marked, part => part.Map),
            [.. Note.OfFile(parts[0].Warnings), .. marked.Select(part => part.Warning).OfType<Note>().Take(1)]);
    }

    // The warning is of a marker that nobody had named.
    private static (HealpixMap Map, Note? Warning) Mark(HealpixMap map, string name, double? badValue)
    {
        if (badValue is double bad)
        {
            map = Without(map, value => Math.Abs(value - bad) <= Tolerance * Math.Abs(bad));
        }

        if (Magnitudes.Largest(map.Values) < MinMarker)
        {
            return (map, null);
        }

        double[] huge = Array.FindAll(map.Storage, value => Math.Abs(value) >= MinMarker);
        HealpixMap sky = Without(map, value => Math.Abs(value) >= MinMarker);
        double largestSky = Magnitudes.Largest(sky.Values);
        if (largestSky > 0 && huge.Min(Math.Abs) > MarkerGap * largestSky)
        {
            return (sky, Note.Warning(
                "huge-values", null,
                Invariant($"{name}: {huge.Length} of its pixels hold values such as {huge[0]:G5}, which no sky reaches. ")
                    + "They are taken to be missing. If that is right, say so (`Channel.BadValue = "
                    + Invariant($"{huge[0]:G7}`)."),
                ("pixels", huge.Length), ("value", huge[0])));
        }

        return huge.MaxBy(Math.Abs) is double wild && Math.Abs(wild) > MaxValue
            ? throw new InvalidInputException(
                $"{name}: it holds the value {wild:G4}, which no sky reaches. Mark such pixels with NaN or UNSEEN.")
            : (map, null);
    }

    private static HealpixMap Without(HealpixMap map, Func<double, bool> isMarker) =>
        map.WithStorage(Array.ConvertAll(map.Storage, value => isMarker(value) ? double.NaN : value));
}
