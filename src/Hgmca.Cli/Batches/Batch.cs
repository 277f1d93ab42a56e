namespace Hgmca.Cli;

/// <summary>A grid whose every value has been checked, and the jobs that it expands to.</summary>
internal sealed class Batch
{
    public const string TruthKey = "files.truth";
    public const string MaskKey = "files.mask";

    private readonly GridFile _file;

    /// <exception cref="InvalidInputException">The file cannot be read, has a bad value, or names no one sky.</exception>
    public Batch(string path, BatchOptions options)
    {
        (Path, _file) = (path, new(path, [GridFile.FolderKey, GridFile.MapsKey, TruthKey, MaskKey, .. options.Keys]));

        // The sky changes most slowly, so that a process can keep it from one job to the next.
        Axes = [.. _file.Axes.OrderBy(axis => BatchOptions.IsOfFit(axis.Key))];
        IsSimulated = _file.Sections.Contains(BatchOptions.Simulate);
        bool hasMaps = _file.Maps.Count > 0 || Has(BatchOptions.ConfigKey);
        string? problem = (IsSimulated, hasMaps) switch
        {
            (false, false) => "it names no sky. Give a section 'simulate', or 'maps' in a section 'files'.",
            (true, _) when _file.Sections.Contains("files") => "'simulate' and 'files' both give the sky. Remove one.",
            (true, _) when options.KeysForFiles.FirstOrDefault(Has) is { } key =>
                $"{key} is for maps from files, and a simulated sky describes itself. Remove it.",
            _ when Has(GridFile.FolderKey) && _file.Maps.Count == 0 => "'folder' has no effect without 'maps'. Name the maps.",
            _ when Has(MaskKey) && !Has(TruthKey) =>
                $"{MaskKey} is the mask of the scores, and needs {TruthKey}. The mask of the fit is separate.mask.",
            _ when Axes.FirstOrDefault(axis => _file.Shared.ContainsKey(axis.Key)) is { } axis =>
                $"{axis.Key} is both in its section and in the grid. Remove one.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InvalidInputException($"{path}: {problem}");
        }

        _file.Shared.ToList().ForEach(pair => options.Check(pair.Key, pair.Value));
        Axes.ToList().ForEach(axis => axis.Values.OfType<Setting>().ToList().ForEach(value => options.Check(axis.Key, value)));
    }

    public string Path { get; }

    public string Output => _file.Output;

    /// <inheritdoc cref="GridFile.Kept"/>
    public string[] Kept => _file.Kept;

    public bool IsSimulated { get; }

    public IReadOnlyList<GridAxis> Axes { get; }

    public int JobCount => GridAxis.PointsOf(Axes);

    public int JobsPerSky => GridAxis.PointsOf(Axes.Where(axis => BatchOptions.IsOfFit(axis.Key)));

    public IEnumerable<BatchJob> Jobs => Enumerable.Range(0, JobCount).Select(JobAt);

    /// <summary>A job by its place from 0. The last axis changes fastest.</summary>
    public BatchJob JobAt(int index)
    {
        var settings = new SortedDictionary<string, Setting>(_file.Shared, StringComparer.Ordinal);
        var point = new Setting?[Axes.Count];
        for (int axis = Axes.Count - 1; axis >= 0; axis--)
        {
            (index, int place) = Math.DivRem(index, Axes[axis].Values.Count);
            if ((point[axis] = Axes[axis].Values[place]) is { } value)
            {
                settings[Axes[axis].Key] = value;
            }
        }

        return new(point, settings, _file.Maps);
    }

    /// <summary>A job's folder and its place on the axes, for a log.</summary>
    public string Describe(BatchJob job) => PrintableText.ToOneLine(
        string.Join(' ', Axes.Zip(job.Point, (axis, value) => $"{axis.Key}={GridAxis.Label(value)}").Prepend(job.Id)));

    private bool Has(string key) => _file.Shared.ContainsKey(key) || _file.Axes.Exists(axis => axis.Key == key);
}
