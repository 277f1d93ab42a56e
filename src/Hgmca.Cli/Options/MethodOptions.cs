using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that choose a method and set it up.</summary>
/// <param name="prefix">What begins the names of the band limit and the mask, for a command that has its own.</param>
internal sealed class MethodOptions(string prefix = "--")
{
    private const int PresetSweeps = 1000;

    private static readonly string[] s_lasso = ["hgmca", "gmca", "lgmca"];
    private static readonly string[] s_sparse = [.. s_lasso, "fast-gmca"];
    private static readonly string[] s_all = [.. s_sparse, "wavilc", "ilc"];

    private readonly Option<string> _method = Choice("--method", "The separation method. Default: hgmca.", s_all);
    private readonly Option<int?> _lmax = Lmax($"{prefix}lmax", "The band limit of the fit. Default: 2.5 x nside; none for ilc.");
    private readonly Option<string> _mask = Input(
        $"{prefix}mask", "A map with 0 where the sky counts for less in the fit, and 1 elsewhere. The output is not masked.");

    private readonly Option<string> _maskColumn =
        Input($"{prefix}mask-column", "The column of the fit's mask, by name or by number from 1. Default: the first.", "NAME");

    private readonly Option<double?> _maskWeight =
        Number("--mask-weight", "The factor on the data where the fit's mask is 0. Default: 0.5.", 0.0, 1.0);

    private readonly Option<int?> _depth =
        Number("--depth", "The deepest level of patches. Default: 3, or what the resolution bears.", 0, 30);

    private readonly Option<int?> _sources = Number(
        "--sources",
        "The number of sources, with the CMB. Default: 5, or one for each channel if fewer.",
        2,
        MultiFrequencySky.MaxChannels);

    private readonly Option<int?> _seed = Seed("--seed", "The seed of the order of updates, and of a random start. Default: 0.");
    private readonly Option<int?> _ensemble =
        Number("--ensemble", "Fit this many seeds from --seed on, and keep one by the paper's blind selection.", 1, 10_000);

    private readonly Option<string> _preset =
        Choice("--preset", "The paper's own schedule and constants, with no refit. It gives a worse map.", "paper");

    private readonly Option<int?> _sweeps = Number(
        "--sweeps",
        $"Make exactly this many sweeps. Default: until the CMB settles, or {PresetSweeps} with a preset; 100 for fast-gmca.",
        1,
        int.MaxValue);

    private readonly Option<bool> _noRefit = Flag("--no-refit", "Leave the CMB's share in each column as the sweeps left it.");
    private readonly Option<bool> _randomStart = Flag("--random-start", "Start from random columns, not from the data.");
    private readonly Option<bool> _noCmbPrior =
        Flag("--no-cmb-prior", "Fit the CMB's column too, and take the nearest to its spectrum.");

    private readonly Option<bool> _signedSource =
        Flag("--signed-source", "Let one foreground's column be negative, as SZ needs.");

    private readonly Option<string> _threshold =
        Choice("--threshold", "The thresholds of fast-gmca. Default: hard.", "hard", "soft");

    private readonly Option<double?> _window =
        Number("--window", "The FWHM of wavilc's window in degrees. Default: the paper's 9000/nside radians.", 1e-3, 1e6);

    private readonly Option<string> _checkpoint =
        Input("--checkpoint", "Save the sweeps here as they go, and resume from this file if it exists.");

    private readonly Option<double?> _checkpointInterval =
        Number("--checkpoint-interval", "The least seconds between writes of the checkpoint. Default: 10.", 0, 1e6);

    /// <summary>Each option, and the methods on which it has an effect.</summary>
    private (Option Option, string[] Methods)[] Uses =>
    [
        (_method, s_all), (_lmax, s_all), (_mask, s_all), (_maskColumn, s_all), (_maskWeight, s_all),
        (_preset, [.. s_sparse, "wavilc"]),
        (_sources, s_sparse), (_seed, s_sparse), (_ensemble, s_sparse), (_sweeps, s_sparse), (_noRefit, s_sparse),
        (_randomStart, s_sparse), (_noCmbPrior, s_lasso), (_signedSource, s_lasso), (_depth, ["hgmca", "lgmca"]),
        (_threshold, ["fast-gmca"]), (_window, ["wavilc"]), (_checkpoint, s_sparse), (_checkpointInterval, s_sparse),
    ];

    public Option[] All => [.. Uses.Select(use => use.Option)];

    public string? CheckpointPath(ParseResult parsed) => parsed.GetValue(_checkpoint);

    /// <summary>
    /// Reads the options and the mask. One that the method ignores gets a warning, so that a loop over methods runs.
    /// </summary>
    public FitRequest Read(ParseResult parsed, CommandContext context)
    {
        (Option Detail, Option Needed)[] needs = [(_maskWeight, _mask), (_maskColumn, _mask), (_checkpointInterval, _checkpoint)];
        if (needs.FirstOrDefault(pair => parsed.Has(pair.Detail) && !parsed.Has(pair.Needed)) is ({ } detail, { } needed))
        {
            throw new InvalidInputException($"{detail.Name} has no effect on its own. Give {needed.Name} too.");
        }

        string method = parsed.GetValue(_method) ?? "hgmca";
        bool paper = parsed.Has(_preset);
        int sweeps = parsed.GetValue(_sweeps) ?? PresetSweeps;
        Angle? window = parsed.GetValue(_window) is double degrees ? Angle.FromDegrees(degrees) : null;
        SeparationOptions options = method switch
        {
            "hgmca" => ForLasso(parsed, (paper ? HgmcaOptions.Paper(sweeps) : new()) with { Depth = parsed.GetValue(_depth) }),
            "lgmca" => ForLasso(parsed, (paper ? LgmcaOptions.Paper(sweeps) : new()) with { Depth = parsed.GetValue(_depth) }),
            "gmca" => ForLasso(parsed, paper ? GmcaOptions.Paper(sweeps) : new()),
            "fast-gmca" => ForFast(parsed, paper),
            "wavilc" => new WaveletIlcOptions { Window = window },
            _ => new IlcOptions(),
        };
        options = options with
        {
            Lmax = parsed.GetValue(_lmax),
            Mask = context.ReadMap(parsed.GetValue(_mask), new() { Column = parsed.GetValue(_maskColumn) }),
            MaskedWeight = parsed.GetValue(_maskWeight) ?? options.MaskedWeight,
        };
        IEnumerable<string> ignored = Uses
            .Where(use => parsed.Has(use.Option) && !use.Methods.Contains(method))
            .Select(use => $"{use.Option.Name} has no effect on {method}.");
        return new(options, parsed.GetValue(_preset), parsed.GetValue(_ensemble) ?? 1, [.. ignored]);
    }

    private SparseOptions ForSparse(ParseResult parsed, SparseOptions preset) => preset with
    {
        Sources = parsed.GetValue(_sources) ?? preset.Sources,
        Seed = parsed.GetValue(_seed) ?? preset.Seed,
        Refit = preset.Refit && !parsed.GetValue(_noRefit),
        RandomStart = preset.RandomStart || parsed.GetValue(_randomStart),
        Checkpoint = (CheckpointPath(parsed), parsed.GetValue(_checkpointInterval)) switch
        {
            (null, _) => null,
            (string path, null) => new(path),
            (string path, double seconds) => new(path) { Interval = TimeSpan.FromSeconds(seconds) },
        },
    };

    private SparseOptions ForLasso(ParseResult parsed, LassoOptions preset) => ForSparse(parsed, preset with
    {
        MaxSweeps = parsed.GetValue(_sweeps) ?? preset.MaxSweeps,
        Tolerance = parsed.Has(_sweeps) ? 0 : preset.Tolerance,
        CmbPenalty = parsed.GetValue(_noCmbPrior) ? 0 : preset.CmbPenalty,
        ForegroundPriors = parsed.GetValue(_signedSource) ? [ColumnPrior.AnySign] : [],
    });

    private SparseOptions ForFast(ParseResult parsed, bool paper)
    {
        var thresholds =
            new ThresholdSchedule { Kind = parsed.GetValue(_threshold) == "soft" ? Thresholding.Soft : Thresholding.Hard };
        thresholds = thresholds with { Sweeps = parsed.GetValue(_sweeps) ?? thresholds.Sweeps };
        return ForSparse(parsed, (paper ? FastGmcaOptions.Paper(thresholds.Sweeps) : new()) with { Thresholds = thresholds });
    }
}
