namespace Hgmca.Cli;

/// <summary>Says what a file holds: a map, coefficients, tables as FITS or as text, a model or a checkpoint.</summary>
internal static class FileReport
{
    private const int MostListedColumns = 8;

    /// <exception cref="InvalidInputException">It holds none of these, or is damaged.</exception>
    public static (string Name, string Value)[] Of(string path, FitsReadOptions options, CommandContext context)
    {
        CancellationToken cancellation = context.Cancellation;
        FitsUnit[] units = FitsInput.IsFits(path) ? FitsUnit.AllIn(path, cancellation) : [];
        (string, string)[] extensions = [.. units.Skip(1).Select(unit => ("ext", Describe(unit)))];
        return FileContents.Of(path, cancellation) switch
        {
            FileContent.Map => [.. OfMap(path, options, context), .. extensions],
            FileContent.Harmonics => [.. OfHarmonics(path, options, context), .. extensions],
            FileContent.Table when units.Length == 0 && CatalogIn(path, cancellation) is { } catalog =>
                [("holds", $"a catalogue of {catalog}")],
            FileContent.Table when units.Count(unit => unit.IsTable) > 1 && options.Extension is null =>
                [("holds", $"no map, but {extensions.Length} extensions. Choose one with --extension"), .. extensions],
            FileContent.Table => [.. OfTable(path, options, isText: units.Length == 0, context), .. extensions],
            FileContent.Model => OfModel(SeparationModel.ReadFits(path, cancellation)),
            FileContent.PolarizedModel => OfModel(PolarizedModel.ReadFits(path, cancellation)),
            _ => [("holds", $"a {StoredFile.KindOf(units[0].Header)} of {units[0].Header.Text(FitRecord.MethodKeyword)}")],
        };
    }

    // Its names and sexagesimal positions would not pass for a table of numbers.
    private static SourceCatalog? CatalogIn(string path, CancellationToken cancellation)
    {
        try
        {
            // The columns l and b may as well be a beam's. Its multipoles count up, as no longitudes do.
            var catalog = SourceCatalog.Read(path, options: null, cancellation);
            return catalog.Positions is [var first, var second, ..]
                && Math.Abs(double.RadiansToDegrees(second.Phi - first.Phi) - 1) < 1e-9
                    ? null
                    : catalog;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    private static string Describe(FitsUnit unit) => !unit.IsTable ? $"{unit}: an image"
        : $"{unit}: {unit.Header.Text("NAXIS2")} rows of {string.Join(", ", unit.ColumnTitles.Take(MostListedColumns))}"
            + (unit.ColumnTitles.Count() - MostListedColumns is int more and > 0 ? $" and {more} more" : "");

    private static (string, string)[] OfMap(string path, FitsReadOptions options, CommandContext context)
    {
        HealpixMap map = context.ReadMap(path, options);
        FitsHeader header = FitsMapReader.Describe(path, options, context.Cancellation).Header;
        IEnumerable<string> columns =
            Enumerable.Range(1, (int)header.RequiredCount("TFIELDS")).Select(n => $"{n} {header.Text($"TTYPE{n}")}".TrimEnd());
        return
        [
            ("grid", $"{map.Grid}, {map.Grid.PixelCount} pixels of {map.Grid.PixelSize.Arcminutes:G3} arcmin"),
            ("columns", string.Join(", ", columns)),
            ("unit", map.Unit ?? "not stated"),
            ("frame", map.Frame == CoordinateFrame.Unknown ? "not stated" : map.Frame.ToString()),
            ("missing", $"{map.MissingCount}"),
            ("range", Range(map.Storage)),
            ("mean", $"{map.Mean():G6}"),
            ("std", $"{map.StandardDeviation():G6}"),
        ];
    }

    private static (string, string)[] OfHarmonics(string path, FitsReadOptions options, CommandContext context)
    {
        HarmonicCoefficients field =
            context.Warned(HarmonicCoefficients.ReadFits(path, options.Extension, context.Cancellation), read => read.Warnings);
        return [("holds", $"harmonic coefficients up to lmax {field.Lmax}"), ("unit", field.Unit ?? "not stated")];
    }

    private static (string, string)[] OfTable(string path, FitsReadOptions options, bool isText, CommandContext context)
    {
        var file = new MultipoleFile(path, options.Extension, "a spectrum or a beam");
        context.Warn(file.Warnings);
        return
        [
            ("holds", $"no map, but a {(isText ? "text " : "")}table such as a spectrum, a beam, a bandpass or a catalogue"),
            .. from column in file.Columns
               let name = $"{column.Number} {column.Name}".TrimEnd()
               select ("column", $"{name}: {column.Values.Length} values, {Range(column.Values)}"),
        ];
    }

    private static (string, string)[] OfModel(SeparationModel model) => OfModel(model.ToString(), model.Choices, model);

    private static (string, string)[] OfModel(PolarizedModel model) =>
        OfModel(model.ToString(), model.Choices, (SeparationModel)model.E);

    private static (string, string)[] OfModel(string summary, IEnumerable<string> choices, SeparationModel channels) =>
    [
        ("holds", $"a model: {summary}"),
        .. choices.Select(choice => ("chose", choice)),
        .. channels.Record.Sky.Maps.Select((map, i) => ("channel", $"{i + 1} {map.Name}, nside {map.Nside}")),
    ];

    // TensorPrimitives.MinNumber and MaxNumber give NaN for a span that holds one.
    private static string Range(double[] values) =>
        $"{values.Aggregate(double.MinNumber):G6} to {values.Aggregate(double.MaxNumber):G6}";
}
