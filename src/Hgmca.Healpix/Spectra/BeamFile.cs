namespace Hgmca.Healpix;

/// <summary>Reads the amplitude B(ℓ) of a beam from a table of it, or of its square.</summary>
internal static class BeamFile
{
    private const string PlanckSquareOfE = "EE_2_EE";

    public static Beam Read(string path, FitsReadOptions options) => InputFile.WithinMemory(path, () => ReadTable(path, options));

    private static Beam ReadTable(string path, FitsReadOptions options)
    {
        var file = new MultipoleFile(path, options.Extension, "a beam");
        NamedColumn? polarized = PolarizationColumn(file);
        NamedColumn column = file.Choose(options.Column, name => IsUsual(file, name, hasE: polarized is not null));
        Beam? ofE = options.Column is not null ? null
            : polarized is not null ? From(file, polarized)
            : column.Name == "TT_2_TT" && FitsUnit.AllIn(path).FirstOrDefault(HasSquareOfE) is { } unit
                ? Read(path, new() { Extension = $"{unit.Number}", Column = PlanckSquareOfE })
            : null;
        return From(file, column).WithPolarized(ofE, wasAlwaysRead: polarized is not { Name: "" });
    }

    private static bool HasSquareOfE(FitsUnit unit) => unit.ColumnTitles.Contains(PlanckSquareOfE);

    // An amplitude is taken before a square. Beside a column for E, B names the B modes.
    private static bool IsUsual(MultipoleFile file, string name, bool hasE) =>
        file.Functions.Any(column => IsAmplitude(column.Name, hasE))
            ? IsAmplitude(name, hasE)
            : ColumnNames.NamesSquaredBeam(name) || ColumnNames.NamesWindow(name);

    private static bool IsAmplitude(string name, bool hasE) =>
        ColumnNames.NamesBeam(name) && !(hasE && ColumnNames.Simplify(name) == "B");

    /// <summary>A column named for E modes, or the second of healpy's four, which are for T, E, B and TE.</summary>
    private static NamedColumn? PolarizationColumn(MultipoleFile file)
    {
        bool areHealpys = file.Functions is [{ Name: "", Values.Length: > 2 }, _, _, _]
            && file.Functions.All(function => Math.Abs(function.Values.ElementAtOrDefault(2) - 1) <= Beam.NormalizationTolerance);
        NamedColumn? column =
            areHealpys ? file.Functions[1] : file.Named("E", "GRAD", "GRADIENT", "POLARIZATION", "POLARISATION");
        return column?.Values is { } values && values.All(double.IsFinite) && values.Any(value => value is > 0.5 and <= 2)
            ? column
            : null;
    }

    private static Beam From(MultipoleFile file, NamedColumn column)
    {
        bool isSquared = ColumnNames.NamesSquaredBeam(column.Name) || ColumnNames.NamesWindow(column.Name)
            || (column.Name == "" && IsHeadingOfSquare(file.Notes.LastOrDefault(note => note.Length > 0, "")));
        double[] values = isSquared ? [.. column.Values.Select(square => Math.Sqrt(Math.Max(square, 0)))] : column.Values;

        // Tables leave out ℓ = 0 and 1, or have zeros there.
        int first = file.FirstMultipole(column);
        int zeros = Math.Max(0, values.AsSpan(0, Math.Min(values.Length, 3 - first)).IndexOfAnyExcept(0.0));
        double[] start = [.. Enumerable.Repeat(values[zeros], first + zeros)];
        double[] flat = start.Length == 0 ? values : [.. start, .. values.AsSpan(zeros)];
        double[] table = Extrapolated(flat, first + zeros) is var smooth && Beam.IsNormalized(smooth) ? smooth : flat;
        return Beam.IsNormalized(table)
            ? Beam.FromFile(file.Path, table, flat, [.. file.Warnings, .. WarningsOfSquare(file, column, isSquared)])
            : throw new InvalidInputException(
                $"{file.Path}: column {column.Number} is not a beam: it has {table.Length} values, from {table[0]:G4} to a peak "
                + $"of {table.Max():G4}. Give B(ell) for every ell, normalised to 1 on large scales.");
    }

    // A heading with more words than columns, such as "ell, B_ell^2 (143 GHz)" or "l  beam squared".
    private static bool IsHeadingOfSquare(string line) =>
        line.Replace(" squared", "^2", StringComparison.OrdinalIgnoreCase)
            .Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries)
            .SkipWhile(ColumnNames.IsMultipole).FirstOrDefault() is { } word
        && ColumnNames.NamesSquaredBeam(word);

    /// <summary>On large scales, ln B of any compact beam is linear in ℓ(ℓ + 1), as a Gaussian's is everywhere.</summary>
    private static double[] Extrapolated(double[] table, int first) => first == 0 || table.Length < first + 2 ? table :
    [
        .. Enumerable.Range(0, first).Select(l => table[first]
            * Math.Pow(table[first] / table[first + 1], (first * (first + 1.0) - l * (l + 1)) / (2 * (first + 1)))),
        .. table.AsSpan(first),
    ];

    private static string[] WarningsOfSquare(MultipoleFile file, NamedColumn column, bool isSquared) =>
        ColumnNames.NamesWindow(column.Name)
            ? [$"{file.Path}: its column {column.Name} is taken as B(ell)^2. If it is B itself, name it B_ell."]
        : !isSquared && !ColumnNames.NamesBeam(column.Name)
            && (ColumnNames.Simplify(column.Name).StartsWith("WINDOW", StringComparison.Ordinal)
                || (column.Name == "" && file.Notes.Any(ColumnNames.NamesSquaredBeam)))
            ? [$"{file.Path}: column {column.Number} is taken as B(ell), but may be its square. Name it B_ell or B_ell^2."]
        : [];
}
