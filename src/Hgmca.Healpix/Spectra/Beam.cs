using System.Numerics.Tensors;

namespace Hgmca.Healpix;

/// <summary>An immutable axisymmetric beam, known by its transfer function B(ℓ). Equal functions are equal beams.</summary>
public sealed class Beam : IEquatable<Beam>
{
    // Calibration leaves B(0) within a few per cent of 1. A column further off is something else.
    private const double NormalizationTolerance = 0.1;

    private static readonly double s_fwhmPerSigma = Math.Sqrt(8 * Math.Log(2));

    private readonly double[]? _table;

    private Beam(Angle fwhm, double[]? table) => (Fwhm, _table) = (fwhm, table);

    /// <summary>No smoothing: B(ℓ) = 1.</summary>
    public static Beam None { get; } = new(default, null);

    /// <summary>The full width at half maximum. A table has that of the Gaussian that falls to ½ at the same ℓ.</summary>
    public Angle Fwhm { get; }

    /// <summary>The last ℓ of a table, beyond which B is zero; null for a Gaussian.</summary>
    public int? Lmax => _table?.Length - 1;

    /// <summary>The file from which it was read, for messages and headers.</summary>
    internal string? Origin { get; private init; }

    /// <summary>Whether this is a Gaussian as E and B see it.</summary>
    internal bool HasSpin { get; private init; }

    // The polarisation's own table, if its file had one.
    private Beam? Polarized { get; init; }

    /// <summary>The amplitude B(ℓ), with no unit. A spectrum is multiplied by its square.</summary>
    public double this[int l] => _table is null
        ? Math.Exp(-0.5 * Math.Max(0, Guard.AtLeast(l, 0) * (l + 1.0) - (HasSpin ? 4 : 0)) * Math.Pow(SigmaOf(Fwhm), 2))
        : _table.ElementAtOrDefault(Guard.AtLeast(l, 0));

    /// <summary>The beam B(ℓ) = exp(−ℓ(ℓ + 1)σ²/2), with σ = FWHM/√(8 ln 2).</summary>
    /// <param name="fwhm">The full width at half maximum, zero or more.</param>
    public static Beam Gaussian(Angle fwhm) =>
        fwhm.Radians >= 0 ? new(fwhm, null) : throw Guard.OutOfRange(nameof(fwhm), fwhm, $"zero or more");

    /// <summary>A beam from a copy of its values.</summary>
    /// <param name="transfer">Finite amplitudes B(ℓ) from ℓ = 0, where B is within a tenth of 1; not their squares.</param>
    public static Beam FromTable(ReadOnlySpan<double> transfer) =>
        IsNormalized(transfer) && TensorPrimitives.IsFiniteAll(transfer)
            ? new(WidthOf(transfer), transfer.ToArray())
            : throw new ArgumentException("A beam needs at least two finite values, and must start near 1.", nameof(transfer));

    /// <summary>
    /// The smoothing that comes of averaging the sky over each pixel (healpy's pixwin, for temperature), up to ℓ = 4·nside.
    /// </summary>
    public static Beam PixelWindow(int nside) => FromTable(Healpix.PixelWindow.Of(Guard.InRange(nside, 1, HealpixMap.MaxNside)));

    /// <summary>Reads B(ℓ) from text, or from a FITS binary or ASCII table.</summary>
    /// <param name="path">
    /// A file with the columns ℓ and B, or with B alone from ℓ = 0. Further columns are ignored, but for one named E, GRADIENT
    /// or POLARIZATION, which serves <see cref="ForPolarization"/> unless a column is chosen.
    /// </param>
    /// <param name="options">The extension and column; by default the first that are neither a map nor ℓ.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged, or its column does not start near 1.</exception>
    public static Beam Read(string path, FitsReadOptions? options = null)
    {
        var file = new MultipoleFile(path, options?.Extension, "a beam");
        Beam beam = From(file, options?.Column);
        return options?.Column is null && file.PolarizationColumn is { } column
            ? new(beam.Fwhm, beam._table) { Origin = path, Polarized = From(file, column) }
            : beam;
    }

    /// <summary>
    /// The beam as E and B see it. A Gaussian has ℓ(ℓ + 1) − 4 in place of ℓ(ℓ + 1), as in healpy. A table stays as it is, unless
    /// its file had a column for polarisation.
    /// </summary>
    public Beam ForPolarization() =>
        Polarized ?? (_table is null && Fwhm.Radians > 0 ? new(Fwhm, null) { HasSpin = true } : this);

    /// <summary>B(ℓ) for ℓ = 0 to <paramref name="lmax"/>.</summary>
    public double[] ToWindow(int lmax) =>
        [.. Enumerable.Range(0, Guard.InRange(lmax, 0, HarmonicCoefficients.MaxLmax) + 1).Select(l => this[l])];

    /// <inheritdoc/>
    public bool Equals(Beam? other) =>
        other is not null && HasSpin == other.HasSpin && (_table is null

            // A width that went through a header or another unit differs in its last bits.
            ? other._table is null && Math.Abs(Fwhm.Radians - other.Fwhm.Radians) <= 1e-9 * Fwhm.Radians
            : _table.AsSpan().SequenceEqual(other._table));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Beam);

    /// <inheritdoc/>
    public override int GetHashCode() => Lmax ?? -1;

    /// <summary>The width, and whether it is a table.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{(_table is null ? "" : "a table of about ")}{Fwhm.Arcminutes:G5} arcmin")
        + (HasSpin ? " in polarisation" : "");

    /// <summary>The σ of a Gaussian, in radians.</summary>
    internal static double SigmaOf(Angle fwhm) => Guard.AtLeast(fwhm.Radians, 0, nameof(fwhm)) / s_fwhmPerSigma;

    private static Beam From(MultipoleFile file, string? choice)
    {
        (int first, NamedColumn column) = file.Read(choice);

        // Tables leave out ℓ = 0 and 1, or have zeros there, where the beam is as good as flat.
        int start = Math.Max(0, column.Values.AsSpan(0, Math.Min(column.Values.Length, 3 - first)).IndexOfAnyExcept(0.0));
        double[] table = [.. Enumerable.Repeat(column.Values[start], first + start), .. column.Values.AsSpan(start)];
        return IsNormalized(table)
            ? new(WidthOf(table), table) { Origin = file.Path }
            : throw new InvalidInputException(
                $"{file.Path}: column {column.Number} is not a beam: it has {table.Length} values, from {table[0]:G4} to a peak "
                + $"of {table.Max():G4}. Give B(ell) for every ell, normalised to 1 on large scales.");
    }

    private static bool IsNormalized(ReadOnlySpan<double> table) =>
        table.Length > 1 && Math.Abs(table[0] - 1) <= NormalizationTolerance && TensorPrimitives.Max(table) <= 2;

    private static Angle WidthOf(ReadOnlySpan<double> table)
    {
        int l = 1;
        while (l < table.Length - 1 && table[l] > table[0] / 2)
        {
            l++;
        }

        // A table that drops to zero in one step counts as ½ there.
        double fall = table[l] > 0 ? Math.Min(table[l] / table[0], 1) : 0.5;
        return Angle.FromRadians(s_fwhmPerSigma * Math.Sqrt(2 * Math.Log(1 / Math.Max(fall, 1e-3)) / (l * (l + 1.0))));
    }
}
