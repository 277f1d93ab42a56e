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
        "FILE" or ChannelOutputs.HelpName or RunFileOption.HelpName or GalaxyOptions.TemplateForm => setting.AsPath(),
        GalaxyOptions.ParameterForm when GalaxyOptions.AsNumber(setting.Text) is null => setting.AsPath(),
        "FILE,..." => ResolveList(setting, item => item != ""),
        "SPECTRUM" or "SPECTRUM,..." => ResolveList(setting, SpectrumRecipes.IsPath),
        _ => setting.Text,
    };

    /// <summary>The same, once the parser of the option's command has accepted it.</summary>
    /// <exception cref="InvalidInputException">The option refuses the value.</exception>
    public static string Checked(Option option, Setting setting, Func<string[], ParseResult> parse)
    {
        // A command's required options are missing from every such line, which is not this setting's fault.
        string argument = For(option, setting);
        return ErrorsOf([argument]).Except(ErrorsOf([])).FirstOrDefault() is { } cause
            ? throw new InvalidInputException(cause.Replace(option.Name, setting.Place, StringComparison.Ordinal))
            : argument;

        IEnumerable<string> ErrorsOf(string[] arguments) => parse(arguments).Errors.Select(error => error.Message);
    }

    private static string ResolveList(Setting list, Func<string, bool> isPath) => string.Join(
        ',', TypedText.ToList(list.Text).Select(item => isPath(item) ? (list with { Text = item }).AsPath() : item));
}
