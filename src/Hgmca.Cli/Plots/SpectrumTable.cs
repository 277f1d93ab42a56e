namespace Hgmca.Cli;

/// <summary>
/// A table of spectra to draw: ours, healpy's, CAMB's with its header, or points with errors as Planck publishes them. A column's
/// name tells C_ℓ from D_ℓ.
/// </summary>
internal sealed class SpectrumTable
{
    // The names of auto spectra without what is not a letter, by field. In each list, D_ℓ comes first.
    private static readonly (string Field, string[] Names)[] s_fields =
    [
        ("TT", ["DELL", "DL", "DTT", "DLTT", "TT", "CELL", "CL", "CTT", "CLTT", "TEMPERATURE"]),
        ("EE", ["DEE", "DLEE", "EE", "CEE", "CLEE", "GRADIENT"]),
        ("BB", ["DBB", "DLBB", "BB", "CBB", "CLBB", "CURL"]),
    ];

    private readonly MultipoleFile _file;
    private readonly (string Field, NamedColumn Column)[] _chosen;
    private readonly double[] _multipoles;

    /// <exception cref="InvalidInputException">The file is not such a table, or has not the column.</exception>
    public SpectrumTable(string path, FitsReadOptions options)
    {
        _file = new(path, options.Extension, "a spectrum");
        (string, NamedColumn)[] named =
        [
            .. from one in s_fields
               let column = one.Names.Select(Find).FirstOrDefault(column => column is not null)
               where options.Column is null && column is not null
               select (one.Field, Finite(column)),
        ];
        NamedColumn? multipoles = _file.Columns.FirstOrDefault(column => MultipoleFile.IsMultipole(column.Name));
        if (multipoles is not null && (named.Length > 0 || options.Column is not null))
        {
            _chosen = named.Length > 0 ? named : [("", FitsFunctionReader.Choose(path, [.. _file.Columns], options.Column))];
            _multipoles = Finite(multipoles).Values;
        }
        else
        {
            (int first, NamedColumn only) = _file.Read(options.Column);
            _chosen = named.Length > 0 ? named : [("", only)];
            _multipoles = [.. Enumerable.Range(first, only.Values.Length).Select(l => (double)l)];
        }

        if (!_multipoles.SequenceEqual(_multipoles.Order()) || _chosen.Any(one => one.Column.Values.Length != _multipoles.Length))
        {
            throw new InvalidInputException($"{path}: its multipoles do not rise, one for each value. Sort its rows.");
        }
    }

    public IEnumerable<string> Warnings => _chosen[0].Column is { Name: "" } unnamed && _file.Columns.Count > 1
        ? [$"{_file.Path}: column {unnamed.Number} has no name, and is taken as C_ell. Give a CAMB table with --camb."]
        : [];

    /// <param name="name">What to call the table.</param>
    /// <param name="skyFraction">If given, bins have bars for their sample variance on this share of the sky.</param>
    public IEnumerable<SpectrumCurve> Curves(string name, double? skyFraction) =>
        from one in _chosen
        where _chosen.Length == 1 || one.Column.Values.Any(value => value != 0)
        select new SpectrumCurve(SeriesOf(_chosen.Length == 1 ? name : $"{name} {one.Field}", one.Column, skyFraction));

    private static bool IsError(NamedColumn column) =>
        MultipoleFile.Simplify(column.Name) is "DDL" or "DCL" or ['E', 'R', 'R', ..] or ['S', 'I', 'G', ..];

    private NamedColumn? Find(string name) => _file.Columns.FirstOrDefault(column => MultipoleFile.Simplify(column.Name) == name);

    private NamedColumn Finite(NamedColumn column) => FitsFunctionReader.Choose(_file.Path, [column], choice: null);

    private Series SeriesOf(string name, NamedColumn column, double? skyFraction)
    {
        bool isFlattened = MultipoleFile.NamesDl(column.Name);
        int[] rows = [.. Enumerable.Range(0, _multipoles.Length).Where(row => _multipoles[row] >= 2)];
        NamedColumn[] errors = [.. _file.Columns.Where(other => other.Number > column.Number).TakeWhile(IsError).Select(Finite)];
        (double[]? first, double[]? last) = (Find("ELLMIN")?.Values, Find("ELLMAX")?.Values);
        bool hasBars = errors.Length > 0 || (first, last, skyFraction) is (not null, not null, not null);
        bool isDense = !hasBars && rows.Skip(1).All(row => _multipoles[row] == _multipoles[row - 1] + 1);
        return new(name, [.. rows.Select(row => _multipoles[row])], [.. rows.Select(row => Flat(column, row))])
        {
            HasLine = isDense,
            HasMarkers = !isDense,
            Bars = hasBars ? [.. rows.Select(row => (Flat(column, row) - Error(row, 0), Flat(column, row) + Error(row, 1)))] : [],
        };

        double Flat(NamedColumn of, int row) => of.Values[row] * (isFlattened ? 1 : MultipoleBin.Flattening(_multipoles[row]));

        // Side 0 is below, and one column serves both sides.
        double Error(int row, int side) => errors.Length > 0
            ? Math.Abs(Flat(errors[Math.Min(side, errors.Length - 1)], row))
            : SpectrumCurve.SampleError(new((int)first![row], (int)last![row]), Flat(column, row), skyFraction!.Value);
    }
}
