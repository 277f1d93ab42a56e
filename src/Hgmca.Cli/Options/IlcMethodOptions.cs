using Hgmca.Wavelets;
using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that set up a method of the ILC family.</summary>
internal sealed class IlcMethodOptions
{
    private readonly Option<string> _preserve = Input(
        "--preserve", $"What an ILC recovers: {SpectrumRecipes.Forms}. Default: cmb.", SpectrumRecipes.HelpName);

    private readonly Option<string> _deproject =
        Input("--deproject", "What an ILC nulls, in the forms of --preserve.", $"{SpectrumRecipes.HelpName},...");

    private readonly Option<double?> _tolerance = Number(
        "--bias-tolerance",
        "The share of the signal's power that nilc and harmonic-ilc may lose by chance. Default: 0.001.",
        BiasLimitedOptions.LeastTolerance,
        BiasLimitedOptions.MostTolerance);

    private readonly Option<int?> _binWidth =
        Number("--bin-width", "The least width in ell of harmonic-ilc's bins. Default: 20.", 1, HarmonicCoefficients.MaxLmax);

    private readonly Option<double?> _window =
        Number("--window", "The FWHM of wavilc's window in degrees. Default: the paper's 9000/nside radians.", 1e-3, 1e6);

    public IlcMethodOptions() => _deproject.Aliases.Add("--null");

    public static string[] Methods => ["wavilc", "ilc", "harmonic-ilc", "nilc", "hierarchical-ilc"];

    /// <summary>Each option, and the methods on which it has an effect.</summary>
    public (Option Option, string[] Methods)[] Uses =>
    [
        (_preserve, Methods), (_deproject, Methods), (_tolerance, ["harmonic-ilc", "nilc"]), (_binWidth, ["harmonic-ilc"]),
        (_window, ["wavilc"]),
    ];

    /// <summary>Refuses constraints for a method that would ignore them, and so give the map of something else.</summary>
    /// <exception cref="InvalidInputException">There are some, and the method is not an ILC.</exception>
    public void RefuseConstraintsFor(ParseResult parsed, string method)
    {
        if (!Methods.Contains(method) && ((Option[])[_preserve, _deproject]).FirstOrDefault(parsed.Has) is { } option)
        {
            throw new InvalidInputException($"{option.Name} needs an ILC, not {method}. Give --method hierarchical-ilc.");
        }
    }

    public ConstrainedOptions Read(ParseResult parsed, string method, int? depth, IKernelFamily? kernels)
    {
        ConstrainedOptions options = method switch
        {
            "wavilc" when new WaveletIlcOptions() is var usual => usual with
            {
                Window = parsed.GetValue(_window) is double degrees ? Angle.FromDegrees(degrees) : null,
                Kernels = kernels ?? usual.Kernels,
            },
            "harmonic-ilc" when new HarmonicIlcOptions() is var usual =>
                WithTolerance(usual with { BinWidth = parsed.GetValue(_binWidth) ?? usual.BinWidth }),
            "nilc" when new NeedletIlcOptions() is var usual => WithTolerance(usual with { Kernels = kernels ?? usual.Kernels }),
            "hierarchical-ilc" when new HierarchicalIlcOptions() is var usual =>
                usual with { Depth = depth, Kernels = kernels ?? usual.Kernels },
            _ => new IlcOptions(),
        };
        return options with
        {
            Preserved = parsed.GetValue(_preserve) is { } kept ? SpectrumRecipes.Read(_preserve.Name, kept) : options.Preserved,
            Nulled = parsed.GetValue(_deproject) is { } nulled ? SpectrumRecipes.ReadAll(_deproject.Name, nulled) : [],
        };

        BiasLimitedOptions WithTolerance(BiasLimitedOptions usual) =>
            usual with { BiasTolerance = parsed.GetValue(_tolerance) ?? usual.BiasTolerance };
    }
}
