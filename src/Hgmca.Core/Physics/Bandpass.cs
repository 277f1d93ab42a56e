using System.Text.Json.Serialization;
using MathNet.Numerics.Interpolation;

namespace Hgmca.Core;

/// <summary>An immutable table of τ(ν): a channel's response to intensity at each frequency, at any overall scale.</summary>
[JsonConverter(typeof(BandpassJson))]
public sealed class Bandpass
{
    // A nominal frequency is within some per cent of its band's centre. A mix-up of units or files is off by far more.
    private const double MaxCenterRatio = 1.25;

    // Measured tables dip below zero by their noise, but no further.
    private const double MaxNegativeFraction = 0.05;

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

    /// <summary>What was doubtful in the file from which it was read, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>The file from which it was read, for messages and headers.</summary>
    internal string? Origin { get; private init; }

    private BandpassFile.Samples? Source { get; init; }

    /// <summary>Reads frequency and transmission: the first two columns of a table, or those that a text header names.</summary>
    /// <param name="path">The file. Frequencies are in GHz, unless it names cm⁻¹ or wavenumbers, Hz, MHz or THz.</param>
    /// <param name="extension">The FITS extension, by name or by number from 1; by default the first table.</param>
    /// <exception cref="InvalidInputException">The file is absent, damaged or not such a table.</exception>
    public static Bandpass Read(string path, string? extension = null)
    {
        BandpassFile.Samples samples = BandpassFile.Read(path, extension);
        return Of(path, samples, samples.Unit, []);
    }

    /// <summary>The number of samples, and the band's centre.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{_gigahertz.Length} samples around {Average(f => f):G4} GHz");

    /// <summary>Whether another bandpass has the same samples.</summary>
    public override bool Equals(object? obj) =>
        obj is Bandpass other && Gigahertz.SequenceEqual(other.Gigahertz) && Transmission.SequenceEqual(other.Transmission);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(_gigahertz.Length, _gigahertz[0]);

    /// <summary>The cause and the remedy if a map's nominal frequency cannot be this band's; otherwise null.</summary>
    internal string? Mismatch(Frequency nominal) => IsAround(nominal)
        ? null
        : $"its frequency is {nominal}, but {Origin ?? "its bandpass"} has {this}. Check the file, and that it is in GHz.";

    /// <summary>
    /// This band; or if its file left the unit open, and only another puts it at a frequency, the band in that unit.
    /// </summary>
    internal Bandpass InUnitThatSuits(Frequency? frequency) =>
        Source is { IsUnitCertain: false } source && frequency is not null && !IsAround(frequency)
        && BandpassFile.Units.FirstOrDefault(
            candidate => IsAround(frequency, candidate.Gigahertz / source.Unit.Gigahertz)) is { } unit
            ? Of(Origin!, source, unit, unit.Gigahertz == 1 ? [] :
            [
                $"{Origin}: its first column is taken to be in {unit.Name}, which puts the band at {frequency}. If it is another "
                + "channel's band in GHz, give the right file; if not, name the unit in a header.",
            ])
            : this;

    /// <summary>∫ τ·f dν / ∫ τ dν for a function of GHz, by the trapezoid rule. A sample at ν = 0 counts as zero.</summary>
    internal double Average(Func<double, double> function) =>
        Integrate(_gigahertz, _transmission, function) / Integrate(_gigahertz, _transmission, _ => 1);

    /// <summary>τ / ∫ τ dν at a frequency, in 1/GHz: the <see cref="Average"/> of a narrow line of unit area.</summary>
    internal double DensityAt(double gigahertz) =>
        gigahertz < _gigahertz.Min() || gigahertz > _gigahertz.Max() ? 0
        : Math.Max(0, LinearSpline.Interpolate(_gigahertz, _transmission).Interpolate(gigahertz))
            / Integrate(_gigahertz, _transmission, _ => 1);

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
            : transmission.Min() < -MaxNegativeFraction * transmission.Max()
                || Integrate(gigahertz, transmission, _ => 1) is not (> 0 and < double.PositiveInfinity)
                ? "its transmission is zero or negative, as decibels would be"
            : null;
    }

    private bool IsAround(Frequency frequency, double scale = 1) =>
        Math.Abs(Math.Log(scale * Average(gigahertz => gigahertz) / frequency.Gigahertz)) < Math.Log(MaxCenterRatio);

    private static Bandpass Of(string path, BandpassFile.Samples samples, BandpassFile.FrequencyUnit unit, string[] warnings)
    {
        double[] gigahertz = Array.ConvertAll(samples.Axis, value => unit.Gigahertz * value);
        return Defect(gigahertz, samples.Transmission) is { } defect
            ? throw new InvalidInputException($"{path}: {defect}. Give the frequency in GHz first, and the transmission second.")
            : new(gigahertz, samples.Transmission)
            {
                Origin = path,
                Source = samples,
                Warnings = [.. samples.Warnings, .. warnings],
            };
    }
}
