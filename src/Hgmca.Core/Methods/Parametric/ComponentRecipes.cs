namespace Hgmca.Core;

/// <summary>Reads the components and the priors of a parametric fit from text.</summary>
internal static class ComponentRecipes
{
    private const double MaxValue = 1e30;

    public static string Keys => string.Join(", ", SkyComponent.BuiltIn.Select(component => component.Key));

    public static SkyComponent[] BuiltIn(string option, string list) =>
    [
        .. TypedText.ToList(list)
            .Select(text => TypedText.ToChoice(text, option, [.. SkyComponent.BuiltIn.Select(component => component.Key!)]))
            .Select(key => SkyComponent.BuiltIn.Single(component => component.Key == key)),
    ];

    /// <summary>Fixed spectra, which are named "own", "own2" and so on.</summary>
    public static SkyComponent[] Own(string option, string list) =>
        [.. SpectrumRecipes.ReadAll(option, list)
            .Select((spectrum, i) => SkyComponent.FromSpectrum(i == 0 ? "own" : $"own{i + 1}", spectrum))];

    public static Dictionary<string, ParameterPrior> Priors(string option, string list)
    {
        Dictionary<string, ParameterPrior> priors = [];
        foreach (Recipe recipe in TypedText.ToList(list).Select(text => new Recipe(option, text)))
        {
            ParameterPrior prior = recipe.Count is 1 or 2
                ? new(recipe.Number(0, -MaxValue, MaxValue)!.Value, recipe.Number(1, 0, MaxValue) ?? 0)
                : throw recipe.Refuse("NAME:MEAN:SIGMA, or NAME:VALUE to fix a parameter");
            if (!priors.TryAdd(recipe.Name, prior))
            {
                throw new InvalidInputException(
                    $"{option} names {PrintableText.Shorten(recipe.Name)} twice. Give each parameter once.");
            }
        }

        return priors;
    }
}
