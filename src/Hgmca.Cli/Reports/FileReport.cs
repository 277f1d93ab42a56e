namespace Hgmca.Cli;

/// <summary>Says what a FITS file holds: a map, coefficients, functions of ℓ, a model or a checkpoint.</summary>
internal static class FileReport
{
    /// <exception cref="InvalidInputException">It holds none of these, or is damaged.</exception>
    public static (string Name, string Value)[] Of(string path, FitsReadOptions options, CancellationToken cancellation)
    {
        using FitsInput input = FitsInput.Open(path, cancellation);
        FitsHeader primary = input.NextHeader()!;
        return FileContents.Of(path, cancellation) switch
        {
            FileContent.Map => OfMap(path, options, cancellation),
            FileContent.Harmonics => OfHarmonics(HarmonicCoefficients.ReadFits(path, options.Extension, cancellation)),
            FileContent.Table => OfFunctions(FitsFunctionReader.Read(path, options.Extension, "a spectrum or a beam")),
            FileContent.Model => OfModel(SeparationModel.ReadFits(path, cancellation)),
            FileContent.PolarizedModel => OfModel(PolarizedModel.ReadFits(path, cancellation)),
            _ => [("holds", $"a {StoredFile.KindOf(primary)} of {primary.Text(FitRecord.MethodKeyword)}")],
        };
    }

    private static (string, string)[] OfMap(string path, FitsReadOptions options, CancellationToken cancellation)
    {
        HealpixMap map = HealpixMap.ReadFits(path, options, cancellation);
        FitsHeader header = FitsMapReader.Describe(path, options, cancellation).Header;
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

    private static (string, string)[] OfHarmonics(HarmonicCoefficients field) =>
        [("holds", $"harmonic coefficients up to lmax {field.Lmax}"), ("unit", field.Unit ?? "not stated")];

    private static (string, string)[] OfFunctions(NamedColumn[] columns) =>
    [
        ("holds", "no map, but a table such as a spectrum, a beam or a bandpass"),
        .. columns.Select(c => ("column", $"{c.Number} {c.Name}".TrimEnd() + $": {c.Values.Length} values, {Range(c.Values)}")),
    ];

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
