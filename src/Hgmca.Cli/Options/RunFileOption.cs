namespace Hgmca.Cli;

/// <summary>The option <c>--config</c>. A run file's keys are a command's options, and the command line overrides them.</summary>
internal sealed class RunFileOption
{
    public const string HelpName = "RUN.yaml";

    public Option<string> Option { get; } =
        CommonOptions.Input("--config", "A YAML file of channels and options. The command line overrides it.", HelpName);

    /// <param name="parsed">The command line.</param>
    /// <param name="allowed">The options that a file may set.</param>
    /// <param name="ignored">Those of another command, which the file may hold too.</param>
    /// <returns>The command line with the file's options added, and the file's channels.</returns>
    /// <exception cref="InvalidInputException">The file cannot be read, or an option refuses its value.</exception>
    public (ParseResult Merged, IReadOnlyList<Dictionary<string, Setting>> Channels) Read(
        ParseResult parsed, Option[] allowed, IEnumerable<Option> ignored)
    {
        if (parsed.GetValue(Option) is not { } path)
        {
            return (parsed, []);
        }

        Dictionary<string, Option> byKey = allowed.ToDictionary(SettingArguments.KeyOf);
        var file = new RunFile(path, [.. byKey.Keys.Union(ignored.Select(SettingArguments.KeyOf))], ChannelOptions.Keys);
        var added = new List<string>();
        foreach ((string key, Setting setting) in file.Options.Where(pair => byKey.ContainsKey(pair.Key)))
        {
            string argument = SettingArguments.Checked(byKey[key], setting, Parse);
            added.AddRange(parsed.Has(byKey[key]) ? [] : [argument]);
        }

        return (Parse([.. added, .. parsed.Tokens.Skip(1).Select(token => token.Value)]), file.Channels);

        ParseResult Parse(string[] arguments) =>
            parsed.RootCommandResult.Command.ParseLine([parsed.CommandResult.Command.Name, .. arguments]);
    }
}
