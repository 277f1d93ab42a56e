using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>An immutable table of τ(ν): a channel's response to intensity at each frequency, at any overall scale.</summary>
public sealed partial class Bandpass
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

    /// <summary>Reads frequency and transmission: the first two columns of a table, or those that a text header names.</summary>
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
    public override string ToString() =>
        FormattableString.Invariant($"{_gigahertz.Length} samples around {Average(f => f):G4} GHz");

    /// <summary>Whether a nominal frequency could be this band's.</summary>
    internal bool IsAround(Frequency frequency) =>
        Math.Abs(Math.Log(Average(gigahertz => gigahertz) / frequency.Gigahertz)) < Math.Log(MostCenterRatio);

    /// <summary>∫ τ·f dν / ∫ τ dν for a function of GHz, by the trapezoid rule. A sample at ν = 0 counts as zero.</summary>
    internal double Average(Func<double, double> function) =>
        Integrate(_gigahertz, _transmission, function) / Integrate(_gigahertz, _transmission, _ => 1);

    /// <summary>The column that a header names as the frequency, or else the first; and the names in that header.</summary>
    internal static int FrequencyColumn(TextTable table, out string[] names)
    {
        names = table.Headings.LastOrDefault(words => words.Any(FrequencyName().IsMatch), []);
        return Math.Max(0, Array.FindIndex(names, FrequencyName().IsMatch));
    }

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

    [GeneratedRegex(@"^(freq|nu\b|nu_|ghz)", RegexOptions.IgnoreCase)]
    private static partial Regex FrequencyName();

    [GeneratedRegex("^(trans|resp|tau|weight)", RegexOptions.IgnoreCase)]
    private static partial Regex TransmissionName();

    private static (double[], double[]) FromText(string path)
    {
        var table = new TextTable(path);
        int first = FrequencyColumn(table, out string[] names);
        int second =
            Array.FindIndex(names, TransmissionName().IsMatch) is int named and >= 0 && named != first ? named : first + 1;
        return second < table.ColumnCount
            ? (table.Column(first), table.Column(second))
            : throw table.Error(0, "it has no column after the frequency. Give the frequency in GHz, and then the transmission.");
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
        return (
            Array.ConvertAll(columns[0].Values, value => factor * value),
            FitsFunctionReader.Choose(path, columns[1..], null).Values);
    }
}
