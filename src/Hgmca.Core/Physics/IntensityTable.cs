namespace Hgmca.Core;

/// <summary>An intensity that is tabulated against frequency.</summary>
internal sealed class IntensityTable
{
    // The far wings of a bandpass may lie outside the table.
    private const double MinCoverage = 0.999;

    private readonly string _path;
    private readonly double[] _gigahertz;
    private readonly double[] _intensity;

    /// <exception cref="InvalidInputException">The file is absent, or is not such a table.</exception>
    public IntensityTable(string path)
    {
        var table = new TextTable(_path = path);
        int first = BandpassFile.FrequencyColumn(table, out _);
        (_gigahertz, _intensity) = table.ColumnCount == 2
            ? (table.Column(first), table.Column(1 - first))
            : throw table.Error(0, $"it has {table.ColumnCount} columns. Give two: the frequency in GHz, and the intensity.");
        int direction = Math.Sign(_gigahertz[^1] - _gigahertz[0]);
        if (direction == 0 || _gigahertz.Min() <= 0
            || _gigahertz.Zip(_gigahertz.Skip(1)).Any(pair => Math.Sign(pair.Second - pair.First) != direction))
        {
            throw table.Error(
                0, "its frequencies are too few, repeated, not above zero or out of order. Give them first, in GHz.");
        }

        Array.Sort(_gigahertz, _intensity);
    }

    /// <summary>A power law between two rows of one sign, and otherwise a straight line. It is zero outside the table.</summary>
    public double At(double gigahertz)
    {
        int found = Array.BinarySearch(_gigahertz, gigahertz), above = ~found;
        if (found >= 0 || !Holds(gigahertz))
        {
            return found >= 0 ? _intensity[found] : 0;
        }

        (double low, double high) = (_intensity[above - 1], _intensity[above]);
        double t = Math.Log(gigahertz / _gigahertz[above - 1]) / Math.Log(_gigahertz[above] / _gigahertz[above - 1]);
        return Math.Sign(low) * Math.Sign(high) > 0 ? low * Math.Pow(high / low, t) : double.Lerp(low, high, t);
    }

    /// <exception cref="InvalidInputException">A channel sees frequencies outside the table.</exception>
    public void RequireCover(Frequency frequency, Bandpass? bandpass)
    {
        if (bandpass is null ? !Holds(frequency.Gigahertz) : bandpass.Average(f => Holds(f) ? 1 : 0) < MinCoverage)
        {
            throw new InvalidInputException(
                $"{_path}: it runs from {_gigahertz[0]:G4} to {_gigahertz[^1]:G4} GHz, which does not cover the channel at "
                + $"{frequency}. Extend it, and check that it is in GHz.");
        }
    }

    private bool Holds(double gigahertz) => gigahertz >= _gigahertz[0] && gigahertz <= _gigahertz[^1];
}
