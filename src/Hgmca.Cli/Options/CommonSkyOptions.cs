using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that say how all channels are brought into one sky.</summary>
internal sealed class CommonSkyOptions
{
    private readonly Option<double?> _outFwhm = OutFwhm("The Gaussian beam of the result. Default: the widest of the channels'.");
    private readonly Option<string> _outBeam = Input("--out-beam", "The beam of the result, as a table of B(ell).");
    private readonly Option<bool> _pixelWindows =
        Flag("--pixel-windows", "The inputs include their pixel windows, as observed maps do.");

    private readonly Option<double?> _beamFloor = Number(
        "--beam-floor", "Drop a channel where its beam falls below this fraction of the sharpest ones'. Default: 0.1.", 1e-6,
        0.9);

    private readonly Option<string> _remove = Remove("Subtract each channel's monopole, or its monopole and dipole.");

    private readonly Option<string> _frame =
        Frame("--frame", "Rotate maps and masks that state another frame into this one. Default: mixed frames are refused.");

    // As `hgmca spectrum` spells it for its one map.
    public CommonSkyOptions() => _pixelWindows.Aliases.Add("--pixel-window");

    public Option[] All => HelpGroup.CommonSky.With(_outFwhm, _outBeam, _pixelWindows, _beamFloor, _remove, _frame);

    /// <summary>Those that matter where no map is made.</summary>
    public Option[] OfInputs => HelpGroup.CommonSky.With(_pixelWindows, _frame);

    public CoordinateFrame FrameIn(ParseResult parsed) => FrameOf(parsed, _frame) ?? CoordinateFrame.Unknown;

    public SkyOptions Read(ParseResult parsed, IEnumerable<Channel> channels)
    {
        var options = new SkyOptions { Channels = [.. channels], PixelWindow = parsed.GetValue(_pixelWindows) };
        return options with
        {
            OutputBeam = BeamOf(parsed, _outFwhm, _outBeam),
            BeamFloor = parsed.GetValue(_beamFloor) ?? options.BeamFloor,
            Remove = RemovalOf(parsed, _remove),
            Frame = FrameIn(parsed),
        };
    }
}
