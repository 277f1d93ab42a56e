namespace Hgmca.Healpix;

/// <summary>
/// The immutable coefficients of E and B, with or without those of T, in healpy's convention: Q ± iU = −Σ (E ± iB)·±2Y.
/// E and B begin at ℓ = 2, and a synthesis ignores what lies below.
/// </summary>
[TypeFormatterSource]
public sealed class PolarizedHarmonics
{
    /// <summary>Joins E and B.</summary>
    /// <exception cref="ArgumentException">They differ in band limit, frame or unit.</exception>
    public PolarizedHarmonics(HarmonicCoefficients e, HarmonicCoefficients b)
        : this(null, e, b)
    {
    }

    /// <summary>Joins T, which may be null, with E and B.</summary>
    /// <exception cref="ArgumentException">They differ in band limit or frame, or E and B differ in unit.</exception>
    public PolarizedHarmonics(HarmonicCoefficients? t, HarmonicCoefficients e, HarmonicCoefficients b)
    {
        (T, E, B) = (t, Guard.NotNull(e), Guard.NotNull(b));
        if (e.Unit != b.Unit
            || Fields.Any(set => set.Lmax != e.Lmax || Fields.Any(other => other.Frame.ConflictsWith(set.Frame))))
        {
            throw new ArgumentException(
                "T, E and B share their band limit and frame, and E and B their unit. These have "
                + $"{string.Join(" and ", Fields.Select(set => $"[{set.Lmax}, {set.Frame}, {set.Unit ?? "no unit"}]"))}.");
        }
    }

    /// <summary>The temperature, or null if there is only polarisation.</summary>
    public HarmonicCoefficients? T { get; }

    /// <summary>The E modes. Their own synthesis is a scalar map of E.</summary>
    public HarmonicCoefficients E { get; }

    /// <summary>The B modes.</summary>
    public HarmonicCoefficients B { get; }

    /// <summary>The band limit of all.</summary>
    public int Lmax => E.Lmax;

    /// <summary>A new array of T, E and B, or of E and B.</summary>
    public HarmonicCoefficients[] Fields => T is null ? [E, B] : [T, E, B];

    /// <summary>The sum; see <see cref="Add"/>.</summary>
    public static PolarizedHarmonics operator +(PolarizedHarmonics left, PolarizedHarmonics right) =>
        Guard.NotNull(left).Add(right);

    /// <summary>The difference; see <see cref="Add"/>.</summary>
    public static PolarizedHarmonics operator -(PolarizedHarmonics left, PolarizedHarmonics right) =>
        Guard.NotNull(left).Subtract(right);

    /// <summary>The coefficients with the other sign.</summary>
    public static PolarizedHarmonics operator -(PolarizedHarmonics value) => value * -1;

    /// <summary>The coefficients times a finite factor.</summary>
    public static PolarizedHarmonics operator *(PolarizedHarmonics left, double right) =>
        Of([.. Guard.NotNull(left).Fields.Select(alm => alm * right)]);

    /// <summary>The coefficients times a finite factor.</summary>
    public static PolarizedHarmonics operator *(double left, PolarizedHarmonics right) => right * left;

    /// <summary>The coefficients over a number other than zero.</summary>
    public static PolarizedHarmonics operator /(PolarizedHarmonics left, double right) => left * Guard.Reciprocal(right);

    /// <summary>Reads three tables in healpy's layout as T, E and B, or two as E and B.</summary>
    /// <param name="path">The file.</param>
    /// <param name="cancellation">Stops the read.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged, or does not hold such tables.</exception>
    public static PolarizedHarmonics ReadFits(string path, CancellationToken cancellation = default)
    {
        FitsUnit[] tables = Array.FindAll(FitsUnit.AllIn(path, cancellation), unit => unit.Header.IsOfHarmonics);
        HarmonicCoefficients[] fields = tables.Length is 2 or 3
            ? [.. tables.Select(table => HarmonicCoefficients.ReadFits(path, $"{table.Number}", cancellation))]
            : throw new InvalidInputException(
                $"{path}: it has {tables.Length} tables of coefficients. Give three, of T, E and B; or two, of E and B.");
        try
        {
            return Of(fields);
        }
        catch (ArgumentException error)
        {
            throw new InvalidInputException($"{path}: its fields do not match. {error.Message} Write them alike.", error);
        }
    }

    /// <summary>Joins T, E and B, or E and B.</summary>
    public static PolarizedHarmonics Of(IReadOnlyList<HarmonicCoefficients> fields) =>
        new(Guard.InRange(Guard.NotNull(fields).Count, 2, 3) > 2 ? fields[0] : null, fields[^2], fields[^1]);

    /// <summary>The sum of each field, as by <see cref="HarmonicCoefficients.Add"/>. It has T only if both do.</summary>
    public PolarizedHarmonics Add(PolarizedHarmonics other) =>
        new(Guard.NotNull(other).T is { } t ? T?.Add(t) : null, E + other.E, B + other.B);

    /// <summary>These less some others; see <see cref="Add"/>.</summary>
    public PolarizedHarmonics Subtract(PolarizedHarmonics other) => Add(-other);

    /// <summary>The fields convolved with a beam (healpy's smoothalm); see <see cref="Beam.ForPolarization"/>.</summary>
    public PolarizedHarmonics Smooth(Beam beam)
    {
        double[] window = Guard.NotNull(beam).ForPolarization().ToWindow(Lmax);
        return new(T?.Filter(beam.ToWindow(Lmax)), E.Filter(window), B.Filter(window));
    }

    /// <summary>
    /// Writes an extension for each field, in healpy's layout (its write_alm). The file appears whole or not at all.
    /// </summary>
    /// <inheritdoc cref="HealpixMap.WriteFits"/>
    public void WriteFits(string path, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        FitsHarmonics.Write(Fields, path, options ?? new(), cancellation);
}
