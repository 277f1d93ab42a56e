namespace Hgmca.Core;

/// <summary>Says what a file holds: a map, coefficients, tables as FITS or as text, a model or a checkpoint.</summary>
public sealed class FileSummary
{
    // More names would not fit on a line.
    private const int MaxListedColumns = 8;

    private readonly List<string> _warnings = [];

    /// <summary>Reads a file. The options choose its extension and column, as for a map.</summary>
    /// <exception cref="InvalidInputException">It holds none of these, or is damaged.</exception>
    public FileSummary(string path, FitsReadOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        FitsUnit[] units = FitsInput.IsFits(path) ? FitsUnit.AllIn(path, cancellation) : [];
        (string, string)[] extensions = [.. units.Skip(1).Select(unit => ("ext", Describe(unit)))];
        Facts = FileContents.Of(path, cancellation) switch
        {
            FileContent.Map when CarFile.Find(path, options.Extension, cancellation) is { } car =>
                [.. OfCar(car, options.Column, cancellation), .. extensions],
            FileContent.Map => [.. OfMap(path, options, cancellation), .. extensions],
            FileContent.Harmonics => [.. OfHarmonics(path, options, cancellation), .. extensions],
            FileContent.Table when units.Length == 0 && CatalogIn(path, cancellation) is { } catalog =>
                [("holds", $"a catalogue of {catalog}")],
            FileContent.Table when units.Count(unit => unit.IsTable) > 1 && options.Extension is null =>
                [("holds", $"no map, but {extensions.Length} extensions. Choose one with `FitsReadOptions.Extension`"),
                    .. extensions],
            FileContent.Table => [.. OfTable(path, options, isText: units.Length == 0), .. extensions],
            FileContent.Model => OfModel(SeparationModel.ReadFits(path, cancellation)),
            FileContent.PolarizedModel => OfModel(PolarizedModel.ReadFits(path, cancellation)),
            _ => [("holds", $"a {StoredFile.KindOf(units[0].Header)} of {units[0].Header.Text(FitRecord.MethodKeyword)}")],
        };
    }

    /// <summary>Each fact under a short name, such as "grid" or "unit", in words for a user.</summary>
    public IReadOnlyList<(string Name, string Value)> Facts { get; }

    /// <summary>What was doubtful in the file. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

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
        : $"{unit}: {unit.Header.Text("NAXIS2")} rows of {string.Join(", ", unit.ColumnTitles.Take(MaxListedColumns))}"
            + (unit.ColumnTitles.Count() - MaxListedColumns is int more and > 0 ? $" and {more} more" : "");

    private (string, string)[] OfMap(string path, FitsReadOptions options, CancellationToken cancellation)
    {
        HealpixMap map = HealpixMap.ReadFits(path, options, cancellation);
        _warnings.AddRange(map.Warnings);
        FitsHeader header = FitsMapReader.Describe(path, options, stokes: false, cancellation)[0].Header;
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

    private (string, string)[] OfCar(CarFile file, string? plane, CancellationToken cancellation)
    {
        CarMap map = file.Read(plane ?? "1", stokes: false, cancellation);
        _warnings.AddRange(map.Warnings);
        (CarGeometry geometry, double[] values) = (map.Geometry, map.Planes[0]);
        double area = Integral(_ => 1), mean = Integral(value => value) / area;
        return
        [
            ("grid", $"{geometry}, up to lmax {geometry.Lmax}"),
            ("rows", $"latitudes {geometry.LatitudeOf(0):G6} to {geometry.LatitudeOf(geometry.Height - 1):G6} degrees"),
            ("columns", $"longitudes {geometry.LongitudeOf(0):G6} to {geometry.LongitudeOf(geometry.Width - 1):G6} degrees"),
            ("planes", file.PlaneList),
            ("unit", map.Unit ?? "not stated"),
            ("frame", map.Frame == CoordinateFrame.Unknown ? "not stated" : map.Frame.ToString()),
            ("missing", $"{values.Count(double.IsNaN)}"),
            ("zeros", $"{values.Count(value => value == 0)}"),
            ("range", Range(values)),
            ("mean", $"{mean:G6}"),
            ("std", $"{Math.Sqrt(Integral(value => (value - mean) * (value - mean)) / area):G6}"),
        ];

        double Integral(Func<double, double> term) => Enumerable.Range(0, geometry.Height).Sum(row => geometry.PixelAreaIn(row)
            * values.Skip(row * geometry.Width).Take(geometry.Width).Where(double.IsFinite).Sum(term));
    }

    private (string, string)[] OfHarmonics(string path, FitsReadOptions options, CancellationToken cancellation)
    {
        HarmonicCoefficients field = HarmonicCoefficients.ReadFits(path, options.Extension, cancellation);
        _warnings.AddRange(field.Warnings);
        return [("holds", $"harmonic coefficients up to lmax {field.Lmax}"), ("unit", field.Unit ?? "not stated")];
    }

    private (string, string)[] OfTable(string path, FitsReadOptions options, bool isText)
    {
        var file = new MultipoleFile(path, options.Extension, "a spectrum or a beam");
        _warnings.AddRange(file.Warnings);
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
        .. channels.Inputs.Select((map, i) => ("channel", $"{i + 1} {map.Name}, nside {map.Nside}")),
    ];

    // TensorPrimitives.MinNumber and MaxNumber give NaN for a span that holds one.
    private static string Range(double[] values) =>
        $"{values.Aggregate(double.MinNumber):G6} to {values.Aggregate(double.MaxNumber):G6}";
}
