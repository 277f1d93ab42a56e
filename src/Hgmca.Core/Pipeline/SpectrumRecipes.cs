using System.ComponentModel;

namespace Hgmca.Core;

/// <summary>Reads an emission spectrum from a short text, such as "dust:1.5:20".</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class SpectrumRecipes
{
    /// <summary>The forms that a text may take, in words for a user.</summary>
    public static string Forms => "cmb, sz, dust[:BETA[:KELVIN]], dust-beta[:BETA[:KELVIN]], power-law:INDEX, values:A:B:... "
        + "with one for each channel, or a file of GHz and Jy/sr";

    private static readonly string[] s_names = ["cmb", "sz", "tsz", "dust", "dust-beta", "power-law", "values"];

    /// <summary>The spectrum that a text names. A refusal begins with the name of the given option.</summary>
    /// <exception cref="InvalidInputException">It is none of the <see cref="Forms"/>.</exception>
    public static EmissionSpectrum Read(string option, string text)
    {
        var recipe = new Recipe(option, text);
        return (recipe.Name, recipe.Count) switch
        {
            ("cmb", 0) => EmissionSpectrum.Cmb,
            ("sz" or "tsz", 0) => EmissionSpectrum.ThermalSz,
            ("dust", <= 2) => EmissionSpectrum.ModifiedBlackBody(Index() ?? EmissionSpectrum.DustIndex, Kelvin()),
            ("dust-beta", <= 2) => EmissionSpectrum.ModifiedBlackBodyMoment(Index() ?? EmissionSpectrum.DustIndex, Kelvin()),
            ("power-law", 1) => EmissionSpectrum.PowerLaw(Index()!.Value),
            ("values", > 0) => EmissionSpectrum.FromResponses(text, recipe.Numbers(-1e30, 1e30)),
            _ when IsPath(text) && File.Exists(text) => EmissionSpectrum.Read(text),
            _ => throw recipe.Refuse(Forms),
        };

        double? Index() => recipe.Number(0, -EmissionSpectrum.MaxIndex, EmissionSpectrum.MaxIndex);

        double Kelvin() => recipe.Number(1, 1, EmissionSpectrum.MaxKelvin) ?? EmissionSpectrum.DustKelvin;
    }

    /// <summary>Whether a text would be taken as the path of a file.</summary>
    public static bool IsPath(string text) => !s_names.Contains(new Recipe("", text).Name);

    internal static EmissionSpectrum[] ReadAll(string option, string list) =>
        [.. TypedText.ToList(list).Select(text => Read(option, text))];
}
