using System.Text.RegularExpressions;

namespace Hgmca.Plotting;

/// <summary>
/// A table of spectra to draw: ours, healpy's, CAMB's with its header, or points with errors as Planck publishes them. A column's
/// name tells C_ℓ from D_ℓ.
/// </summary>
internal sealed partial class SpectrumTable
{
    private static readonly string[] s_autoSpectra = ["TT", "EE", "BB"];

    private readonly MultipoleFile _file;
    private readonly NamedColumn[] _chosen;
    private readonly double[] _multipoles;

    /// <exception cref="InvalidInputException">The file is not such a table, or has not the column.</exception>
    public SpectrumTable(string path, FitsReadOptions options)
    {
        _file = new(path, options.Extension, "a spectrum");
        NamedColumn[] named = options.Column is not null ? [] : [.. s_autoSpectra.Select(Find).OfType<NamedColumn>()];
        _chosen = named.Length > 0 ? [.. named.Select(Finite)] : [_file.Choose(options.Column, _ => false)];
        _multipoles = _file.Multipoles is { Name: not "" } listed ? Finite(listed).Values
            : [.. Enumerable.Range(_file.FirstMultipole(_chosen[0]), _chosen[0].Values.Length).Select(l => (double)l)];
        if (!_multipoles.SequenceEqual(_multipoles.Order()) || _chosen.Any(column => column.Values.Length != _multipoles.Length))
        {
            throw new InvalidInputException($"{path}: its multipoles do not rise, one for each value. Sort its rows.");
        }
    }

    public IEnumerable<string> Warnings => _file.Warnings.Concat(_chosen[0] is { Name: "" } unnamed && _file.Columns.Count > 1
        ? [$"{_file.Path}: column {unnamed.Number} has no name, and is taken as C_ell. "
            + "Give a CAMB table with `SpectrumFiles.AddTheory`."]
        : []);

    /// <param name="name">What to call the table.</param>
    /// <param name="skyFraction">If given, bins have bars for their sample variance on this fraction of the sky.</param>
    public IEnumerable<UnitCurve> Curves(string name, double? skyFraction) =>
        from column in _chosen
        where _chosen.Length == 1 || column.Values.Any(value => value != 0)
        let fields = FieldsOf(column)
        let label = _chosen.Length == 1 && fields == "TT" ? name : $"{name} {fields}"
        select new UnitCurve(new(SeriesOf(label, column, skyFraction)), _file.MapUnit, fields);

    private static bool IsError(NamedColumn column) => ErrorName().IsMatch(ColumnNames.Simplify(column.Name));

    /// <summary>0 if an error is named as the lower, 1 as the upper, and null if its name does not say.</summary>
    private static int? SideOf(NamedColumn error) => Lower().IsMatch(error.Name) ? 0 : Upper().IsMatch(error.Name) ? 1 : null;

    [GeneratedRegex("^D[CD](L|ELL)|ERR|^SIG|SIGMA|^STD|^UNC")]
    private static partial Regex ErrorName();

    [GeneratedRegex(@"^-|-$|down|low|minus|neg|(lo|dn|min|_m)$", RegexOptions.IgnoreCase)]
    private static partial Regex Lower();

    [GeneratedRegex(@"^\+|\+$|up|high|plus|pos|(hi|max|_p)$", RegexOptions.IgnoreCase)]
    private static partial Regex Upper();

    [GeneratedRegex("(?<![A-Za-z])(TT|EE|BB|TE|TB|EB)(?![A-Za-z])|^(TT|EE|BB|TE|TB|EB)(?=(LO|HI)L)")]
    private static partial Regex FieldsInName();

    // Planck calls the column D_ELL, and gives the fields in the name of the extension or the file.
    private string FieldsOf(NamedColumn column) => ColumnNames.FieldsOf(column.Name)
        ?? new[] { _file.TableName, Path.GetFileName(_file.Path) }
            .Select(name => FieldsInName().Matches(name) is [Match only] ? only.Value : null)
            .FirstOrDefault(fields => fields is not null)
        ?? "TT";

    // A name with no fields stands for TT.
    private NamedColumn? Find(string fields) => _file.Power(name =>
        (ColumnNames.FieldsOf(name) ?? (ColumnNames.StatesDl(name) || ColumnNames.StatesCl(name) ? "TT" : null)) == fields);

    private NamedColumn Finite(NamedColumn column) => FitsFunctionReader.Choose(_file.Path, [column], choice: null);

    /// <summary>
    /// The lower and the upper error of a column, one column for both, or none. Unnamed sides come in that order.
    /// </summary>
    private NamedColumn[] ErrorsOf(NamedColumn column)
    {
        NamedColumn[] errors = [.. _file.Functions.Where(other => other.Number > column.Number).TakeWhile(IsError)];
        errors = errors.Length == 0 && _file.Functions.Count(other => !IsError(other)) == 1 && !IsError(column)
            ? Array.FindAll(_file.Functions, IsError)
            : errors;
        return (
            Array.Find(errors, side => SideOf(side) == 0), Array.Find(errors, side => SideOf(side) == 1)) is ({ } low, { } high)
            ? [Finite(low), Finite(high)]
            : [.. errors.Take(2).OrderBy(side => SideOf(side) ?? 0.5).Select(Finite)];
    }

    private Series SeriesOf(string name, NamedColumn column, double? skyFraction)
    {
        bool isFlattened = ColumnNames.NamesDl(column.Name);
        int[] rows = [.. Enumerable.Range(0, _multipoles.Length).Where(row => _multipoles[row] >= 2)];
        NamedColumn? ofDl = column.Name is ['C' or 'D', '_', .. var label]
            ? _file.Named($"SIGMAD{label.ToUpperInvariant()}")
            : null;
        NamedColumn[] errors = ofDl is null ? ErrorsOf(column) : [Finite(ofDl)];
        (double[]? first, double[]? last) = (_file.Named("ELLMIN")?.Values, _file.Named("ELLMAX")?.Values);
        bool hasBars = errors.Length > 0 || (first, last, skyFraction) is (not null, not null, not null);
        bool isDense = !hasBars && rows.Skip(1).All(row => _multipoles[row] == _multipoles[row - 1] + 1);
        return new(name, [.. rows.Select(row => _multipoles[row])], [.. rows.Select(row => Flat(column, row))])
        {
            HasLine = isDense,
            HasMarkers = !isDense,
            Bars = hasBars ? [.. rows.Select(row => (Flat(column, row) - Error(row, 0), Flat(column, row) + Error(row, 1)))] : [],
        };

        double Flat(NamedColumn of, int row) =>
            of.Values[row] * (isFlattened || of.Number == ofDl?.Number ? 1 : PowerSpectrum.Flattening(_multipoles[row]));

        // Side 0 is below, and one column serves both sides.
        double Error(int row, int side) => errors.Length > 0
            ? Math.Abs(Flat(errors[Math.Min(side, errors.Length - 1)], row))
            : SpectrumCurve.SampleError(new((int)first![row], (int)last![row]), Flat(column, row), skyFraction!.Value);
    }
}
