using System.Numerics.Tensors;
using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>An immutable axisymmetric beam, known by its transfer function B(ℓ). Equal functions are equal beams.</summary>
[JsonConverter(typeof(BeamJson))]
public sealed class Beam : IEquatable<Beam>
{
    // Calibration leaves B(0) within a few per cent of 1. A column further off is something else.
    internal const double NormalizationTolerance = 0.1;

    private static readonly double s_fwhmPerSigma = Math.Sqrt(8 * Math.Log(2));

    private readonly double[]? _table;

    private Beam(Angle fwhm, double[]? table) => (Fwhm, _table) = (fwhm, table);

    /// <summary>No smoothing: B(ℓ) = 1.</summary>
    public static Beam None { get; } = new(default, null);

    /// <summary>The full width at half maximum. A table has that of the Gaussian that falls to ½ at the same ℓ.</summary>
    public Angle Fwhm { get; }

    /// <summary>The last ℓ of a table, beyond which B is zero; null for a Gaussian.</summary>
    public int? Lmax => _table?.Length - 1;

    /// <summary>What was doubtful in the file from which it was read, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The file from which it was read, for messages and headers.</summary>
    public string? Origin { get; private init; }

    /// <summary>
    /// The same file as the first release read it: flat below its first row, and with no unnamed column for E. Models and
    /// checkpoints that were stored then know the beam in this form.
    /// </summary>
    internal Beam AsFormerlyRead { get => field ?? this; private init; }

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

    /// <summary>
    /// Reads B(ℓ) from text, or from a FITS binary or ASCII table. Multipoles 0 and 1 are extrapolated if absent.
    /// </summary>
    /// <param name="path">
    /// A file with the columns ℓ and B, or with B from ℓ = 0. A column that is named as a square, such as B_ell^2 or Planck's
    /// TT_2_TT, gives its root. One named E, GRADIENT or POLARIZATION, or the second of healpy's four, serves
    /// <see cref="ForPolarization"/> unless a column is chosen.
    /// </param>
    /// <param name="options">The extension and column; by default the first that are neither a map nor ℓ.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged, or its column does not start near 1.</exception>
    public static Beam Read(string path, FitsReadOptions? options = null) => BeamFile.Read(path, options ?? new());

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
    public override string ToString() => Width + (HasSpin ? " in polarisation" : "");

    /// <summary>The same, whatever its spin.</summary>
    internal string Width =>
        FormattableString.Invariant($"{(_table is null ? "" : "a table of about ")}{Fwhm.Arcminutes:G5} arcmin");

    /// <summary>The σ of a Gaussian, in radians.</summary>
    internal static double SigmaOf(Angle fwhm) => Guard.AtLeast(fwhm.Radians, 0, nameof(fwhm)) / s_fwhmPerSigma;

    /// <param name="path">The file.</param>
    /// <param name="table">Its beam.</param>
    /// <param name="former">The table of <see cref="AsFormerlyRead"/>.</param>
    /// <param name="warnings">What was doubtful in it.</param>
    internal static Beam FromFile(string path, double[] table, double[] former, string[] warnings) =>
        new(WidthOf(table), table) { Origin = path, Warnings = warnings, AsFormerlyRead = new(WidthOf(former), former) };

    internal Beam WithWarning(string warning) => new(Fwhm, _table)
    {
        Origin = Origin,
        Warnings = [.. Warnings, warning],
        AsFormerlyRead = AsFormerlyRead,
        Polarized = Polarized,
    };

    /// <summary>This beam with a table of its own for E and B, or with none.</summary>
    /// <param name="polarized">That table.</param>
    /// <param name="wasAlwaysRead">Whether the first release read it too.</param>
    internal Beam WithPolarized(Beam? polarized, bool wasAlwaysRead) => polarized is null ? this : new(Fwhm, _table)
    {
        Origin = Origin,
        Warnings = [.. Warnings.Union(polarized.Warnings)],
        AsFormerlyRead = AsFormerlyRead,
        Polarized = wasAlwaysRead
            ? polarized
            : new(polarized.Fwhm, polarized._table) { Origin = Origin, AsFormerlyRead = AsFormerlyRead },
    };

    internal static bool IsNormalized(ReadOnlySpan<double> table) =>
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
