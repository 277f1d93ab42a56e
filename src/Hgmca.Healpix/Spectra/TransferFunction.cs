using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>
/// What filtering has left of each multipole of a map, besides its beam: a factor on a_ℓm with no unit, which may be zero. It is
/// immutable, and equal tables are equal functions.
/// </summary>
[JsonConverter(typeof(TransferFunctionJson))]
public sealed partial class TransferFunction : IEquatable<TransferFunction>
{
    // A filter passes about all of some scales, and amplifies none.
    private const double MinPeak = 0.1, MaxPeak = 2;

    // Factors that were measured or rounded may lie this far below zero.
    private const double Rounding = 1e-6;

    private readonly double[] _factors;

    private TransferFunction(double[] factors) => _factors = Array.ConvertAll(factors, factor => Math.Max(0, factor));

    /// <summary>The last ℓ of its table; null if it is known for every ℓ.</summary>
    public int? Lmax { get; private init; }

    /// <summary>The file from which it was read, for messages and headers.</summary>
    public string? Origin { get; private init; }

    /// <summary>What was doubtful in that file, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>The factors from ℓ = 0, of which the last holds for all higher ℓ.</summary>
    internal ReadOnlySpan<double> Factors => _factors;

    /// <summary>The factor on a_ℓm. A spectrum is multiplied by its square. Beyond a table, its last value holds.</summary>
    public double this[int l] => _factors[Math.Min(Guard.AtLeast(l, 0), _factors.Length - 1)];

    /// <summary>A function from a copy of its values.</summary>
    /// <param name="factors">The factors on a_ℓm from ℓ = 0, not their squares. None is negative, and the peak is near 1.</param>
    /// <exception cref="ArgumentException">They are not such factors.</exception>
    public static TransferFunction FromTable(ReadOnlySpan<double> factors) => Flaw([.. factors]) is { } flaw
        ? throw new ArgumentException($"This is not a transfer function: {flaw}.", nameof(factors))
        : new([.. factors]) { Lmax = factors.Length - 1 };

    /// <summary>A filter that rises as sin² from 0 at one multipole to 1 at a higher one.</summary>
    public static TransferFunction HighPass(int zeroUpTo, int oneFrom)
    {
        double width = Guard.InRange(oneFrom, Guard.AtLeast(zeroUpTo, 0) + 1, HarmonicCoefficients.MaxLmax) - zeroUpTo;
        return new([.. Enumerable.Range(0, oneFrom + 1).Select(l => (1 - double.CosPi(Math.Max(0, l - zeroUpTo) / width)) / 2)]);
    }

    /// <summary>
    /// Reads the factors from text, or from a FITS table. Multipoles 0 and 1 take the first row if they have none.
    /// </summary>
    /// <param name="path">
    /// A file with the columns ℓ and the factor on a_ℓm, or with the factors from ℓ = 0. A column that is named as a square or as
    /// a spectrum, such as T_ell^2 or EE, gives its root.
    /// </param>
    /// <param name="options">The extension and column; by default the first that are neither a map nor ℓ.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged, or a factor is negative or far above 1.</exception>
    public static TransferFunction Read(string path, FitsReadOptions? options = null)
    {
        var file = new MultipoleFile(path, options?.Extension, "a transfer function");
        NamedColumn column = file.Choose(options?.Column, isUsualName: _ => true);
        double[] table = [.. Enumerable.Repeat(column.Values[0], file.FirstMultipole(column)), .. column.Values];
        if (Flaw(table) is { } flaw)
        {
            throw new InvalidInputException(
                $"{path}: column {column.Number} is not a transfer function: {flaw}. Give the factor on a_lm for every ell, with "
                + "0 where nothing is left.");
        }

        bool isSquare = NameOfSquare().IsMatch(column.Name), isOfSpectrum = ColumnNames.FieldsOf(column.Name) is not null;
        string?[] doubts =
        [
            isOfSpectrum
                ? $"{path}: its column {column.Name} is taken as a factor on C_ell. If it is on a_lm, name it T_ell."
                : null,
            options?.Column is null && file.Functions.Length > 1
                ? $"{path}: it has {file.Functions.Length} functions, and column {column.Number} is taken, as the first."
                : null,
        ];
        return new(isSquare || isOfSpectrum ? Array.ConvertAll(table, power => Math.Sqrt(Math.Max(0, power))) : table)
        {
            Lmax = table.Length - 1,
            Origin = path,
            Warnings = [.. file.Warnings, .. doubts.OfType<string>()],
        };
    }

    /// <summary>Writes the columns ell and T_ell, from ℓ = 0 to <paramref name="lmax"/>.</summary>
    /// <exception cref="InvalidInputException">The file exists and may not be replaced, or cannot be written.</exception>
    public void WriteText(string path, int lmax, bool overwrite = false) => TextOutput.WriteTable(
        path, overwrite, ["Transfer function: the factor on a_lm"], Guard.InRange(lmax, 2, HarmonicCoefficients.MaxLmax) + 1,
        [("ell", l => l), ("T_ell", l => this[l])]);

    /// <inheritdoc/>
    public bool Equals(TransferFunction? other) => other is not null
        && Enumerable.Range(0, Math.Max(_factors.Length, other._factors.Length)).All(l => this[l] == other[l]);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as TransferFunction);

    /// <inheritdoc/>
    public override int GetHashCode() => _factors[^1].GetHashCode();

    /// <summary>Where it reaches half its peak.</summary>
    public override string ToString() => $"half from ell = {HalfPoint}";

    /// <summary>The first multipole at which it reaches half its peak.</summary>
    internal int HalfPoint => _factors.Max() / 2 is var half ? Array.FindIndex(_factors, factor => factor >= half) : 0;

    /// <summary>Whether its table ends so near a band limit that the last value can serve for the rest.</summary>
    internal bool Reaches(int lmax) => !(Lmax < 0.8 * lmax);

    /// <summary>Factors that are known to be sound, of which the last is right for all higher ℓ.</summary>
    internal static TransferFunction Unbounded(IEnumerable<double> factors) => new([.. factors]);

    /// <summary>
    /// The first multipole and the last of its longest run of factors at or above a floor; (0, −1) if there is none.
    /// </summary>
    internal (int First, int Last) PassBand(double floor, int lmax)
    {
        (int First, int Last) longest = (0, -1);
        for (int l = 0, first = 0; l <= lmax; l++)
        {
            first = this[l] < floor ? l + 1 : first;
            longest = l - first > longest.Last - longest.First ? (first, l) : longest;
        }

        return longest;
    }

    private static string? Flaw(double[] factors) =>
        factors.Length < 3 ? "it ends before ell = 2"
        : Array.FindIndex(factors, factor => !(factor >= -Rounding)) is int l and >= 0
            ? FormattableString.Invariant($"it is {factors[l]:G4} at ell = {l}, and may not be negative")
        : factors.Max() is var peak and (< MinPeak or > MaxPeak)
            ? FormattableString.Invariant($"its peak is {peak:G4}, not near 1")
        : null;

    [GeneratedRegex(@"\^\{?2|\*\*2|\u00B2|(?<![a-z])(sq|sqr|squared?|power)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex NameOfSquare();
}
