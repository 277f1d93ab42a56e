using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that say where a catalogue has its positions.</summary>
internal sealed class CatalogFormOptions
{
    private readonly Option<string> _columns =
        Input("--catalog-columns", "The longitude and the latitude, as in RA+DEC or 2+3. Default: found by name.", "LON+LAT");

    private readonly Option<string> _frame = Frame("--catalog-frame", "Their frame, if their names do not tell it.");
    private readonly Option<string> _extension =
        Input("--catalog-extension", "The catalogue's table in a FITS file or a VOTable.", "NAME");

    public Option[] All => [_columns, _frame, _extension];

    public CatalogReadOptions Read(ParseResult parsed) => new()
    {
        Extension = parsed.GetValue(_extension),
        Columns = parsed.GetValue(_columns),
        Frame = FrameOf(parsed, _frame) ?? CoordinateFrame.Unknown,
    };
}
