using System.ComponentModel;

namespace Hgmca.Core;

/// <summary>Reads a family of wavelets or needlets from a short text, such as "wavelets:2".</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class KernelRecipes
{
    /// <summary>The forms that a text may take, in words for a user.</summary>
    public static string Forms =>
        "wavelets[:LAMBDA[:J0]], cosine[:ELL:ELL:...] with rising peaks, or gaussian[:ARCMIN:ARCMIN:...] with falling FWHMs";

    // Refuses a mistaken list. Each scale costs a transform of every channel.
    private const int MaxScales = 200;

    /// <summary>The family that a text names. A refusal begins with the name of the given option.</summary>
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
                ("cosine", <= MaxScales) =>
                    new CosineNeedlets(recipe.Count == 0 ? null : recipe.Numbers(0, HarmonicCoefficients.MaxLmax)),
                ("gaussian", <= MaxScales) => new GaussianNeedlets(
                    recipe.Count == 0 ? null : recipe.Numbers(0, 180.0 * 60).Select(Angle.FromArcminutes)),
                _ => throw recipe.Refuse(Forms),
            };
        }
        catch (ArgumentException)
        {
            throw recipe.Refuse(Forms);
        }
    }
}
