namespace Hgmca.Cli;

/// <summary><c>hgmca apply</c>: sends frequency maps through a saved model, or many skies as a batch.</summary>
internal sealed class ApplyCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string> _model = CommonOptions.Model();
    private readonly Argument<string[]> _maps =
        CommonOptions.Maps("One HEALPix FITS map for each fitted channel, in the same order.", ArgumentArity.ZeroOrMore);

    private readonly Option<string> _out = CommonOptions.Out("The map to write; with --each, the folder of the results.");
    private readonly Option<string[]> _each = new("--each")
    {
        Description = "Folders that each hold a simulation, in place of the maps. This gives the mean and covariance of their "
            + "spectra, and a stopped run resumes.",
        HelpName = "FOLDER...",
        AllowMultipleArgumentsPerToken = true,
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _names = CommonOptions.Input(
        "--maps", "The maps in each folder. Default: those named as the fitted ones, or else its sky_*.fits.", "PATTERN,...");

    private readonly Option<bool> _keep = CommonOptions.Flag("--keep-maps", "Also write each folder's cleaned map.");
    private readonly ChannelOutputs _channels = new();
    private readonly ApplyArguments _arguments = new();
    private readonly BatchArguments _batch = new() { Overwrite = CommonOptions.Overwrite() };

    public ApplyCommand(CommandContext context)
        : base("apply", "Apply a saved model to maps. The model remembers its channels' units, frequencies and beams.")
    {
        _context = context;
        Add(_model);
        Add(_maps);
        HelpGroup.Simulations.With([_each, _names, _arguments.Splits, _keep, .. _batch.OfShare]);
        HelpGroup.Bins.With(_arguments.Spectrum.All);
        Array.ForEach([_out, .. _arguments.OfSky, _each, _names, _keep, .. _arguments.OfSpectra, .. _batch.All], Add);
        Array.ForEach(HelpGroup.Outputs.With(_channels.Folders), Add);
        SetAction(parsed => parsed.Has(_each) ? RunEach(parsed) : RunOne(parsed));
    }

    private int RunOne(ParseResult parsed)
    {
        parsed.RequireFor(_each, [_names, _keep, .. _arguments.OfSpectra, .. _batch.OfShare]);
        string[] paths = parsed.GetValue(_maps) is [_, ..] words
            ? FilePatterns.Maps(words, _context)
            : throw new InvalidInputException($"Give the maps after the model, or {_each.Name}. See 'hgmca apply --help'.");
        (string output, bool overwrite) = (parsed.GetRequiredValue(_out), parsed.GetValue(_batch.Overwrite));
        _channels.Check(parsed, overwrite, Destinations.Check(parsed, [_out], overwrite, paths));
        using IDisposable threads = parsed.UseThreads(_batch.Threads);
        SavedModel model = _arguments.ReadModel(parsed, parsed.GetRequiredValue(_model), _context.Cancellation);
        (SeparatedSky result, string[] warnings) = _arguments.Apply(parsed, model, paths, splits: []);
        var writing = new FitsWriteOptions { Overwrite = overwrite, Cards = model.CardsFor(paths) };
        IReadOnlyList<string> ofNside =
            _arguments.Result.Write(parsed, [.. result.Maps], output, writing, _context.Cancellation).Warnings;
        Note[] ofChannels = _channels.Write(parsed, result, writing, _context.Cancellation);
        _context.Warn([.. warnings, .. ofNside, .. ofChannels.ToWarnings()]);
        _context.WarnOfName(output, OutputNames.Fits);
        (parsed.GetValue(_batch.Quiet) ? TextWriter.Null : _context.Output)
            .WriteLine(PrintableText.ToOneLine($"Wrote {output}: {model}."));
        return 0;
    }

    private int RunEach(ParseResult parsed)
    {
        if (parsed.GetValue(_maps) is [string stray, ..])
        {
            throw new InvalidInputException(
                $"{stray}: {_each.Name} takes the place of the maps. Name those in each folder with {_names.Name}, in quotes.");
        }

        if (_channels.Folders.FirstOrDefault(parsed.Has) is { } single)
        {
            throw new InvalidInputException($"{single.Name} is for one sky. Give its maps in place of {_each.Name}.");
        }

        parsed.RequireFor(_keep, _arguments.Result.All);
        var grid = new BatchGrid { Output = parsed.GetRequiredValue(_out), Kept = parsed.GetValue(_keep) ? ["map"] : [] };
        grid.Sections.Add(BatchOptions.Apply);
        grid.Shared[BatchOptions.ModelKey] = new(Relative(parsed.GetRequiredValue(_model)), _model.Name);
        foreach (Option option in _arguments.OfSky.Concat(_arguments.OfSpectra).Where(parsed.Has))
        {
            string text = string.Join(',', parsed.GetResult(option)!.Tokens.Select(token => token.Value).DefaultIfEmpty("true"));
            grid.Shared[$"{BatchOptions.Apply}.{SettingArguments.KeyOf(option)}"] = new(text, option.Name);
        }

        grid.Maps.AddRange(parsed.GetValue(_names) is { } names ? new Setting(names, _names.Name).Items : []);
        grid.Axes.Add(new(GridFile.FolderKey, [.. Folders(parsed).Select(folder => new Setting(folder, _each.Name))]));
        var options = new BatchOptions();
        var batch = new Batch(_each.Name, Environment.CurrentDirectory, grid, options);
        return BatchRun.Run(batch, options, _batch, parsed, _context);
    }

    // One spelling for each path, so that a rerun finds its jobs.
    private static string Relative(string path) => Path.TrimEndingDirectorySeparator(
        Path.IsPathRooted(path) ? Path.GetFullPath(path) : Path.GetRelativePath(".", path is "" ? "." : path));

    private string[] Folders(ParseResult parsed)
    {
        // A pattern may match the folder of the results, once that is there.
        string output = RealPath.Of(Path.TrimEndingDirectorySeparator(Path.GetFullPath(parsed.GetRequiredValue(_out))));
        string[] folders =
        [
            .. from word in parsed.GetRequiredValue(_each)
               from folder in Directory.Exists(word) ? [word]
                   : FilePatterns.IsPattern(word) ? FilePatterns.Folders(new(word, word)).Select(match => match.Text)
                   : throw new InvalidInputException($"{word}: this is not a folder. Give {_each.Name} one for each simulation.")
               where !(RealPath.Comparer.Equals(PlaceOf(folder), output) && ResultStore.IsOfBatch(folder))
               select Relative(folder),
        ];
        string? problem = folders.GroupBy(PlaceOf, RealPath.Comparer).FirstOrDefault(same => same.Count() > 1) is { } twice
                ? $"{twice.Last()}: {_each.Name} names this folder twice. Remove one."
            : folders.Length < 2 ? $"{_each.Name} needs at least two folders for a covariance. Give a single one as the maps."
            : folders.Length > GridFile.MaxJobs ? $"{_each.Name} has more than {GridFile.MaxJobs} folders, the limit. Give fewer."
            : null;
        return problem is null ? folders : throw new InvalidInputException(problem);

        static string PlaceOf(string folder) => RealPath.Of(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
    }
}
