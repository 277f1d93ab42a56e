namespace Hgmca.Cli;

/// <summary>The options of <c>simulate</c> and <c>separate</c> that a grid may set. They mean the same there.</summary>
internal sealed class BatchOptions
{
    public const string Simulate = "simulate";
    public const string Separate = "separate";
    public const string ConfigKey = $"{Separate}.config";

    private readonly Command _root;
    private readonly Dictionary<string, Option> _byKey;

    public BatchOptions()
    {
        (Command simulate, Command separate) = (new(Simulate), new(Separate));
        Array.ForEach(Simulation.All, simulate.Add);
        Separation.AddTo(separate);
        _root = new("hgmca") { simulate, separate };
        _byKey = Keyed(Simulate, Simulation.All)
            .Concat(Keyed(Separate, [.. Separation.OfFit, .. Separation.OfFiles]))
            .ToDictionary();
    }

    public SimulationArguments Simulation { get; } = new();

    public SeparationArguments Separation { get; } = new();

    /// <summary>Every setting, as in "simulate.seed". Jobs cannot share one checkpoint.</summary>
    public IEnumerable<string> Keys => _byKey.Keys.Where(key => !key.Contains("checkpoint", StringComparison.Ordinal));

    public IEnumerable<string> KeysForFiles => Keyed(Separate, Separation.OfFiles).Select(one => one.Key);

    public static bool IsOfFit(string key) => GridFile.SectionOf(key) == Separate;

    /// <exception cref="InvalidInputException">The setting is an option's, which refuses it.</exception>
    public void Check(string key, Setting setting)
    {
        if (_byKey.TryGetValue(key, out Option? option))
        {
            SettingArguments.Checked(option, setting, arguments => Parse([GridFile.SectionOf(key), .. arguments]));
        }
    }

    /// <summary>The command line of one of a job's two steps.</summary>
    public string[] LineOf(BatchJob job, string command) =>
    [
        command,
        .. from pair in job.Settings
           where GridFile.SectionOf(pair.Key) == command
           select SettingArguments.For(_byKey[pair.Key], pair.Value),
    ];

    public ParseResult Parse(string[] line) => _root.ParseLine(line);

    private static IEnumerable<(string Key, Option Option)> Keyed(string section, Option[] options) =>
        options.Select(option => ($"{section}.{SettingArguments.KeyOf(option)}", option));
}
