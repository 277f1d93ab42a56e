namespace Hgmca.Core;

/// <summary>Finds the <see cref="MapKind"/> of a file's maps from all that tells of it.</summary>
internal static class KindEvidence
{
    // A positive signal may have a few zeros, as one does whose minimum was subtracted.
    private const double MinZeroFraction = 0.01;

    /// <inheritdoc cref="ChannelFile.KindOf"/>
    public static (MapKind Kind, string Evidence, string? Warning) Of(
        string path, MapDescription[] columns, ReadOnlySpan<double> values)
    {
        MapDescription first = columns[0];
        if (columns.Any(column => column.Kind != first.Kind))
        {
            string kinds = string.Join(", ", columns.Select(column => $"{column.Column} is {column.Kind.InWords()}"));
            throw new InvalidInputException(
                $"{path}: its columns differ in kind ({kinds}). Convert them one at a time (`FitsReadOptions.Column`).");
        }

        bool hasCard = MapKinds.StatedIn(first.Header) is not null;
        if (hasCard || first.Kind != MapKind.Signal)
        {
            string evidence = hasCard ? "its header"
                : MapKinds.InName(first.Column) == MapKind.Signal ? "its unit"
                : "its column";

            // The weights of a separation have either sign.
            return first.Kind.Allows(values) ? (first.Kind, evidence, null)
                : first.Kind == MapKind.Weight ? (MapKind.Signal, "its values", null)
                : (MapKind.Signal, "its values",
                    $"{path}: by {evidence} it is {first.Kind.InWords()}, but it has negative values, so it is converted as a "
                    + "signal. Say what it is (`ConversionOptions.Kind`), or name a bad value (`Channel.BadValue`).");
        }

        // Images have no column, and healpy calls any column a temperature. Only an rms has the unit of a brightness.
        MapKind byName = MapKinds.InName(Path.GetFileName(path));
        bool suitsUnit = first.Car is not null || byName == MapKind.Rms || !TemperatureUnits.IsKnown(first.Unit ?? "");
        if (byName is not MapKind.Signal && first.Lmax is null && suitsUnit && byName.Allows(values))
        {
            return (byName, "its name", null);
        }

        MapKind byValues = columns.Length > 1 ? MapKind.Signal : ByValues(values, first.Unit);
        return (byValues, "its values", null);
    }

    // A mask runs from 0 to 1, or is 0 and 255. A coverage is 1 where it is not missing. Weights have a region of zeros.
    private static MapKind ByValues(ReadOnlySpan<double> values, string? unit)
    {
        (double min, double max) = MapKinds.RangeOf(values);
        (int zeros, int missing, int peaks) = (values.Count(0.0), values.Count(double.NaN), values.Count(max));
        bool isBinary = zeros + missing + peaks == values.Length;
        return (min, max) switch
        {
            (0, 1) when isBinary && zeros == 0 && missing > 0 => MapKind.Coverage,
            (0, 1) when isBinary || zeros > 0 => MapKind.Mask,
            (0, byte.MaxValue) when isBinary && zeros > 0 => MapKind.Mask,
            (0, > 0) when unit is null && zeros > MinZeroFraction * values.Length => MapKind.Weight,
            _ => MapKind.Signal,
        };
    }
}
