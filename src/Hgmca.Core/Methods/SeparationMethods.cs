using System.Collections.Immutable;
using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>The built-in and the registered methods by name, for programs that choose and set up one from text.</summary>
public static partial class SeparationMethods
{
    // The one list of methods, with the default first. Saved models, the tool, run files and batches all follow from it.
    private static readonly SeparationOptions[] s_all =
    [
        new HgmcaOptions(), new GmcaOptions(), new FastGmcaOptions(), new LgmcaOptions(), new WaveletIlcOptions(),
        new IlcOptions(), new HarmonicIlcOptions(), new NeedletIlcOptions(), new HierarchicalIlcOptions(),
        new SmicaOptions(), new SevemOptions(), new ParametricOptions(), new GnilcOptions(),
    ];

    private static ImmutableArray<SeparationOptions> s_registered = [];

    /// <summary>The names, such as "hgmca". The first is that of the default method, and registered ones come last.</summary>
    public static IReadOnlyList<string> Names => [.. s_all.Concat(s_registered).Select(options => options.Method)];

    /// <summary>Methods that work in different ways and need no frequencies, so that their agreement means something.</summary>
    public static IReadOnlyList<string> Independent { get; } =
        [.. s_all.Where(options => options is HgmcaOptions or NeedletIlcOptions or SmicaOptions or SevemOptions)
            .Select(options => options.Method)];

    /// <summary>The settings that some methods have, besides those of <see cref="SeparationOptions"/> itself.</summary>
    public static IReadOnlyList<MethodSetting> Settings =>
        field ??= [.. s_all.SelectMany(options => options.Settings()).DistinctBy(setting => setting.Name)];

    internal static SeparationOptions Default => s_all[0];

    /// <summary>
    /// Makes a method of your own known under its name, for the rest of the process. It replaces an earlier one of that name.
    /// </summary>
    /// <param name="pipeline">One that <see cref="SeparationPipeline.With"/> gave.</param>
    /// <exception cref="ArgumentException">Its method is a built-in one.</exception>
    public static void Register(SeparationPipeline pipeline)
    {
        RequireNewName(Guard.NotNull(pipeline).Method);
        ImmutableInterlocked.Update(
            ref s_registered, all => all.RemoveAll(other => other.Method == pipeline.Method).Add(pipeline.Options));
    }

    /// <summary>Forgets a registered method, if there is one of that name.</summary>
    public static void Unregister(string method) =>
        ImmutableInterlocked.Update(ref s_registered, all => all.RemoveAll(options => options.Method == method));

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
        MethodSetting[] offered = [.. defaults.Settings().Where(setting => values.ContainsKey(setting.Name))];
        var warnings = new List<string>();
        foreach ((string name, string value) in values)
        {
            MethodSetting setting = Settings.FirstOrDefault(candidate => candidate.Name == name)
                ?? throw Unknown(name, "setting", Settings.Select(known => known.Name));
            setting.Check(value);
            if (setting.Qualifies is { } needed && !values.ContainsKey(needed))
            {
                throw new InvalidInputException($"`{name}` has no effect on its own. Give `{needed}` too.");
            }

            if (!offered.Any(candidate => candidate.Name == name))
            {
                warnings.Add(setting.Refusal is null
                    ? $"`{name}` has no effect on {method}."
                    : throw new InvalidInputException($"`{name}` {setting.Refusal(method)}"));
            }
        }

        return (offered.Aggregate(defaults, (options, setting) => setting.Apply(options, values[setting.Name])), warnings);
    }

    internal static SeparationOptions? BuiltIn(string name) => Array.Find(s_all, options => options.Method == name);

    /// <exception cref="ArgumentException">A caller's method may not have it.</exception>
    internal static void RequireNewName(string method)
    {
        if (!Name().IsMatch(Guard.NotNull(method)) || BuiltIn(method) is not null)
        {
            throw new ArgumentException(
                $"'{PrintableText.Shorten(method)}' cannot name a method of your own. Use up to 40 lower-case letters, digits "
                    + "and hyphens, and no name of a built-in method.",
                nameof(method));
        }
    }

    // A name becomes part of those of files.
    [GeneratedRegex(@"^[a-z0-9][a-z0-9-]{0,39}\z")]
    private static partial Regex Name();

    private static SeparationOptions Defaults(string method) =>
        s_all.Concat(s_registered).FirstOrDefault(options => options.Method == Guard.NotNull(method))
            ?? throw Unknown(method, "method", Names);

    private static InvalidInputException Unknown(string name, string kind, IEnumerable<string> known) =>
        new($"'{PrintableText.Shorten(name)}' is not a {kind}. Choose one of {string.Join(", ", known)}.");
}
