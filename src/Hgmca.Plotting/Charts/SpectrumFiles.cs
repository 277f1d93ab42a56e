namespace Hgmca.Plotting;

/// <summary>A curve, the unit of its map if that is known, and its fields, such as EE. A lone Q or U has QQ or UU.</summary>
internal sealed record UnitCurve(SpectrumCurve Curve, string? Unit, string Fields);

/// <summary>Gathers the spectra of files, to be drawn together: maps, coefficients, published tables and theories.</summary>
public sealed class SpectrumFiles
{
    private readonly List<UnitCurve> _curves = [];
    private readonly List<string> _warnings = [];

    /// <summary>The extension and the column to take from each file.</summary>
    public FitsReadOptions Fits { get; init => field = Guard.NotNull(value, nameof(Fits)); } = new();

    /// <summary>The last multipole to draw, from 2.</summary>
    public int? Lmax { get; init => field = Guard.AtLeast(value, 2, nameof(Lmax)); }

    /// <summary>If given, the bins of a table have bars for their sample variance on this fraction of the sky, up to 1.</summary>
    public double? SkyFraction { get; init => field = value is double f ? Guard.InRange(f, 1e-9, 1, nameof(SkyFraction)) : null; }

    /// <summary>A map of any nside that is above one half where the maps are trusted.</summary>
    public HealpixMap? Mask { get; init; }

    /// <summary>What was doubtful in the files so far, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => Units.OfType<string>().ToArray() is [_, _, ..] units
        ? [.. _warnings, $"the spectra are of maps in different units: {string.Join(", ", units)}."]
        : [.. _warnings];

    internal IEnumerable<SpectrumCurve> Curves => _curves.Select(entry => entry.Curve);

    private string?[] Units => [.. _curves.Select(entry => entry.Unit).Distinct()];

    /// <summary>Adds the spectra of a map, of coefficients or of a table, under a name for the legend.</summary>
    /// <exception cref="InvalidInputException">The file holds no spectrum, and nothing that has one.</exception>
    public void Add(string path, string name, CancellationToken cancellation = default) =>
        _curves.AddRange(FileContents.Of(path, cancellation) switch
        {
            FileContent.Map => [OfMap(path, name, cancellation)],
            FileContent.Harmonics => [OfHarmonics(path, name, cancellation)],
            FileContent.Table => OfTable(new(path, Fits), name),
            _ => throw new InvalidInputException($"{path}: it is a model or a checkpoint, and has no spectrum. Give a map."),
        });

    /// <summary>Adds a theory, which goes as far as the curves before it unless <see cref="Lmax"/> is given.</summary>
    /// <param name="path">A file as <see cref="PowerSpectrum.ReadCamb"/> takes it.</param>
    /// <param name="name">Its name in the legend.</param>
    /// <param name="chosen">"TT", "EE", "BB" or "TE"; by default, those of the curves before it.</param>
    /// <exception cref="InvalidInputException">The file is not a theory, or lacks the chosen spectrum.</exception>
    public void AddTheory(string path, string name, string? chosen = null)
    {
        var theory = new TheoryFile(path);
        string[] wanted = chosen is not null ? [chosen.ToUpperInvariant()]
            : [.. _curves.Select(entry => entry.Fields).Distinct()
                .DefaultIfEmpty(ColumnNames.FieldsOf(Fits.Column ?? "") ?? "TT")];
        _warnings.AddRange(theory.Spectrum("TT").Warnings);
        _warnings.AddRange(wanted.Where(fields => chosen is null && !theory.Has(fields))
            .Select(fields => $"{path}: it has no {fields}, so none is drawn. Choose its spectrum with `chosen`."));
        double? last = Lmax ?? Curves.SelectMany(curve => curve.Series.X).Max(l => (double?)l);
        _curves.AddRange(
            from fields in wanted
            where chosen is not null || theory.Has(fields)
            let curve = Cut(new($"{name} {fields}", theory.Spectrum(fields)), last)
            select new UnitCurve(curve, TemperatureUnits.Microkelvin, fields));
    }

    /// <summary>Draws all the curves. The unit is by default the one that they share.</summary>
    /// <exception cref="InvalidInputException">There is none.</exception>
    public Picture Plot(SpectrumPlotOptions? options = null) => _curves.Count == 0
        ? throw new InvalidInputException("There is nothing to draw. Name a map, a spectrum or a model.")
        : Curves.Plot((options ?? new()) with { Unit = options?.Unit ?? (Units is [{ } all] ? all : null) });

    private IEnumerable<UnitCurve> OfTable(SpectrumTable table, string name)
    {
        _warnings.AddRange(table.Warnings);
        return table.Curves(name, SkyFraction).Select(entry => entry with { Curve = Cut(entry.Curve, Lmax) });
    }

    private static SpectrumCurve Cut(SpectrumCurve curve, double? last)
    {
        Series all = curve.Series;
        int count = all.X.Count(l => !(l > last));
        return new(all with { X = all.X[..count], Y = all.Y[..count], Bars = [.. all.Bars.Take(count)] });
    }

    private UnitCurve OfMap(string path, string name, CancellationToken cancellation)
    {
        HealpixMap map = SkyFile.Read(path, Fits, stokes: false, cancellation)[0];
        _warnings.AddRange(map.Warnings);
        MapDescription stated = SkyFile.Describe(path, Fits, stokes: false, cancellation)[0];
        string fields = StokesColumns.ParameterOf(stated.Column) is ('Q' or 'U') and char parameter ? new(parameter, 2)
            : stated.Header.Text(FitRecord.FieldKeyword) is ("E" or "B") and var field ? field + field
            : "TT";
        int last = SphericalHarmonics.CheckedAnalysisLmax(name, map.Nside, Lmax ?? SphericalHarmonics.DefaultLmax(map.Nside));
        last = Math.Min(last, stated.BandLimit ?? last);
        map = TemperatureUnits.IsThermodynamic(map.Unit) ? map.ToMicrokelvin() : map;
        var spectra = new QuickSpectra([map], last, Mask, cancellation);
        return spectra.SkyFraction > 0
            ? new(SpectrumCurve.WithSampleVariance(name, spectra.Named[0].Spectrum, spectra.SkyFraction), map.Unit, fields)
            : throw new InvalidInputException($"{name}: all its pixels are missing or masked. Check the file and the mask.");
    }

    private UnitCurve OfHarmonics(string path, string name, CancellationToken cancellation)
    {
        HarmonicCoefficients field = HarmonicCoefficients.ReadFits(path, Fits.Extension, cancellation);
        _warnings.AddRange(field.Warnings);
        FitsUnit[] tables = Array.FindAll(FitsUnit.AllIn(path, cancellation), unit => unit.Header.IsOfHarmonics);
        int place = Array.FindIndex(
            tables, unit => Fits.Extension is null || FitsTable.IsChosen(Fits.Extension, unit.Name, unit.Number));
        string fields = tables.Length is 2 or 3 ? new("TEB"[3 - tables.Length + place], 2) : "TT";
        double? factor = TemperatureUnits.MicrokelvinPer(field.Unit);
        var spectrum = PowerSpectrum.Of(field.Filter([.. Enumerable.Repeat(factor ?? 1, field.Lmax + 1)]));
        return new(Cut(new(name, spectrum), Lmax), factor is null ? field.Unit : TemperatureUnits.Microkelvin, fields);
    }
}
