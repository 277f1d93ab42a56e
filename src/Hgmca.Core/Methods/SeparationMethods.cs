namespace Hgmca.Core;

/// <summary>The built-in methods by name, for programs that choose a method and its settings from text.</summary>
public static class SeparationMethods
{
    // The one list of methods, with the default first. Saved models, the tool, run files and batches all follow from it.
    private static readonly SeparationOptions[] s_all =
    [
        new HgmcaOptions(), new GmcaOptions(), new FastGmcaOptions(), new LgmcaOptions(), new WaveletIlcOptions(),
        new IlcOptions(), new HarmonicIlcOptions(), new NeedletIlcOptions(), new HierarchicalIlcOptions(),
        new SmicaOptions(), new SevemOptions(), new ParametricOptions(), new GnilcOptions(),
    ];

    /// <summary>The names, such as "hgmca". The first is that of the default method.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. s_all.Select(options => options.CreateSolver().Method)];

    /// <summary>Methods that work in different ways and need no frequencies, so that their agreement means something.</summary>
    public static IReadOnlyList<string> Independent { get; } =
        [.. Names.Where((_, i) => s_all[i] is HgmcaOptions or NeedletIlcOptions or SmicaOptions or SevemOptions)];

    /// <summary>The settings that some methods have, besides those of <see cref="SeparationOptions"/> itself.</summary>
    public static IReadOnlyList<MethodSetting> Settings =>
        field ??= [.. s_all.SelectMany(options => options.Settings()).DistinctBy(setting => setting.Name)];

    internal static SeparationOptions Default => s_all[0];

    /// <summary>The <see cref="Settings"/> that one method has.</summary>
    /// <exception cref="InvalidInputException">The name is not one of the <see cref="Names"/>.</exception>
    public static IReadOnlyList<MethodSetting> SettingsOf(string method) => [.. Defaults(method).Settings()];

    /// <summary>A method's options, and a warning of each setting that it ignores, so that a loop over methods runs.</summary>
    /// <param name="method">One of the <see cref="Names"/>.</param>
    /// <param name="values">The text of some <see cref="Settings"/>, by name. The others keep their defaults.</param>
    /// <exception cref="InvalidInputException">A name is unknown, or a value is wrong or must not be ignored.</exception>
    public static (SeparationOptions Options, IReadOnlyList<string> Warnings) Configure(
        string method, IReadOnlyDictionary<string, string>? values = null)
    {
        values ??= new Dictionary<string, string>();
        SeparationOptions defaults = Defaults(method);
        MethodSetting[] own = [.. defaults.Settings().Where(setting => values.ContainsKey(setting.Name))];
        var warnings = new List<string>();
        foreach ((string name, string value) in values)
        {
            MethodSetting setting = Settings.FirstOrDefault(one => one.Name == name)
                ?? throw Unknown(name, "setting", Settings.Select(one => one.Name));
            setting.Check(value);
            if (setting.Qualifies is { } needed && !values.ContainsKey(needed))
            {
                throw new InvalidInputException($"--{name} has no effect on its own. Give --{needed} too.");
            }

            if (!own.Any(one => one.Name == name))
            {
                warnings.Add(setting.Refusal is null
                    ? $"--{name} has no effect on {method}."
                    : throw new InvalidInputException($"--{name} {setting.Refusal(method)}"));
            }
        }

        return (own.Aggregate(defaults, (options, setting) => setting.Apply(options, values[setting.Name])), warnings);
    }

    internal static SeparationOptions? Find(string name) => s_all.Where((_, i) => Names[i] == name).FirstOrDefault();

    private static SeparationOptions Defaults(string method) =>
        Find(Guard.NotNull(method)) ?? throw Unknown(method, "method", Names);

    private static InvalidInputException Unknown(string name, string kind, IEnumerable<string> known) =>
        new($"'{PrintableText.Shorten(name)}' is not a {kind}. Choose one of {string.Join(", ", known)}.");
}
