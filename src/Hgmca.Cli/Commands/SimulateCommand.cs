namespace Hgmca.Cli;

/// <summary><c>hgmca simulate</c>: writes a sky and each of its components.</summary>
internal sealed class SimulateCommand : Command
{
    private readonly CommandContext _context;
    private readonly Option<string> _out = CommonOptions.Out("The folder to write.", "DIR");
    private readonly SimulationArguments _sky = new();
    private readonly Option<bool> _noComponents =
        CommonOptions.Flag("--no-components", "Write only the sky, the true CMB and the mask.");

    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public SimulateCommand(CommandContext context)
        : base("simulate", "Simulate the CMB and Galactic foregrounds as an instrument sees them.")
    {
        _context = context;
        Array.ForEach([_out, .. _sky.All, _noComponents, _threads, _overwrite, _quiet], Add);

        // Which files a folder gets is known only once the sky is.
        SetAction(parsed => AtomicFile.SpareInputs(() => Run(parsed)));
    }

    private void Run(ParseResult parsed)
    {
        (string folder, bool overwrite) = (parsed.GetRequiredValue(_out), parsed.GetValue(_overwrite));
        using IDisposable threads = parsed.UseThreads(_threads);
        SimulationOptions options = _sky.Read(parsed, _context);
        AtomicFolder.CheckDestination(folder, overwrite, [SkyFolder.TruthFile]);
        SimulatedSky sky = ProgressDisplay.Run(_context, parsed.GetValue(_quiet), report =>
        {
            var made = SimulatedSky.Simulate(options, new ProgressStep(report, 0, 0.3), _context.Cancellation);
            made.Write(
                folder, overwrite, !parsed.GetValue(_noComponents), new ProgressStep(report, 0.3, 1), _context.Cancellation);
            return made;
        });

        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine($"Wrote {PrintableText.ToOneLine(folder)}: {sky}.");
        }
    }
}
