namespace Hgmca.Core;

/// <summary>An immutable table of τ(ν): a channel's response to intensity at each frequency, at any overall scale.</summary>
public sealed class Bandpass
{
    private const double GigahertzPerWavenumber = 29.9792458;

    // A nominal frequency is within some per cent of its band's centre. A mix-up of units or files is off by far more.
    private const double MostCenterRatio = 1.25;

    // Measured tables dip below zero by their noise, but no further.
    private const double MostNegativeShare = 0.05;

    private readonly double[] _gigahertz;
    private readonly double[] _transmission;

    /// <summary>Creates a bandpass from copies of its samples.</summary>
    /// <param name="gigahertz">At least two frequencies, from zero up, in rising or falling order.</param>
    /// <param name="transmission">The response at each.</param>
    public Bandpass(ReadOnlySpan<double> gigahertz, ReadOnlySpan<double> transmission)
    {
        (_gigahertz, _transmission) = ([.. gigahertz], [.. transmission]);
        if (Defect(_gigahertz, _transmission) is { } defect)
        {
            throw new ArgumentException($"This is not a bandpass: {defect}.", nameof(transmission));
        }
    }

    /// <summary>The frequencies of the samples, in GHz.</summary>
    public ReadOnlySpan<double> Gigahertz => _gigahertz;

    /// <summary>τ at each of them.</summary>
    public ReadOnlySpan<double> Transmission => _transmission;

    /// <summary>The file from which it was read, for messages and headers.</summary>
    internal string? Origin { get; private init; }

    /// <summary>Reads the first two columns of a text or FITS table: frequency and transmission.</summary>
    /// <param name="path">The file. Frequencies are in GHz, unless a FITS column states cm-1, Hz or MHz.</param>
    /// <param name="extension">The FITS extension, by name or by number from 1; by default the first table.</param>
    /// <exception cref="InvalidInputException">The file is absent, damaged or not such a table.</exception>
    public static Bandpass Read(string path, string? extension = null)
    {
        (double[] gigahertz, double[] transmission) = FitsInput.IsFits(path) ? FromFits(path, extension) : FromText(path);
        return Defect(gigahertz, transmission) is { } defect
            ? throw new InvalidInputException($"{path}: {defect}. Give the frequency in GHz first, and the transmission second.")
            : new(gigahertz, transmission) { Origin = path };
    }

    /// <summary>The number of samples, and the band's centre.</summary>
    public override string ToString() => FormattableString.Invariant($"{_gigahertz.Length} samples around {Average(f => f):G4} GHz");

    /// <summary>Whether a nominal frequency could be this band's.</summary>
    internal bool IsAround(Frequency frequency) =>
        Math.Abs(Math.Log(Average(gigahertz => gigahertz) / frequency.Gigahertz)) < Math.Log(MostCenterRatio);

    /// <summary>∫ τ·f dν / ∫ τ dν for a function of GHz, by the trapezoid rule. A sample at ν = 0 counts as zero.</summary>
    internal double Average(Func<double, double> function) =>
        Integrate(_gigahertz, _transmission, function) / Integrate(_gigahertz, _transmission, _ => 1);

    private static double Integrate(double[] gigahertz, double[] transmission, Func<double, double> function) =>
        Enumerable.Range(0, gigahertz.Length).Where(i => gigahertz[i] > 0).Sum(i =>
            function(gigahertz[i]) * transmission[i]
            * Math.Abs(gigahertz[Math.Min(i + 1, gigahertz.Length - 1)] - gigahertz[Math.Max(i - 1, 0)]) / 2);

    private static string? Defect(double[] gigahertz, double[] transmission)
    {
        int[] directions = [.. gigahertz.Zip(gigahertz.Skip(1), (a, b) => b.CompareTo(a)).Where(sign => sign != 0).Distinct()];
        return gigahertz.Length != transmission.Length || !gigahertz.Concat(transmission).All(double.IsFinite)
                ? "it needs one finite transmission for each frequency"
            : directions.Length != 1 || gigahertz.Min() < 0 ? "its frequencies are too few, negative or out of order"
            : transmission.Min() < -MostNegativeShare * transmission.Max()
                || Integrate(gigahertz, transmission, _ => 1) is not (> 0 and < double.PositiveInfinity)
                ? "its transmission is zero or negative, as decibels would be"
            : null;
    }

    private static (double[], double[]) FromText(string path)
    {
        var table = new TextTable(path);

        // Data frames are often saved with their row numbers, under no name, before the columns.
        int first = table.Headings.Any(names => names is ["", _, _, ..]) ? 1 : 0;
        return table.ColumnCount > 1
            ? (table.Column(first), table.Column(first + 1))
            : throw table.Error(0, "it has one column. Give the frequency in GHz, and then the transmission.");
    }

    private static (double[], double[]) FromFits(string path, string? extension)
    {
        NamedColumn[] columns = FitsFunctionReader.Read(path, extension, "a bandpass");
        double factor = string.Concat((columns[0].Unit ?? "GHz").Where(char.IsLetterOrDigit)).ToUpperInvariant() switch
        {
            "GHZ" => 1,
            "MHZ" => 1e-3,
            "HZ" => 1e-9,
            "CM1" or "1CM" => GigahertzPerWavenumber,
            _ => throw new InvalidInputException($"{path}: its first column is in '{columns[0].Unit}'. Give it in GHz or cm-1."),
        };
        return (Array.ConvertAll(columns[0].Values, value => factor * value), FitsFunctionReader.Choose(path, columns[1..], null).Values);
    }
}
