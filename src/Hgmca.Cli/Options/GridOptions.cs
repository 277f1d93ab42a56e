using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that give the frame and the grid of a map that is to be written, and the frame of what is read.</summary>
/// <param name="byDefault">Where the frame and the grid come from otherwise, as in "the map's".</param>
internal sealed class GridOptions(string byDefault)
{
    private readonly Option<string> _frame = Frame("--frame", $"The output's frame. Default: {byDefault}.");
    private readonly Option<string> _inFrame = Frame("--in-frame", "The frame of an input whose header states none.");
    private readonly Option<int?> _nside =
        Number("--nside", $"The output's nside. Default: {byDefault}.", 1, HealpixMap.MaxNside);

    private readonly Option<string> _ordering =
        Choice("--ordering", $"The output's ordering. Default: {byDefault}.", "ring", "nested");

    public Option[] All => [_frame, _inFrame, _nside, _ordering];

    public ConversionOptions Read(ParseResult parsed) => new()
    {
        Frame = FrameOf(parsed, _frame),
        Nside = parsed.GetValue(_nside),
        Ordering = parsed.GetValue(_ordering) is { } name ? Enum.Parse<PixelOrdering>(name, ignoreCase: true) : null,
    };

    /// <summary>A map that was read, under the frame that was stated for it if it has none of its own.</summary>
    public HealpixMap WithFrame(ParseResult parsed, HealpixMap map, string path) =>
        map.WithFrame(map.Frame == CoordinateFrame.Unknown ? InFrame(parsed) ?? map.Frame : map.Frame).WithOrigin(path);

    public CoordinateFrame? InFrame(ParseResult parsed) => FrameOf(parsed, _inFrame);
}
