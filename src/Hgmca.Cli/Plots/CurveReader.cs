namespace Hgmca.Cli;

/// <summary>
/// A curve, the unit of its map if that is known, and its fields, such as EE. Those of a lone Q or U are QQ or UU.
/// </summary>
internal sealed record UnitCurve(SpectrumCurve Curve, string? Unit, string Fields);

/// <summary>Reads the spectra to draw from maps, coefficients and tables.</summary>
/// <param name="reading">The user's extension and column.</param>
/// <param name="lmax">The last multipole to draw.</param>
/// <param name="skyFraction">Gives the bins of a table bars for their sample variance.</param>
/// <param name="context">The process.</param>
internal sealed class CurveReader(FitsReadOptions reading, int? lmax, double? skyFraction, CommandContext context)
{
    public HealpixMap? Mask { get; init; }

    /// <exception cref="InvalidInputException">The file holds no spectrum, and nothing that has one.</exception>
    public IEnumerable<UnitCurve> Read(string path, string name) => FileContents.Of(path, context.Cancellation) switch
    {
        FileContent.Map => [OfMap(path, name)],
        FileContent.Harmonics => [OfHarmonics(path, name)],
        FileContent.Table => context.Warned(new SpectrumTable(path, reading), table => table.Warnings)
            .Curves(name, skyFraction)
            .Select(one => one with { Curve = Cut(one.Curve, lmax) }),
        _ => throw new InvalidInputException($"{path}: it is a model or a checkpoint, and has no spectrum. Give a map."),
    };

    /// <summary>A theory's curves, which go as far as the others unless a limit was given.</summary>
    /// <param name="path">The file.</param>
    /// <param name="name">What to call it.</param>
    /// <param name="chosen">The fields to draw; null for those of the others.</param>
    /// <param name="others">The other curves.</param>
    /// <exception cref="InvalidInputException">The file is not a theory, or has none of those fields.</exception>
    public UnitCurve[] ReadTheory(string path, string name, string? chosen, IReadOnlyList<UnitCurve> others)
    {
        var theory = new TheoryFile(path);
        string[] wanted = chosen is not null ? [chosen]
            : [.. others.Select(one => one.Fields).Distinct().DefaultIfEmpty(ColumnNames.FieldsOf(reading.Column ?? "") ?? "TT")];
        context.Warn(theory.Spectrum("TT").Warnings);
        context.Warn(wanted.Where(fields => chosen is null && !theory.Has(fields))
            .Select(fields => $"{path}: it has no {fields}, so none is drawn. Choose its spectrum with --camb-field."));
        double? last = lmax ?? others.SelectMany(one => one.Curve.Series.X).Max(l => (double?)l);
        return
        [
            .. from fields in wanted
               where chosen is not null || theory.Has(fields)
               let curve = Cut(new($"{name} {fields}", theory.Spectrum(fields)), last)
               select new UnitCurve(curve, TemperatureUnits.Microkelvin, fields),
        ];
    }

    private static SpectrumCurve Cut(SpectrumCurve curve, double? last)
    {
        Series all = curve.Series;
        int count = all.X.Count(l => !(l > last));
        return new(all with { X = all.X[..count], Y = all.Y[..count], Bars = [.. all.Bars.Take(count)] });
    }

    private UnitCurve OfMap(string path, string name)
    {
        HealpixMap map = context.ReadMap(path, reading);
        MapDescription stated = FitsMapReader.Describe(path, reading, context.Cancellation);
        string fields = StokesColumns.ParameterOf(stated.Column) is ('Q' or 'U') and char parameter ? new(parameter, 2)
            : stated.Header.Text(FitRecord.FieldKeyword) is ("E" or "B") and var field ? field + field
            : "TT";
        int last = SphericalHarmonics.CheckedAnalysisLmax(name, map.Nside, lmax ?? SphericalHarmonics.DefaultLmax(map.Nside));
        map = TemperatureUnits.IsThermodynamic(map.Unit) ? map.ToMicrokelvin() : map;
        var spectra = new QuickSpectra([map], last, Mask, context.Cancellation);
        return spectra.SkyFraction > 0
            ? new(SpectrumCurve.WithSampleVariance(name, spectra.Named[0].Spectrum, spectra.SkyFraction), map.Unit, fields)
            : throw new InvalidInputException($"{name}: all its pixels are missing or masked. Check the file and the mask.");
    }

    private UnitCurve OfHarmonics(string path, string name)
    {
        HarmonicCoefficients field =
            context.Warned(HarmonicCoefficients.ReadFits(path, reading.Extension, context.Cancellation), read => read.Warnings);
        FitsUnit[] tables = Array.FindAll(FitsUnit.AllIn(path, context.Cancellation), unit => unit.Header.IsOfHarmonics);
        int place = Array.FindIndex(
            tables, unit => reading.Extension is null || FitsTable.IsChosen(reading.Extension, unit.Name, unit.Number));
        string fields = tables.Length is 2 or 3 ? new("TEB"[3 - tables.Length + place], 2) : "TT";
        double? factor = TemperatureUnits.MicrokelvinPer(field.Unit);
        var spectrum = PowerSpectrum.Of(field.Filter([.. Enumerable.Repeat(factor ?? 1, field.Lmax + 1)]));
        return new(Cut(new(name, spectrum), lmax), factor is null ? field.Unit : TemperatureUnits.Microkelvin, fields);
    }
}
