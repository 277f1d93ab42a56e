using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary>A model from a file, of a temperature or of Stokes maps.</summary>
internal sealed partial class SavedModel
{
    private const string LeakageCode = "filled-polarization";

    private readonly PolarizedModel? _stokes;
    private readonly CancellationToken _cancellation;

    /// <exception cref="InvalidInputException">The file is no model, or is not polarised though it must be.</exception>
    public SavedModel(string path, bool mustBePolarized, CancellationToken cancellation)
    {
        (Path, _cancellation) = (path, cancellation);
        bool isPolarized = mustBePolarized || FileContents.Of(path, cancellation) == FileContent.PolarizedModel;
        _stokes = isPolarized ? PolarizedModel.ReadFits(path, cancellation) : null;
        Leading = (SeparationModel?)_stokes?.Fields[0].Model ?? SeparationModel.ReadFits(path, cancellation);
    }

    public string Path { get; }

    /// <summary>The model of the temperature, or else of E.</summary>
    public SeparationModel Leading { get; }

    public bool IsPolarized => _stokes is not null;

    /// <summary>The maps of a folder: those with the names of the fitted ones, or else any that could be channels.</summary>
    /// <remarks>A model that was fitted to splits alone has the names of the first, which would be the wrong sky.</remarks>
    public string[] MapsIn(string folder, CommandContext context)
    {
        string[] names = [.. Leading.Inputs.Select(input => System.IO.Path.GetFileName(input.Name))];
        string[] paths = Array.ConvertAll(names, name => System.IO.Path.Combine(folder, name));
        bool areThere = paths.All(File.Exists) && names.Distinct().Count() == names.Length;
        return areThere && !names.All(SplitName().IsMatch) ? paths : FilePatterns.Maps([folder], context);
    }

    /// <summary>Reads a sky as the fitted one was read, and cleans it. With splits and no maps, the sky is their mean.</summary>
    /// <exception cref="InvalidInputException">A file cannot be read, or does not suit the model.</exception>
    public Cleaned Apply(string[] maps, string[][] splits, Dictionary<string, Setting>[] settings, CoordinateFrame? frame)
    {
        return _stokes is null
            ? Apply(maps is [] ? MultiFrequencySky.FromSplits(splits.Select(Scalar))
                : splits is [] ? Scalar(maps)
                : Scalar(maps).WithSplits(splits.Select(Scalar)))
            : Apply(maps is [] ? PolarizedSky.FromSplits(splits.Select(Stokes))
                : splits is [] ? Stokes(maps)
                : Stokes(maps).WithSplits(splits.Select(Stokes)));

        MultiFrequencySky Scalar(string[] paths) => Leading.ReadAmendedSky(paths, Amend, frame, _cancellation);

        PolarizedSky Stokes(string[] paths) => _stokes!.ReadAmendedSky(paths, Amend, frame, _cancellation);

        Channel Amend(int i, Channel channel) => ChannelOptions.Amend(channel, settings[i]);
    }

    /// <summary>Cleans a simulation, with any splits that it has.</summary>
    /// <exception cref="InvalidInputException">It does not suit the model.</exception>
    public Cleaned Apply(SimulatedSky simulation)
    {
        bool lacksSplits = simulation.HasSplits && !simulation.HasRunFile;
        if (_stokes is null)
        {
            return Apply(lacksSplits ? simulation.ToSky().WithSplits(simulation.ToAllSplits(_cancellation)) : simulation.ToSky());
        }

        SimulatedPolarization stokes = simulation.Polarization
            ?? throw new InvalidInputException("The simulated sky has no Q and U. Simulate it with 'pol'.");
        return Apply(lacksSplits ? stokes.ToSky().WithSplits(stokes.ToAllSplits(_cancellation)) : stokes.ToSky());
    }

    /// <summary>The cards of a map that it made of some files.</summary>
    public FitsCard[] CardsFor(string[] maps)
    {
        IEnumerable<FitsCard> inputs = maps.Select((path, i) => new FitsCard($"APPLY{i + 1}", path, ""));
        FitsCard[] cards = [new("MODEL", Path, ""), .. inputs, .. _stokes?.Provenance ?? Leading.Provenance];
        return [.. cards.DistinctBy(card => card.Keyword)];
    }

    public override string ToString() => $"{_stokes ?? (object)Leading}";

    [GeneratedRegex(@"split|half|year|(?<![a-z])(hm|hr|ds|set|odd|even)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex SplitName();

    private Cleaned Apply(MultiFrequencySky sky) => new(Leading.Separate(sky, _cancellation), [.. sky.Warnings]);

    private Cleaned Apply(PolarizedSky sky)
    {
        SeparatedSky result = _stokes!.Separate(sky, _cancellation);
        IEnumerable<string> leakage = result.Notes.Where(note => note.Code == LeakageCode).Select(note => note.Message);
        return new(result, [.. sky.E.Warnings.Union(sky.T?.Warnings ?? []), .. leakage]);
    }

    /// <summary>What it made of a sky, and what is doubtful about that sky.</summary>
    public sealed record Cleaned(SeparatedSky Result, string[] Warnings);
}
