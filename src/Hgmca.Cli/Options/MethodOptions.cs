using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that choose a method and set it up. Those that only some methods have come from the library.</summary>
/// <param name="prefix">What begins the names of the band limit and the mask, for a command that has its own.</param>
internal sealed class MethodOptions(string prefix = "--")
{
    private readonly Option<string> _method =
        Choice("--method", $"The separation method. Default: {SeparationMethods.Names[0]}.", [.. SeparationMethods.Names]);

    private readonly Option<int?> _lmax = Lmax($"{prefix}lmax", "The band limit of the fit. Default: 2.5 x nside; none for ilc.");
    private readonly MaskOptions _mask =
        new("A map with 0 where the sky counts for less in the fit, and 1 elsewhere. The output is not masked.", prefix);

    private readonly Option<double?> _maskWeight =
        Number(
            "--mask-weight",
            "The factor on the data where the fit's mask is 0. Default: 0.5; 0 for smica, sevem, and maps that are not the CMB.",
            0.0, 1.0);

    private readonly Option<bool> _noCalibrate =
        Flag("--no-calibrate", "Take the channels' gains, beams and angles as stated, and only warn if they are not.");

    private readonly Option<bool> _keepCommonAngle =
        Flag("--keep-common-angle", "Leave the polarisation angle that all channels share, as a search for birefringence needs.");

    private readonly Option<int?> _reference = Number(
        "--reference-channel",
        "The channel, from 1, whose gain and beam fix the result's scale. Default: the mean of the channels.",
        1,
        int.MaxValue);

    private readonly Option<int?> _ensemble =
        Number("--ensemble", "Fit this many seeds from --seed on, and keep one by the paper's blind selection.", 1, 10_000);

    private readonly Option<string> _catalog =
        Input("--catalog", "A FITS or CSV catalogue of compact sources to measure and remove, besides those that are found.");

    private readonly CatalogFormOptions _catalogForm = new();
    private readonly Option[] _settings =
        [.. SeparationMethods.Settings.Select(setting => OptionOf(setting).InGroup(() => GroupOf(setting)))];

    public Option[] All =>
    [
        .. HelpGroup.Fit.With(_method), .. OfAnyMethod, .. _settings,
        .. HelpGroup.Gmca.With([_ensemble, _catalog, .. _catalogForm.All]),
    ];

    public Option[] OfAnyMethod =>
        HelpGroup.Fit.With([_lmax, .. _mask.All, _maskWeight, _noCalibrate, _reference, _keepCommonAngle]);

    /// <summary>Reads the options and the mask.</summary>
    public FitRequest Read(ParseResult parsed, CommandContext context, CoordinateFrame frame = CoordinateFrame.Unknown)
    {
        parsed.RequireFor(_mask.Files, _maskWeight);
        parsed.RequireFor(_catalog, _catalogForm.All);
        string method = parsed.GetValue(_method) ?? SeparationMethods.Names[0];
        Dictionary<string, string> values = _settings.Where(parsed.Has)
            .ToDictionary(option => option.Name[2..], option => $"{parsed.GetResult(option)!.GetValueOrDefault<object>()}");
        (SeparationOptions options, IReadOnlyList<string> ignored) = SeparationMethods.Configure(method, values);
        options = Amended(options, parsed, _mask.Read(parsed, context, frame));
        if (parsed.GetValue(_catalog) is { } catalog && options is SparseOptions sparse)
        {
            options = sparse with { KnownSources = SourceCatalog.Read(catalog, _catalogForm.Read(parsed), context.Cancellation) };
        }

        string?[] warnings =
        [
            .. ignored,
            parsed.Has(_catalog) && options is not SparseOptions ? $"{_catalog.Name} has no effect on {method}." : null,
            parsed.Has(_ensemble) && options is not SparseOptions ? $"{_ensemble.Name} has no effect on {method}." : null,
            parsed.Has(_reference) && options.Calibration != CalibrationMode.Correct
                ? $"{_reference.Name} has no effect on the map, since this fit does not correct the calibration."
                : null,
        ];
        string? preset = values.GetValueOrDefault("preset")?.ToLowerInvariant();
        return new(options, preset, parsed.GetValue(_ensemble) ?? 1, [.. warnings.OfType<string>()]);
    }

    /// <summary>Reads those <see cref="OfAnyMethod"/>, for each of some methods.</summary>
    public FitRequest[] ReadEach(ParseResult parsed, CommandContext context, CoordinateFrame frame, IEnumerable<string> methods)
    {
        parsed.RequireFor(_mask.Files, _maskWeight);
        HealpixMap? mask = _mask.Read(parsed, context, frame);
        return [.. methods
            .Select(method => new FitRequest(Amended(SeparationMethods.Configure(method).Options, parsed, mask), null, 1, []))];
    }

    private SeparationOptions Amended(SeparationOptions options, ParseResult parsed, HealpixMap? mask) => options with
    {
        Lmax = parsed.GetValue(_lmax),
        Mask = mask,
        MaskedWeight = parsed.GetValue(_maskWeight) ?? options.MaskedWeight,
        Calibration = parsed.GetValue(_noCalibrate) ? CalibrationMode.Warn : options.Calibration,
        KeepCommonAngle = parsed.GetValue(_keepCommonAngle),
        ReferenceChannel = parsed.GetValue(_reference) - 1,
    };

    private static HelpGroup GroupOf(MethodSetting setting)
    {
        SeparationOptions[] takers =
        [
            .. SeparationMethods.Names.Where(
                name => SeparationMethods.SettingsOf(name).Any(offered => offered.Name == setting.Name))
                .Select(name => SeparationMethods.Configure(name).Options),
        ];
        return takers.All(method => method is SparseOptions) ? HelpGroup.Gmca
            : takers.Any(method => method is SparseOptions) ? HelpGroup.Fit
            : takers.Any(method => method is ConstrainedOptions) ? HelpGroup.Ilc
            : HelpGroup.OtherMethods;
    }

    private static Option OptionOf(MethodSetting setting)
    {
        if (setting.Form is null)
        {
            return Flag($"--{setting.Name}", Flags.In(setting.Description));
        }

        var option = new Option<string>($"--{setting.Name}", setting.Alias is null ? [] : [$"--{setting.Alias}"])
        {
            Description = Flags.In(setting.Description),
            HelpName = setting.Form,
            CustomParser = result => Checked(result, () =>
            {
                setting.Check(result.Tokens[0].Value);
                return result.Tokens[0].Value;
            }),
        };
        option.CompletionSources.Add(setting.Form.Split('|') is { Length: > 1 } choices ? choices : []);
        return option;
    }
}
