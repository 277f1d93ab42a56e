using Hgmca.Wavelets;
using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that choose a method and set it up.</summary>
/// <param name="prefix">What begins the names of the band limit and the mask, for a command that has its own.</param>
internal sealed class MethodOptions(string prefix = "--")
{
    private static readonly string[] s_all = [.. SparseMethodOptions.Methods, .. IlcMethodOptions.Methods];

    private readonly SparseMethodOptions _sparse = new();
    private readonly IlcMethodOptions _ilc = new();
    private readonly Option<string> _method = Choice("--method", "The separation method. Default: hgmca.", s_all);
    private readonly Option<int?> _lmax = Lmax($"{prefix}lmax", "The band limit of the fit. Default: 2.5 x nside; none for ilc.");
    private readonly MaskOptions _mask =
        new("A map with 0 where the sky counts for less in the fit, and 1 elsewhere. The output is not masked.", prefix);

    private readonly Option<double?> _maskWeight =
        Number("--mask-weight", "The factor on the data where the fit's mask is 0. Default: 0.5.", 0.0, 1.0);

    private readonly Option<bool> _noCalibrate =
        Flag("--no-calibrate", "Take the channels' gains and beams as stated, and do not measure them.");

    private readonly Option<int?> _reference = Number(
        "--reference-channel",
        "The channel, from 1, whose gain and beam fix the result's scale. Default: the mean of the channels.",
        1,
        int.MaxValue);

    private readonly Option<int?> _depth = Number(
        "--depth",
        "The deepest level of patches. Default: the most likely; for lgmca, or with fewer --sources than channels, 3 at most.",
        0,
        30);

    private readonly Option<string> _kernels = Input("--kernels", $"The scales: {KernelRecipes.Forms}.", "FAMILY");
    private readonly Option<string> _preset =
        Choice("--preset", "The paper's own schedule and constants, with no refit. It gives a worse map.", "paper");

    /// <summary>Each option, and the methods on which it has an effect.</summary>
    private (Option Option, string[] Methods)[] Uses =>
    [
        (_method, s_all), (_lmax, s_all), (_mask.Files, s_all), (_mask.Column, s_all), (_maskWeight, s_all),
        (_noCalibrate, s_all), (_reference, s_all),
        (_preset, [.. SparseMethodOptions.Methods, "wavilc"]), (_depth, ["hgmca", "lgmca", "hierarchical-ilc"]),
        (_kernels, [.. s_all.Except(["ilc", "harmonic-ilc"])]), .. _sparse.Uses, .. _ilc.Uses,
    ];

    public Option[] All => [.. Uses.Select(use => use.Option)];

    /// <summary>
    /// Reads the options and the mask. One that the method ignores gets a warning, so that a loop over methods runs.
    /// </summary>
    public FitRequest Read(ParseResult parsed, CommandContext context, CoordinateFrame frame = CoordinateFrame.Unknown)
    {
        parsed.RequireFor(_mask.Files, _maskWeight);
        _sparse.RefuseLoneOptions(parsed);
        string method = parsed.GetValue(_method) ?? "hgmca";
        IKernelFamily? kernels = parsed.GetValue(_kernels) is { } family ? KernelRecipes.Read(_kernels.Name, family) : null;
        _ilc.RefuseConstraintsFor(parsed, method);
        SeparationOptions options = SparseMethodOptions.Methods.Contains(method)
            ? _sparse.Read(parsed, method, parsed.Has(_preset), parsed.GetValue(_depth), kernels)
            : _ilc.Read(parsed, method, parsed.GetValue(_depth), kernels);
        options = options with
        {
            Lmax = parsed.GetValue(_lmax),
            Mask = _mask.Read(parsed, context, frame),
            MaskedWeight = parsed.GetValue(_maskWeight) ?? options.MaskedWeight,
            Calibration = parsed.GetValue(_noCalibrate) ? CalibrationMode.Off
                : parsed.Has(_preset) && method == "wavilc" ? CalibrationMode.Warn
                : options.Calibration,
            ReferenceChannel = parsed.GetValue(_reference) - 1,
        };
        IEnumerable<string> ignored = Uses
            .Where(use => parsed.Has(use.Option) && !use.Methods.Contains(method))
            .Select(use => $"{use.Option.Name} has no effect on {method}.")
            .Concat(parsed.Has(_reference) && options.Calibration != CalibrationMode.Correct
                ? [$"{_reference.Name} has no effect on the map, since this fit does not correct the calibration."]
                : []);
        return new(options, parsed.GetValue(_preset), _sparse.Seeds(parsed), [.. ignored]);
    }
}
