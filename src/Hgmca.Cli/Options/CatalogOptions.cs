using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that name catalogues, choose their sources and give each a radius.</summary>
internal sealed class CatalogOptions
{
    private readonly Option<string[]> _files = new("--catalog", "--catalogue")
    {
        Description = "Cut a disc around each source of a FITS, VOTable, IPAC, ECSV or CSV catalogue. It may be repeated.",
        HelpName = "FILE",
    };

    private readonly Option<double[]> _radius = Numbers(
        "--radius", "The discs' radius, for all the catalogues or for each.", "ARCMIN,...", 0, ChannelOptions.MaxArcminutes);

    private readonly Option<string> _radiusColumn =
        Input("--radius-column", "A column of radii in arcminutes or a stated unit. --radius is then the least.", "NAME");

    private readonly Option<double?> _minFlux =
        Number("--min-flux", "Cut only the sources that have at least this flux, in its column's unit.", -1e300, 1e300);

    private readonly Option<string> _fluxColumn = Input("--flux-column", "That column. Default: DETFLUX or FLUX.", "NAME");
    private readonly CatalogFormOptions _form = new();

    public Option[] All => HelpGroup.Catalogs.With([_files, _radius, _radiusColumn, _minFlux, _fluxColumn, .. _form.All]);

    /// <summary>The chosen sources of each catalogue, and their radii.</summary>
    /// <exception cref="InvalidInputException">A catalogue cannot be read, or the options do not suit it.</exception>
    public (string Path, SourceCatalog Sources, Angle[] Radii)[] Read(ParseResult parsed, CommandContext context)
    {
        parsed.RequireFor(_files, All[1..]);
        parsed.RequireFor(_minFlux, _fluxColumn);
        string[] paths = parsed.GetValue(_files) ?? [];
        double[] radii = parsed.Has(_radius) ? parsed.GetRequiredValue(_radius)
            : paths is [] || parsed.Has(_radiusColumn) ? [0]
            : throw new InvalidInputException("The discs of a catalogue need a size. Give --radius in arcminutes.");
        radii = ForEachChannel(_radius, radii, paths.Length, "catalogues");
        CatalogReadOptions options = _form.Read(parsed);
        return
        [
            .. paths.Select((path, i) =>
            {
                SourceCatalog all =
                    context.Warned(SourceCatalog.Read(path, options, context.Cancellation), read => read.Warnings);
                SourceCatalog sources = Bright(parsed, path, all, context);
                return (path, sources, Radii(parsed, path, sources, radii[i]));
            }),
        ];
    }

    private SourceCatalog Bright(ParseResult parsed, string path, SourceCatalog sources, CommandContext context)
    {
        if (parsed.GetValue(_minFlux) is double min)
        {
            string column = parsed.GetValue(_fluxColumn) ?? (sources.HasColumn("DETFLUX") ? "DETFLUX" : "FLUX");
            if (sources.Column(column).Count(double.IsNaN) is int unknown and > 0)
            {
                context.Warn($"{path}: {unknown} of its sources have no {column}. They are cut, as if they were bright.");
            }

            sources = sources.Where(column, flux => !(flux < min));
        }

        if (sources.Positions.Count == 0)
        {
            context.Warn($"{path}: no source is cut, since it has none{(parsed.Has(_minFlux) ? " that is so bright" : "")}.");
        }

        return sources;
    }

    private Angle[] Radii(ParseResult parsed, string path, SourceCatalog sources, double min)
    {
        if (parsed.GetValue(_radiusColumn) is not { } column)
        {
            return [Angle.FromArcminutes(min)];
        }

        double[] radii = sources.ColumnInArcminutes(column);
        return radii.Any(radius => radius > ChannelOptions.MaxArcminutes || !(radius >= 0 || parsed.Has(_radius)))
            ? throw new InvalidInputException(
                $"{path}: its column {column} has a radius that is missing, negative or over 180 degrees. Correct it, or give "
                + "--radius for the sources that have none.")
            : Array.ConvertAll(radii, radius => Angle.FromArcminutes(radius > min ? radius : min));
    }
}
