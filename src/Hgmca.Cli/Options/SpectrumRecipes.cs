using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>Reads the emission spectra that an ILC is to preserve or null.</summary>
internal static class SpectrumRecipes
{
    public const string HelpName = "SPECTRUM";
    public const string Forms = "cmb, sz, dust[:BETA[:KELVIN]], dust-beta[:BETA[:KELVIN]], power-law:INDEX, values:A:B:... "
        + "with one for each channel, or a file of GHz and Jy/sr";

    private static readonly string[] s_names = ["cmb", "sz", "tsz", "dust", "dust-beta", "power-law", "values"];

    /// <exception cref="InvalidInputException">An entry is none of the <see cref="Forms"/>.</exception>
    public static EmissionSpectrum[] ReadAll(string option, string list) =>
        [.. SplitList(list).Select(text => Read(option, text))];

    /// <summary>A run file's list, with its paths resolved.</summary>
    public static string Resolve(Setting list) =>
        string.Join(',', SplitList(list.Text).Select(text => IsPath(text) ? (list with { Text = text }).AsPath() : text));

    /// <inheritdoc cref="ReadAll"/>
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

        double? Index() => recipe.Number(0, -EmissionSpectrum.MostIndex, EmissionSpectrum.MostIndex);

        double Kelvin() => recipe.Number(1, 1, EmissionSpectrum.MostKelvin) ?? EmissionSpectrum.DustKelvin;
    }

    private static bool IsPath(string text) => !s_names.Contains(new Recipe("", text).Name);
}
