namespace Hgmca.Cli;

/// <summary><c>hgmca simulate</c>: writes a sky and each of its components.</summary>
internal sealed class SimulateCommand : WritingCommand
{
    private readonly Option<string> _out = CommonOptions.Out("The folder to write.", "DIR");
    private readonly SimulationArguments _sky = new();
    private readonly Option<bool> _noComponents =
        CommonOptions.Flag("--no-components", "Write no maps of the components.");

    private readonly Option<bool> _splits = CommonOptions.Flag(
        "--splits", "Also write half1_* and half2_*: two splits with independent noise, whose mean is the sky.");

    public SimulateCommand(CommandContext context)
        : base("simulate", "Simulate the CMB and Galactic foregrounds as an instrument sees them.", context)
    {
        Define([_out, .. _sky.All, _splits, _noComponents]);
    }

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        string folder = parsed.GetRequiredValue(_out);
        var inputs = new System.Collections.Concurrent.ConcurrentBag<string>();
        using IDisposable watch = InputFile.Watch(inputs.Add);
        SimulationOptions options = _sky.Read(parsed, Context) with { Splits = parsed.GetValue(_splits) };
        AtomicFolder.CheckDestination(folder, overwrite, [SimulatedSky.TruthFile], inputs);
        SimulatedSky sky = ProgressDisplay.Run(Context, IsQuiet(parsed), report =>
        {
            var made = SimulatedSky.Simulate(options, new ProgressStep(report, 0, 0.3), Context.Cancellation);

            // Which files the folder gets is known only once the sky is.
            Dictionary<string, Action<string>> files =
                made.FilesFor(folder, !parsed.GetValue(_noComponents), Context.Cancellation);
            AtomicFolder.CheckDestination(folder, overwrite, files.Keys, inputs);
            AtomicFolder.Write(folder, overwrite, files, (name, done) => report(new($"Writing {name}", 0.3 + 0.7 * done)));
            return made;
        });

        Say(parsed, $"Wrote {folder}: {sky}.");
        if (sky.HasRunFile)
        {
            Say(parsed, $"Separate it with: hgmca separate --config {Path.Combine(folder, SimulatedSky.RunFile)} --out cmb.fits");
        }
    }
}
