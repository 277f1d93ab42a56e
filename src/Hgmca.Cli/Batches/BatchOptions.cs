namespace Hgmca.Cli;

/// <summary>The options of <c>simulate</c>, <c>separate</c> and <c>apply</c> that a grid may set.</summary>
internal sealed class BatchOptions
{
    public const string Simulate = "simulate";
    public const string Separate = "separate";
    public const string Apply = "apply";
    public const string ConfigKey = $"{Separate}.config";
    public const string ModelKey = $"{Apply}.model";

    private readonly Command _root;
    private readonly Dictionary<string, Option> _byKey;

    public BatchOptions()
    {
        (Command simulate, Command separate, Command apply) = (new(Simulate), new(Separate), new(Apply));
        Option[] ofApply = [Model, .. Application.OfSky, .. Application.OfSpectra];
        Array.ForEach(ofApply, apply.Add);
        Array.ForEach(Simulation.All, simulate.Add);
        Separation.AddTo(separate);
        _root = new("hgmca") { simulate, separate, apply };
        _byKey = Keyed(Simulate, Simulation.All)
            .Concat(Keyed(Separate, [.. Separation.OfFit, .. Separation.OfFiles]))
            .Concat(Keyed(Apply, ofApply))
            .ToDictionary();
    }

    public SimulationArguments Simulation { get; } = new();

    public SeparationArguments Separation { get; } = new();

    public ApplyArguments Application { get; } = new();

    /// <summary>What <c>apply</c> takes as its first argument.</summary>
    public Option<string> Model { get; } = CommonOptions.Input("--model", "A saved model.");

    /// <summary>Every setting, as in "simulate.seed". Jobs cannot share one checkpoint.</summary>
    public IEnumerable<string> Keys => _byKey.Keys.Where(key => !key.Contains("checkpoint", StringComparison.Ordinal));

    public IEnumerable<string> KeysForFiles =>
        Keyed(Separate, Separation.OfFiles).Concat(Keyed(Apply, Application.OfFiles)).Select(entry => entry.Key);

    public static bool IsOfFit(string key) => GridFile.SectionOf(key) == Separate;

    /// <exception cref="InvalidInputException">The setting is an option's, which refuses it.</exception>
    public void Check(string key, Setting setting)
    {
        if (_byKey.TryGetValue(key, out Option? option))
        {
            SettingArguments.Checked(option, setting, arguments => Parse([GridFile.SectionOf(key), .. arguments]));
        }
    }

    /// <summary>The command line of one of a job's steps.</summary>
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
