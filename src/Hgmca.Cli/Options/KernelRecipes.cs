using Hgmca.Wavelets;

namespace Hgmca.Cli;

/// <summary>Reads a family of wavelets or needlets.</summary>
internal static class KernelRecipes
{
    public const string Forms =
        "wavelets[:LAMBDA[:J0]], cosine[:ELL:ELL:...] with rising peaks, or gaussian[:ARCMIN:ARCMIN:...] with falling FWHMs";

    private const int MostScales = 200;

    /// <exception cref="InvalidInputException">It is none of the <see cref="Forms"/>.</exception>
    public static IKernelFamily Read(string option, string text)
    {
        var recipe = new Recipe(option, text);
        var usual = new ScaleDiscretizedKernels();
        try
        {
            return (recipe.Name, recipe.Count) switch
            {
                ("wavelets", <= 2) => new ScaleDiscretizedKernels(
                    recipe.Number(0, 1.1, 100) ?? usual.Dilation, recipe.Number(1, 0, 100) ?? usual.FirstScale),
                ("cosine", <= MostScales) =>
                    new CosineNeedlets(recipe.Count == 0 ? null : recipe.Numbers(0, HarmonicCoefficients.MaxLmax)),
                ("gaussian", <= MostScales) => new GaussianNeedlets(
                    recipe.Count == 0 ? null : recipe.Numbers(0, ChannelOptions.MostArcminutes).Select(Angle.FromArcminutes)),
                _ => throw recipe.Refuse(Forms),
            };
        }
        catch (ArgumentException)
        {
            throw recipe.Refuse(Forms);
        }
    }
}
