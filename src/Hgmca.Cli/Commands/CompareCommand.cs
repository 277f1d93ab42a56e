namespace Hgmca.Cli;

/// <summary><c>hgmca compare</c>: separates one sky by several methods, and shows where they disagree.</summary>
internal sealed class CompareCommand : Command
{
    private readonly CommandContext _context;
    private readonly SkyArguments _sky = new();
    private readonly MethodOptions _fit = new();
    private readonly Option<string> _out = CommonOptions.Out("The folder to write.", "DIR");

    private readonly Option<string> _methods = CommonOptions.Input(
        "--methods", $"The methods. Default: {string.Join(',', SeparationMethods.Independent)}.", "NAME,...");

    private readonly Option<double?> _smoothing = CommonOptions.Number(
        "--smooth", "The FWHM in arcminutes by which maps are smoothed before their spread is taken. Default: 80.", 0,
        ChannelOptions.MaxArcminutes);

    private readonly Option<double?> _threshold = CommonOptions.Number(
        "--threshold", "The spread above which the sky is masked, in the maps' unit. Default: three times its median.", 1e-30,
        1e30);

    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite(), _quiet = CommonOptions.Quiet();

    public CompareCommand(CommandContext context)
        : base("compare", "Separate one sky by several methods, and make a confidence mask from where they disagree.")
    {
        _context = context;
        _sky.AddTo(this);
        Array.ForEach([_out, _methods, _smoothing, _threshold, .. OfRunFile, Plugins.Option()], Add);
        SetAction(Run);
    }

    // A run file of 'hgmca separate' serves here too, without its method and its outputs.
    private Option[] OfRunFile => [_sky.Polarized, .. _sky.Common.All, .. _fit.OfAnyMethod, _threads, _overwrite, _quiet];

    private void Run(ParseResult typed)
    {
        ResolvedLine line = _sky.Resolve(typed, OfRunFile, ignored: new SeparationArguments().OfRunFile);
        line = line with { Maps = FilePatterns.Maps(line.Maps, _context) };
        ParseResult parsed = line.Parsed;
        (string folder, bool overwrite, bool quiet) =
            (parsed.GetRequiredValue(_out), parsed.GetValue(_overwrite), parsed.GetValue(_quiet));
        string[] methods = parsed.GetValue(_methods) is { } list
            ? [.. TypedText.ToList(list).Select(name => TypedText.ToChoice(name, _methods.Name, SeparationMethods.Names))
                .Distinct()]
            : [.. SeparationMethods.Independent];
        if (methods.Length < 2)
        {
            throw new InvalidInputException($"{_methods.Name} names one method. Give at least two, parted by commas.");
        }

        bool polarized = parsed.GetValue(_sky.Polarized);
        AtomicFolder.CheckDestination(
            folder, overwrite, ComparisonJob.FileNames(methods, polarized),
            Destinations.Check(parsed, [], overwrite, line.Inputs));
        using IDisposable threads = parsed.UseThreads(_threads);
        var options = new AgreementOptions { Threshold = parsed.GetValue(_threshold) };
        options = parsed.GetValue(_smoothing) is double width
            ? options with { Smoothing = Beam.Gaussian(Angle.FromArcminutes(width)) }
            : options;
        var job = new ComparisonJob(
            _fit.ReadEach(parsed, _context, _sky.Common.FrameIn(parsed), methods), options, _context.Cancellation);
        SkyInput input = _sky.Read(line, _context);
        MethodAgreement[] agreements =
            ProgressDisplay.Run(_context, quiet, report => job.Run(input, polarized, folder, overwrite, report));
        _context.Warn(job.Warnings);

        // With every method twice, each pair comes in both orders.
        _context.Warn(
            ComparisonJob.FileNames([.. SeparationMethods.Names, .. SeparationMethods.Names], polarized: true)
                .Except(ComparisonJob.FileNames(methods, polarized)).Where(name => File.Exists(Path.Combine(folder, name)))
                .Select(name => $"{Path.Combine(folder, name)}: it is left from an earlier run, and is no part of this one."));
        if (!quiet)
        {
            _context.Output.WriteLine(
                $"Wrote {PrintableText.ToOneLine(folder)}. Open {ComparisonJob.ReportFile} there to see the maps.");
            Array.ForEach(agreements, agreement => _context.Print(agreement.Table));
        }
    }
}
