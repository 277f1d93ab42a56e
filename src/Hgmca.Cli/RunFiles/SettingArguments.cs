namespace Hgmca.Cli;

/// <summary>Turns the settings of a YAML file into a command's arguments.</summary>
internal static class SettingArguments
{
    /// <summary>An option's key in a file.</summary>
    public static string KeyOf(Option option) => option.Name[2..];

    /// <summary>The setting as "--name=value", with its paths resolved.</summary>
    /// <exception cref="InvalidInputException">The option is a flag, and the setting is not true or false.</exception>
    public static string For(Option option, Setting setting) => $"{option.Name}=" + option.HelpName switch
    {
        _ when option is Option<bool> => $"{setting.AsFlag()}",
        "FILE,..." when File.Exists(setting.AsPath()) => setting.AsPath(),
        "FILE" or RunFileOption.HelpName or GalaxyOptions.TemplateForm => setting.AsPath(),
        GalaxyOptions.ParameterForm when GalaxyOptions.AsNumber(setting.Text) is null => setting.AsPath(),
        "FILE,..." => string.Join(
            ',', CommonOptions.SplitList(setting.Text).Select(one => one == "" ? "" : (setting with { Text = one }).AsPath())),
        SpectrumRecipes.HelpName or $"{SpectrumRecipes.HelpName},..." => SpectrumRecipes.Resolve(setting),
        _ => setting.Text,
    };

    /// <summary>The same, once the option has accepted it.</summary>
    /// <param name="option">The option.</param>
    /// <param name="setting">Its value.</param>
    /// <param name="parse">Parses the arguments of the option's command.</param>
    /// <exception cref="InvalidInputException">The option refuses the value.</exception>
    public static string Checked(Option option, Setting setting, Func<string[], ParseResult> parse) =>
        For(option, setting) is var argument && parse([argument]).Errors is [{ Message: string cause }, ..]
            ? throw new InvalidInputException(cause.Replace(option.Name, setting.Place, StringComparison.Ordinal))
            : argument;
}
