namespace Hgmca.Cli;

/// <summary>A grid whose every value has been checked, and the jobs that it expands to.</summary>
internal sealed class Batch
{
    public const string TruthKey = "files.truth";
    public const string MaskKey = "files.mask";

    private readonly BatchGrid _grid;

    /// <exception cref="InvalidInputException">The file cannot be read, has a bad value, or names no one sky.</exception>
    public Batch(string path, BatchOptions options)
        : this(
            path, Path.GetDirectoryName(Path.GetFullPath(path is "" ? "." : path))!,
            new GridFile(path, [GridFile.FolderKey, GridFile.MapsKey, TruthKey, MaskKey, .. options.Keys]), options)
    {
    }

    /// <param name="name">Names the grid in a message.</param>
    /// <param name="folder">That from which its paths start.</param>
    /// <param name="grid">Its settings.</param>
    /// <param name="options">What they may be.</param>
    /// <exception cref="InvalidInputException">It has a bad value, or names no one sky.</exception>
    public Batch(string name, string folder, BatchGrid grid, BatchOptions options)
    {
        (Folder, _grid) = (folder, grid);

        // A saved model changes most slowly, and then the sky, so that a process can keep them from one job to the next.
        Axes =
        [
            .. grid.Axes.OrderBy(axis => (GridFile.SectionOf(axis.Key) != BatchOptions.Apply, BatchOptions.IsOfFit(axis.Key))),
        ];
        AppliesModel = grid.Sections.Contains(BatchOptions.Apply);
        IsSimulated = _grid.Sections.Contains(BatchOptions.Simulate);
        bool hasMaps = _grid.Maps.Count > 0 || Has(BatchOptions.ConfigKey) || (AppliesModel && Has(GridFile.FolderKey));
        string? problem = (IsSimulated, hasMaps) switch
        {
            _ when AppliesModel && ProblemOfApply() is { } cause => cause,
            (false, false) => "it names no sky. Give a section 'simulate', or 'maps' in a section 'files'.",
            (true, _) when _grid.Sections.Contains("files") => "'simulate' and 'files' both give the sky. Remove one.",
            (true, _) when options.KeysForFiles.FirstOrDefault(Has) is { } key =>
                $"{key} is for maps from files, and a simulated sky describes itself. Remove it.",
            _ when Has(GridFile.FolderKey) && _grid.Maps.Count == 0 && !AppliesModel =>
                "'folder' has no effect without 'maps'. Name the maps.",
            _ when Has(MaskKey) && !Has(TruthKey) =>
                $"{MaskKey} is the mask of the scores, and needs {TruthKey}. The mask of the fit is separate.mask.",
            _ when Axes.FirstOrDefault(axis => _grid.Shared.ContainsKey(axis.Key)) is { } axis =>
                $"{axis.Key} is both in its section and in the grid. Remove one.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InvalidInputException($"{name}: {problem}");
        }

        _grid.Shared.ToList().ForEach(pair => options.Check(pair.Key, pair.Value));
        Axes.ToList().ForEach(axis => axis.Values.OfType<Setting>().ToList().ForEach(value => options.Check(axis.Key, value)));
    }

    /// <summary>The folder from which its paths start.</summary>
    public string Folder { get; }

    public string Output => _grid.Output;

    /// <summary>Which of "map" and "model" each job writes.</summary>
    public string[] Kept => AppliesModel ? [.. (_grid.Kept ?? []).Except(["model"])] : _grid.Kept ?? GridFile.Products;

    /// <summary>Whether the skies go through a saved model, and are not fitted.</summary>
    public bool AppliesModel { get; }

    public bool IsSimulated { get; }

    public IReadOnlyList<GridAxis> Axes { get; }

    public int JobCount => GridAxis.PointsOf(Axes);

    public int JobsPerSky => GridAxis.PointsOf(Axes.Where(axis => BatchOptions.IsOfFit(axis.Key)));

    public IEnumerable<BatchJob> Jobs => Enumerable.Range(0, JobCount).Select(JobAt);

    /// <summary>A job by its place from 0. The last axis changes fastest.</summary>
    public BatchJob JobAt(int index)
    {
        var settings = new SortedDictionary<string, Setting>(_grid.Shared, StringComparer.Ordinal);
        var point = new Setting?[Axes.Count];
        for (int axis = Axes.Count - 1; axis >= 0; axis--)
        {
            (index, int place) = Math.DivRem(index, Axes[axis].Values.Count);
            if ((point[axis] = Axes[axis].Values[place]) is { } value)
            {
                settings[Axes[axis].Key] = value;
            }
        }

        return new(point, settings, _grid.Maps);
    }

    /// <summary>A job's folder and its place on the axes, for a log.</summary>
    public string Describe(BatchJob job) => PrintableText.ToOneLine(
        string.Join(' ', Axes.Zip(job.Point, (axis, value) => $"{axis.Key}={GridAxis.Label(value)}").Prepend(job.Id)));

    private string? ProblemOfApply() =>
        _grid.Sections.Contains(BatchOptions.Separate) ? "'apply' uses a saved model, and 'separate' fits one. Remove one."
        : !Has(BatchOptions.ModelKey) ? "'apply' needs a 'model'. Name one that 'hgmca separate --model' wrote."
        : Has(TruthKey) || Has(MaskKey) ? "'apply' gives no scores. Remove 'truth' and 'mask'; its mask is apply.spectrum-mask."
        : null;

    private bool Has(string key) => _grid.Shared.ContainsKey(key) || _grid.Axes.Exists(axis => axis.Key == key);
}
