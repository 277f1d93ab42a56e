namespace Hgmca.Core;

/// <summary>The settings that methods of several families have.</summary>
internal static class SharedSettings
{
    /// <summary>It replaces all other settings, so a method lists it first.</summary>
    public static MethodSetting Preset(Func<SeparationOptions> paper) => MethodSetting.Choice<SeparationOptions>(
        "preset", "The paper's own schedule and constants, with no refit. It gives a worse map.", "paper", (_, _) => paper());

    public static MethodSetting Depth<TOptions>(Func<TOptions, int, TOptions> apply)
        where TOptions : SeparationOptions => MethodSetting.Number(
            "depth",
            "The deepest level of patches. Default: the most likely; for lgmca, or with fewer `sources` than channels, 3 at "
            + "most.",
            (0, 30),
            apply);

    public static MethodSetting BinWidth<TOptions>(Func<TOptions, int, TOptions> apply)
        where TOptions : SeparationOptions => MethodSetting.Number(
            "bin-width", "The least width in ell of the bins of harmonic-ilc and smica. Default: 20.",
            (1, HarmonicCoefficients.MaxLmax), apply);

    public static MethodSetting Kernels<TOptions>(Func<TOptions, IKernelFamily, TOptions> apply)
        where TOptions : SeparationOptions => MethodSetting.Text<TOptions>(
            "kernels", $"The scales: {KernelRecipes.Forms}.", "FAMILY",
            (options, text) => apply(options, KernelRecipes.Read("`kernels`", text)));
}
