using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options of <c>hgmca convert</c>: what its map is, and what that is to become.</summary>
internal sealed class ConvertOptions
{
    // The keys are those of a channel.
    private readonly (string Key, Option<string> Option)[] _channel =
    [
        ("fwhm", Input("--fwhm", "The map's Gaussian beam; 0 for none. Default: that in a header by hgmca.", "ARCMIN")),
        ("beam", Input("--beam", "The map's beam, as a table of B(ell).")),
        ("beam-extension", Input("--beam-extension", "The extension that holds that table.", "NAME")),
        ("unit", Input("--unit", "The map's unit, in place of its header's.", "U")),
        ("freq", Input("--freq", "Its frequency, for units that need one. Default: that in a header by hgmca.", "GHZ")),
        ("bandpass", Input("--bandpass", "A table of GHz and transmission, through which the unit is converted.")),
        ("bandpass-extension", Input("--bandpass-extension", "The extension that holds that table.", "NAME")),
        ("column", Input("--column", "The map's column, by name or number; with --pol, as in Q+U. Default: the first.", "NAME")),
        ("extension", Input("--extension", "The map's extension, by name or number. Default: the first map.", "NAME")),
        ("bad-value", Input("--bad-value", "A value that marks unobserved pixels, besides NaN and UNSEEN.", "V")),
    ];

    private readonly Option<string> _like = Input(
        "--like", "A CAR or HEALPix map whose pixels the output takes, and its frame unless --frame names another.");

    private readonly Option<double[]> _euler = Numbers(
        "--euler", "Rotate the sky by these degrees about z, y and z, as healpy's rotate_alm does.", "PSI,THETA,PHI", -360, 360);

    private readonly Option<double?> _outFwhm = OutFwhm("The output's Gaussian beam. Default: the map's own beam.");
    private readonly Option<string> _outBeam = Input("--out-beam", "The output's beam, as a table of B(ell).");
    private readonly Option<string> _method = Choice(
        "--method",
        "How to rotate a signal and change its nside. Pixel, or average, interpolates and averages. Mask and hits are the "
        + "same as --kind. Default: harmonic.",
        "harmonic",
        "pixel",
        "average",
        "mask",
        "hits");

    private readonly Option<string> _kind = Choice(
        "--kind",
        "What the map holds. Noise and hits scale with the pixels' area, and a mask keeps every hole. Default: by its header, "
        + "its name or its values.",
        "signal",
        "variance",
        "covariance",
        "rms",
        "inverse-variance",
        "hits",
        "weight",
        "mask",
        "coverage");

    private readonly Option<int?> _lmax = Lmax("--lmax", "The output's band limit. Default: 2.5 x the smaller nside.");
    private readonly Option<bool> _pixelWindows =
        Flag("--pixel-windows", "The map is smoothed by its pixels, as observed maps are, and so is the output by its own.");

    public ConvertOptions() => _pixelWindows.Aliases.Add("--pixel-window");

    public GridOptions Grid { get; } = new("the map's");

    public Option<string> OutUnit { get; } = Input("--out-unit", $"The output's unit: y, {TemperatureUnits.Examples}.", "U");

    public Option[] All =>
    [
        _like, .. Grid.All, _euler, _outFwhm, _outBeam, OutUnit, _kind, _method, _lmax, _pixelWindows,
        .. HelpGroup.Input.With([.. _channel.Select(setting => setting.Option)]),
    ];

    /// <summary>What was typed of the map.</summary>
    /// <exception cref="InvalidInputException">A value, or a file that one names, cannot be used.</exception>
    public Channel ReadChannel(ParseResult parsed)
    {
        parsed.RequireFor(Named("beam"), Named("beam-extension"));
        parsed.RequireFor(Named("bandpass"), Named("bandpass-extension"));
        parsed.RequireFor(OutUnit, Named("bandpass"));
        return ChannelOptions.Amend(
            new(),
            _channel.Where(setting => parsed.Has(setting.Option))
                .ToDictionary(setting =>
                    setting.Key, setting => new Setting(parsed.GetRequiredValue(setting.Option), setting.Option.Name)));

        Option Named(string key) => _channel.First(setting => setting.Key == key).Option;
    }

    /// <summary>The headers of the map that the output is to be like, or null.</summary>
    /// <exception cref="InvalidInputException">It is no map, or is CAR while a HEALPix grid was typed.</exception>
    public ChannelFile? ReadTemplate(ParseResult parsed, CancellationToken cancellation)
    {
        if (parsed.GetValue(_like) is not { } path)
        {
            return null;
        }

        var template = new ChannelFile(path, cancellation: cancellation);
        return template.Geometry is null || Grid.Read(parsed) is { Nside: null, Ordering: null }
            ? template
            : throw new InvalidInputException($"{path}: a CAR map has no nside or ordering. Give those or --like, not both.");
    }

    /// <summary>The method that was typed, or null.</summary>
    public ConversionMethod? MethodOf(ParseResult parsed) => parsed.GetValue(_method) switch
    {
        null => null,
        "average" => ConversionMethod.Pixel,
        string name => Enum.Parse<ConversionMethod>(name, ignoreCase: true),
    };

    /// <summary>The kind that was typed, as such or as a method; or null.</summary>
    public MapKind? KindOf(ParseResult parsed) =>
        (parsed.GetValue(_kind) ?? (MethodOf(parsed) > ConversionMethod.Pixel ? parsed.GetValue(_method) : null)) is { } name
            ? Enum.Parse<MapKind>(name.Replace("-", ""), ignoreCase: true)
            : null;

    /// <exception cref="InvalidInputException">The angles are not three, or the output beam cannot be used.</exception>
    public ConversionOptions Read(ParseResult parsed, Beam? inputBeam) => Grid.Read(parsed) with
    {
        Rotation = parsed.GetValue(_euler) switch
        {
            null or [] => null,
            [double psi, double theta, double phi] =>
                SkyRotation.FromEulerAngles(Angle.FromDegrees(psi), Angle.FromDegrees(theta), Angle.FromDegrees(phi)),
            _ => throw new InvalidInputException("--euler takes three angles in degrees, as in 30,60,0."),
        },
        Beam = inputBeam,
        OutputBeam = BeamOf(parsed, _outFwhm, _outBeam),
        PixelWindow = parsed.GetValue(_pixelWindows),
        Lmax = parsed.GetValue(_lmax),
    };
}
