using System.ComponentModel;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>An immutable angular auto or cross spectrum C_ℓ from ℓ = 0, in the product of its fields' units.</summary>
[TypeFormatterSource]
[JsonConverter(typeof(PowerSpectrumJson))]
public sealed class PowerSpectrum
{
    private readonly double[] _values;

    /// <summary>Creates a spectrum from a copy of its values.</summary>
    /// <param name="values">Finite C_ℓ from ℓ = 0; not D_ℓ.</param>
    public PowerSpectrum(ReadOnlySpan<double> values) =>
        _values = TensorPrimitives.IsFiniteAll(values)
            ? values.ToArray()
            : throw new ArgumentException("A spectrum needs at least one value, and all must be finite.", nameof(values));

    /// <summary>The largest multipole ℓ.</summary>
    public int Lmax => _values.Length - 1;

    /// <summary>The ℓmax + 1 values of C_ℓ.</summary>
    public ReadOnlySpan<double> Values => _values;

    /// <summary>What was doubtful in the file from which it was read, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The file from which it was read, for messages.</summary>
    internal string? Origin { get; init; }

    /// <summary>C_ℓ.</summary>
    public double this[int l] => _values[Guard.InRange(l, 0, Lmax)];

    /// <summary>The auto spectrum Σ_m |a_ℓm|² / (2ℓ + 1).</summary>
    public static PowerSpectrum Of(HarmonicCoefficients field) => Cross(field, field);

    /// <summary>The cross spectrum Σ_m a_ℓm b*_ℓm / (2ℓ + 1), up to the lower of the two band limits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PowerSpectrum Cross(HarmonicCoefficients first, HarmonicCoefficients second)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        double[] sums = new double[Math.Min(first.Lmax, second.Lmax) + 1];
        for (int m = 0; m < sums.Length; m++)
        {
            ReadOnlySpan<Complex> a = first.Values.Slice(HarmonicCoefficients.IndexOf(first.Lmax, 0, m), sums.Length);
            ReadOnlySpan<Complex> b = second.Values.Slice(HarmonicCoefficients.IndexOf(second.Lmax, 0, m), sums.Length);
            double signsOfM = m == 0 ? 1 : 2;
            for (int l = m; l < sums.Length; l++)
            {
                sums[l] += signsOfM * (a[l].Real * b[l].Real + a[l].Imaginary * b[l].Imaginary);
            }
        }

        return new([.. sums.Select((sum, l) => sum / (2 * l + 1))]);
    }

    /// <summary>
    /// Reads a theory's TT from a table as CAMB, CLASS, healpy, NumPy or <see cref="WriteText"/> write it. The names of its
    /// columns, or else their shape, tell C_ℓ from D_ℓ. It is in µK², unless it states another unit.
    /// </summary>
    /// <returns>
    /// C_ℓ in µK², with zeros for the monopole and the dipole. Its <see cref="Warnings"/> say what was assumed.
    /// </returns>
    /// <exception cref="InvalidInputException">The file is absent, or is not such a table for every ℓ from 2.</exception>
    public static PowerSpectrum ReadCamb(string path) => new TheoryFile(path).Spectrum("TT");

    /// <summary>
    /// Reads C_ℓ from a FITS table in healpy's layout (its read_cl), or from text such as <see cref="WriteText"/> gives.
    /// </summary>
    /// <param name="path">The file. Its values are taken as they are, and multipoles before its first are zero.</param>
    /// <param name="options">The extension and column; by default the first that are neither a map nor ℓ.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged, or its column is named as D_ℓ.</exception>
    public static PowerSpectrum Read(string path, FitsReadOptions? options = null)
    {
        var file = new MultipoleFile(path, options?.Extension, "a spectrum");
        NamedColumn column = file.Choose(options?.Column, name => ColumnNames.Simplify(name) is "CL" or "CELL");
        return ColumnNames.NamesDl(column.Name)
            ? throw new InvalidInputException(
                $"{path}: its column {column.Name} is named as D_ell is. Read it as a CAMB table, or name it C_ell.")
            : new([.. new double[file.FirstMultipole(column)], .. column.Values]) { Origin = path, Warnings = file.Warnings };
    }

    /// <summary>The comment by which a written spectrum states its map's unit, so that it is read back in that.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static string UnitNote(string? mapUnit) =>
        mapUnit is null ? "C_ell is in the square of the map's unstated unit" : $"C_ell is in ({mapUnit})^2";

    /// <summary>D_ℓ/C_ℓ, but 1 for the monopole.</summary>
    internal static double Flattening(double l) => l == 0 ? 1 : l * (l + 1) / Math.Tau;

    /// <summary>
    /// <see cref="WriteFits"/> for up to six spectra of one band limit, in the order of HEALPix's files: TT, EE, BB, TE, TB
    /// and EB.
    /// </summary>
    internal static void WriteAllFits(IReadOnlyList<PowerSpectrum> spectra, string path, FitsWriteOptions? options = null)
    {
        options ??= new();
        string[] names = [spectra is [_] ? options.ColumnName : "TEMPERATURE", "GRADIENT", "CURL", "G_T", "C_T", "C_G"];
        if (Guard.NotEmpty(spectra).Count > names.Length || spectra.Any(spectrum => spectrum.Lmax != spectra[0].Lmax))
        {
            throw new ArgumentException($"A file holds at most {names.Length} spectra, of one band limit.", nameof(spectra));
        }

        OutputColumn[] columns =
            [.. spectra.Zip(names, (spectrum, name) => new OutputColumn(name, options.RealType, l => spectrum._values[l]))];
        var table = new OutputTable("SPECTRUM", spectra[0].Lmax + 1, columns, [new("MAX-LPOL", spectra[0].Lmax, "")], options);
        FitsOutput.Write(path, options.Overwrite, [], [table], CancellationToken.None);
    }

    /// <summary>D_ℓ = ℓ(ℓ + 1)·C_ℓ / 2π.</summary>
    public double Dl(int l) => l * (l + 1.0) * this[l] / Math.Tau;

    /// <summary>The spectrum up to a band limit that is at most its own.</summary>
    public PowerSpectrum UpTo(int lmax) => new(Values[..(Guard.InRange(lmax, 0, Lmax) + 1)]) { Origin = Origin };

    /// <summary>
    /// Draws a Gaussian field with this spectrum (healpy's synalm). One seed gives the same large scales at any band
    /// limit.
    /// </summary>
    /// <param name="seed">The seed.</param>
    /// <param name="unit">The field's unit, the square root of the spectrum's.</param>
    /// <exception cref="InvalidOperationException">Some C_ℓ is negative.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public HarmonicCoefficients Draw(int seed, string? unit = null)
    {
        if (Array.FindIndex(_values, power => power < 0) is int negative and >= 0)
        {
            throw new InvalidOperationException($"C_ℓ is negative at ℓ = {negative}, so no field has this spectrum.");
        }

        // The draws go by ℓ and the storage by m, so they wait until those of a few ℓ fill a cache line.
        const int DegreesAtOnce = 16;
        (var normals, Complex[] values) = (new NormalStream(seed), HarmonicCoefficients.Allocate(Lmax));
        var waiting = new Complex[DegreesAtOnce * (Lmax + 1)];
        for (int first = 0; first <= Lmax; first += DegreesAtOnce)
        {
            int end = Math.Min(Lmax + 1, first + DegreesAtOnce);
            for (int l = first; l < end; l++)
            {
                waiting[l - first] = Math.Sqrt(_values[l]) * normals.Next();
                double deviation = Math.Sqrt(_values[l] / 2);
                for (int m = 1; m <= l; m++)
                {
                    waiting[m * DegreesAtOnce + l - first] = new(deviation * normals.Next(), deviation * normals.Next());
                }
            }

            for (int m = 0; m < end; m++)
            {
                int from = Math.Max(m, first);
                waiting.AsSpan(m * DegreesAtOnce + from - first, end - from)
                    .CopyTo(values.AsSpan(HarmonicCoefficients.IndexOf(Lmax, from, m)));
            }
        }

        return new(values, Lmax, unit, CoordinateFrame.Unknown);
    }

    /// <summary>The band limit.</summary>
    public override string ToString() => $"power spectrum to lmax {Lmax}";

    /// <summary>Whether another spectrum has the same values.</summary>
    public override bool Equals(object? obj) => obj is PowerSpectrum other && Values.SequenceEqual(other.Values);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Lmax, _values[^1]);

    /// <summary>Writes a FITS table in healpy's layout (its write_cl). The file appears whole or not at all.</summary>
    /// <param name="path">The file; a name that ends in ".gz" is compressed.</param>
    /// <param name="options">The column's name, the precision, extra header cards and whether to replace a file.</param>
    public void WriteFits(string path, FitsWriteOptions? options = null) => WriteAllFits([this], path, options);

    /// <summary>Writes '#' comments and then the columns ell and C_ell. The file appears whole or not at all.</summary>
    /// <param name="path">The file.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <param name="comments">Lines for the top of the file.</param>
    public void WriteText(string path, bool overwrite = false, IEnumerable<string>? comments = null) =>
        TextOutput.WriteTable(path, overwrite, comments ?? [], Lmax + 1, [("ell", l => l), ("C_ell", l => _values[l])]);
}
