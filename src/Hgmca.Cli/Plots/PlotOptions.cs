using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options of <c>hgmca plot</c> that belong to some kinds of picture.</summary>
internal sealed class PlotOptions
{
    private static readonly string[] s_maps = ["mollweide", "gnomonic", "cartesian", "orthographic"];
    private static readonly string[] s_skies = [.. s_maps, "mixing-map"];
    private static readonly string[] s_spectra = ["spectrum", "errors"];
    private static readonly string[] s_models = ["mixing", "mixing-map", "weights", "responses", "kernels", "convergence"];

    private readonly CatalogFormOptions _catalogForm = new();

    public static string[] Kinds => [.. s_maps, .. s_spectra, .. s_models];

    public Argument<string[]> Files { get; } =
        Maps("A map or a model; for spectra, any number of maps and tables.", ArgumentArity.ZeroOrMore, name: "FILE");

    public Option<string> Column { get; } = Input("--column", "The column of a map or a table, by name or number.", "NAME");

    public Option<string> Extension { get; } = Input("--extension", "Its extension, likewise.", "NAME");

    public Option<string> Unit { get; } = Input("--unit", "The unit to print. It converts nothing.", "U");

    public MaskOptions Mask { get; } = new("A map with 0 where the sky is greyed, or left out of a spectrum.");

    public Option<double[]> Center { get; } = Numbers("--center", "The middle, in degrees. Default: 0,0.", "LON,LAT", -360, 360);

    public Option<double?> FieldOfView { get; } = Number(
        "--fov", "The width of a gnomonic map in degrees. Default: 20.", MapPlots.MinFieldDegrees, MapPlots.MaxFieldDegrees);

    public Option<double[]> Extent { get; } = Numbers(
        "--extent", "The size of a cartesian map in degrees. Default: 360,180.", "WIDTH,HEIGHT", MapPlots.MinFieldDegrees, 360);

    public Option<string[]> Marks { get; } = new("--mark")
    {
        Description = "Circle a point, given in degrees, and write any text beside it. It may be repeated.",
        HelpName = "LON,LAT[,TEXT]",
    };

    public Option<string> Catalog { get; } =
        new("--catalog", "--catalogue") { Description = "Circle the sources of this catalogue.", HelpName = "FILE" };

    public Option<double?> Minimum { get; } = Number("--min", "The value of the lowest colour.", -1e300, 1e300);

    public Option<double?> Maximum { get; } = Number("--max", "The value of the highest colour.", -1e300, 1e300);

    public Option<string> Scale { get; } = Choice(
        "--scale", "The scale of the colours, or of the power. With hist, each colour covers the same area.", "linear", "asinh",
        "log", "hist");

    public Option<string> Colors { get; } = Choice("--colors", "Default: by the signs of the values.", "diverging", "sequential");

    public Option<bool> NoGraticule { get; } = Flag("--no-graticule", "Draw no meridians and parallels.");

    public Option<int?> BandLimit { get; } = Lmax("--lmax", "The last multipole.");

    public Option<bool> LogarithmicMultipoles { get; } = Flag("--log-ell", "Let the multipoles run by decades.");

    public Option<string> Camb { get; } = Input("--camb", "Also draw this theory, as CAMB, CLASS or healpy write it.");

    public Option<string> CambField { get; } =
        Choice("--camb-field", "Its spectrum to draw. Default: those that the files have.", "tt", "ee", "bb", "te");

    public Option<double?> SkyFraction { get; } =
        Number("--sky-fraction", "Give binned tables bars for the sample variance on this fraction of the sky.", 1e-6, 1.0);

    public Option<string[]> Labels { get; } = new("--label", "--labels")
    {
        Description = "The legend's name for each file, and then for any theory. Repeat it, or part the names by commas.",
        HelpName = "TEXT",
    };

    public Option<string> Truth { get; } = Input("--truth", "The true CMB, against which maps' spectra have errors.");

    public Option<string> Field { get; } = FieldModelOptions.FieldOption();

    public Option<int?> Source { get; } =
        Number("--source", "The foreground of a mixing map, from 1; 0 is the CMB. Default: 1.", 0, MultiFrequencySky.MaxChannels);

    public Option<int?> Band { get; } = Number("--band", "A model's band, from 1. Default: 1.", 1, MultiFrequencySky.MaxChannels);

    public Option<string> Kernels { get; } = Input("--kernels", $"In place of a model: {KernelRecipes.Forms}.", "FAMILY");

    public Option[] All => [.. Uses.Select(use => use.Option.InGroup(() =>
        use.Kinds.All(s_skies.Contains) && use.Kinds.Any(s_maps.Contains) ? HelpGroup.Maps
        : use.Kinds.All(s_spectra.Contains) ? HelpGroup.Spectra
        : use.Kinds.All(s_models.Contains) ? HelpGroup.Models
        : HelpGroup.Main))];

    /// <summary>Each option, and the kinds on which it has an effect.</summary>
    private (Option Option, string[] Kinds)[] Uses =>
    [
        (Column, [.. s_maps, .. s_spectra]), (Extension, [.. s_maps, .. s_spectra]), (Unit, [.. s_maps, "spectrum"]),
        (Mask.Files, [.. s_skies, "spectrum"]), (Mask.Column, [.. s_skies, "spectrum"]), (CambField, ["spectrum"]),
        (Center, s_skies), (FieldOfView, ["gnomonic"]), (Minimum, s_skies), (Maximum, s_skies),
        (Scale, [.. s_skies, "spectrum"]), (Colors, s_skies), (NoGraticule, s_skies), (BandLimit, [.. s_spectra, "kernels"]),
        (LogarithmicMultipoles, ["spectrum"]), (Camb, ["spectrum"]), (SkyFraction, ["spectrum"]), (Truth, ["errors"]),
        (Labels, s_spectra), (Extent, ["cartesian"]), (Marks, s_skies), (Catalog, s_skies),
        .. _catalogForm.All.Select(option => (option, s_skies)),
        (Field, s_models), (Source, ["mixing-map"]), (Band, ["mixing", "mixing-map"]), (Kernels, ["kernels"]),
    ];

    /// <exception cref="InvalidInputException">An option was typed that this kind of picture would ignore.</exception>
    public void RefuseIdle(ParseResult parsed, string kind)
    {
        if (Array.Find(Uses, use => parsed.Has(use.Option) && !use.Kinds.Contains(kind)) is ({ } idle, string[] kinds))
        {
            throw new InvalidInputException(
                $"{idle.Name} has no effect on --kind {kind}. Remove it, or give one of {string.Join(", ", kinds)}.");
        }
    }

    /// <exception cref="InvalidInputException">The centre or a mark is not a point, or the catalogue cannot be read.</exception>
    public MapPlotOptions ForMap(ParseResult parsed, HealpixMap? mask, CommandContext context) => new()
    {
        Center = (parsed.Has(Center) ? parsed.GetValue(Center) : [0, 0]) is [double longitude, >= -90 and <= 90 and var latitude]
            ? SkyDirection.FromDegrees(longitude, latitude)
            : throw new InvalidInputException($"{Center.Name} takes a longitude and a latitude in degrees, as in 184.5,-5.8."),
        Mask = mask,
        Minimum = parsed.GetValue(Minimum),
        Maximum = parsed.GetValue(Maximum),
        Scale = parsed.GetValue(Scale) switch
        {
            "log" => ColorScale.Logarithmic,
            "asinh" => ColorScale.Asinh,
            "hist" => ColorScale.Histogram,
            _ => ColorScale.Linear,
        },
        Colors = Enum.Parse<ColorScheme>(parsed.GetValue(Colors) ?? $"{ColorScheme.Automatic}", ignoreCase: true),
        Graticule = !parsed.GetValue(NoGraticule),
        Markers = [.. (parsed.GetValue(Marks) ?? []).Select(ReadMark)],
        Sources = ReadSources(parsed, context),
    };

    /// <exception cref="InvalidInputException">It is not a width and a height.</exception>
    public (Angle Width, Angle Height) ReadExtent(ParseResult parsed) =>
        (parsed.Has(Extent) ? parsed.GetValue(Extent) : [360, 180]) is [double width, <= 180 and var height]
            ? (Angle.FromDegrees(width), Angle.FromDegrees(height))
            : throw new InvalidInputException(
                $"{Extent.Name} takes a width up to 360 degrees and a height up to 180, as in 60,20.");

    private MapMarker ReadMark(string typed)
    {
        string[] parts = typed.Split(',', count: 3, StringSplitOptions.TrimEntries);
        if (parts.Length < 2)
        {
            throw new InvalidInputException(
                $"{Marks.Name} takes a longitude and a latitude in degrees, and then any text, as in 184.5,-5.8,Crab.");
        }

        double longitude = TypedText.ToNumber(parts[0], $"The longitude of {Marks.Name}", -360.0, 360.0);
        double latitude = TypedText.ToNumber(parts[1], $"The latitude of {Marks.Name}", -90.0, 90.0);
        return new(SkyDirection.FromDegrees(longitude, latitude), parts.ElementAtOrDefault(2));
    }

    private SourceCatalog? ReadSources(ParseResult parsed, CommandContext context)
    {
        parsed.RequireFor(Catalog, _catalogForm.All);
        return parsed.GetValue(Catalog) is { } path
            ? context.Warned(SourceCatalog.Read(path, _catalogForm.Read(parsed), context.Cancellation), read => read.Warnings)
            : null;
    }
}
