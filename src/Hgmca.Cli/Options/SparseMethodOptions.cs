using Hgmca.Wavelets;
using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that set up a method of the GMCA family.</summary>
internal sealed class SparseMethodOptions
{
    private const int PresetSweeps = 1000;

    private static readonly string[] s_lasso = ["hgmca", "gmca", "lgmca"];

    private readonly Option<int?> _sources = Number(
        "--sources",
        "The number of sources, with the CMB. Default: for hgmca, as many as stand above the noise; otherwise 5 at most.",
        2,
        MultiFrequencySky.MaxChannels);

    private readonly Option<int?> _seed = Seed("--seed", "The seed of the order of updates, and of a random start. Default: 0.");
    private readonly Option<int?> _ensemble =
        Number("--ensemble", "Fit this many seeds from --seed on, and keep one by the paper's blind selection.", 1, 10_000);

    private readonly Option<int?> _sweeps = Number(
        "--sweeps",
        "Make exactly this many sweeps. Default: until the CMB settles, or 40 if it does not depend on them; "
            + $"{PresetSweeps} with a preset; 100 for fast-gmca.",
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

    private readonly Option<string> _checkpoint =
        Input("--checkpoint", "Save the sweeps here as they go, and resume from this file if it exists.");

    private readonly Option<double?> _checkpointInterval =
        Number("--checkpoint-interval", "The least seconds between writes of the checkpoint. Default: 10.", 0, 1e6);

    public static string[] Methods => [.. s_lasso, "fast-gmca"];

    /// <summary>Each option, and the methods on which it has an effect.</summary>
    public (Option Option, string[] Methods)[] Uses =>
    [
        (_sources, Methods), (_seed, Methods), (_ensemble, Methods), (_sweeps, Methods), (_noRefit, Methods),
        (_randomStart, Methods), (_noCmbPrior, s_lasso), (_signedSource, s_lasso), (_threshold, ["fast-gmca"]),
        (_checkpoint, Methods), (_checkpointInterval, Methods),
    ];

    /// <exception cref="InvalidInputException">An option is given without the one that it qualifies.</exception>
    public void RefuseLoneOptions(ParseResult parsed) => parsed.RequireFor(_checkpoint, _checkpointInterval);

    public int Seeds(ParseResult parsed) => parsed.GetValue(_ensemble) ?? 1;

    public SparseOptions Read(ParseResult parsed, string method, bool paper, int? depth, IKernelFamily? kernels)
    {
        int sweeps = parsed.GetValue(_sweeps) ?? PresetSweeps;
        SparseOptions options = method switch
        {
            "hgmca" => ForLasso(parsed, (paper ? HgmcaOptions.Paper(sweeps) : new()) with { Depth = depth }),
            "lgmca" => ForLasso(parsed, (paper ? LgmcaOptions.Paper(sweeps) : new()) with { Depth = depth }),
            "gmca" => ForLasso(parsed, paper ? GmcaOptions.Paper(sweeps) : new()),
            _ => ForFast(parsed, paper),
        };
        return options with { Kernels = kernels ?? options.Kernels };
    }

    private SparseOptions ForSparse(ParseResult parsed, SparseOptions preset) => preset with
    {
        Sources = parsed.GetValue(_sources) ?? preset.Sources,
        Seed = parsed.GetValue(_seed) ?? preset.Seed,
        Refit = preset.Refit && !parsed.GetValue(_noRefit),
        RandomStart = preset.RandomStart || parsed.GetValue(_randomStart),
        Checkpoint = (parsed.GetValue(_checkpoint), parsed.GetValue(_checkpointInterval)) switch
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
