using MathNet.Numerics.Statistics;

namespace Hgmca.Cli;

/// <summary>Merges a batch: every job, the blind choice among each fit's seeds, and the scatter over the skies.</summary>
internal sealed class BatchTables
{
    public const string JobsFile = "jobs.csv";

    private const string SummaryFile = "summary.csv", SpectraFile = "spectra.csv";
    private const string OneSky = "one sky gives no covariance. Vary simulate.seed or files.folder in the grid.";
    private const string FitSeedKey = $"{BatchOptions.Separate}.seed";

    // A line of the summary pools these axes: the seed is chosen, and the others only draw another sky of the same kind.
    private static readonly string[] s_pooled =
        [FitSeedKey, $"{BatchOptions.Simulate}.seed", $"{BatchOptions.Simulate}.galaxy-seed", GridFile.FolderKey];

    private readonly Batch _batch;
    private readonly Row[] _rows;
    private readonly HashSet<string> _selected;
    private readonly (Row First, SpectrumEnsemble? Spectra, string Suffix)[] _ensembles;

    public BatchTables(Batch batch, ResultStore store)
    {
        (_batch, _rows) = (batch, [.. batch.Jobs.Select(job => new Row(job, store.Read(job)))]);
        _rows = batch.AppliesModel ? [.. GroupsOf(_rows, s_pooled).SelectMany(WithoutOddSkies)] : _rows;
        _ensembles = batch.AppliesModel ? Ensembles() : [];
        _selected =
        [
            .. from seeds in GroupsOf(_rows.Where(row => row.IsDone), except: [FitSeedKey])
               select Ensemble.Choose(
                   [.. seeds], row => row[JobFigures.PseudoInverseError], row => row[JobFigures.Deviation] ?? double.NaN).Job.Id,
        ];
    }

    public int Failed => _rows.Count(row => row.Result is { Error: not null });

    public int Missing => _rows.Count(row => row.Result is null);

    /// <summary>The mean and the scatter of the chosen fits over the skies, for each of the other settings.</summary>
    public ResultTable Summary => field ??= _batch.AppliesModel ? SummarizeEnsembles() : Summarize();

    /// <summary>What is doubtful about the covariances of a saved model's spectra.</summary>
    public IEnumerable<string> Warnings => _ensembles
        .SelectMany(group => group.Spectra?.Notes.ToWarnings() ?? (Failed + Missing > 0 ? [] : [OneSky])).Distinct();

    private string[] FigureNames => _batch.AppliesModel ? [] : JobFigures.Names;

    private IEnumerable<IEnumerable<Row>> Chosen => GroupsOf(_rows.Where(row => _selected.Contains(row.Job.Id)), s_pooled);

    // Times stay out, so that the tables are the same however the jobs were run.
    private ResultTable Jobs => new(
        "",
        ["job", .. KeysBut([]), "status", .. _batch.AppliesModel ? [] : (string[])["selected"], .. FigureNames, "message"],
        [
            .. _rows.Select(row => (object?[])
            [
                row.Job.Id,
                .. PointOf(row, []),
                row.IsDone ? "done" : row.Result is null ? "missing" : "failed",
                .. _batch.AppliesModel ? [] : new[] { _selected.Contains(row.Job.Id) ? 1 : 0 },
                .. FigureNames.Select(name => row[name]),
                row.Result?.Error ?? string.Join(' ', row.Result?.Warnings ?? []),
            ]),
        ]);

    private ResultTable Spectra => new(
        "",
        [.. KeysBut(s_pooled), "spectrum", "ell_min", "ell_max", "skies", "percent", "percent_sd"],
        [
            .. from skies in Chosen
               from bins in skies.SelectMany(row => row.Result!.SpectrumErrors).GroupBy(bin => bin with { Percent = 0 })
               select (object?[])
               [
                   .. PointOf(skies.First(), s_pooled), bins.Key.Spectrum, bins.Key.Lmin, bins.Key.Lmax, bins.Count(),
                   .. MeanAndScatter(bins.Select(bin => (double?)bin.Percent)),
               ],
        ]);

    /// <summary>The files in a batch's folder that have the name of one of its tables.</summary>
    public static IEnumerable<string> FilesIn(Batch batch) => !Directory.Exists(batch.Output) ? [] :
        from path in Directory.GetFileSystemEntries(batch.Output).Order(StringComparer.Ordinal)
        let name = Path.GetFileName(path)
        where name is JobsFile or SummaryFile || (batch.AppliesModel ? EnsembleFiles.Name().IsMatch(name) : name == SpectraFile)
        select path;

    /// <summary>Writes the tables, and removes any earlier ones that now have too few skies.</summary>
    /// <returns>Their names.</returns>
    public string[] Write()
    {
        (string Name, Action<string> Write)[] files =
        [
            Csv(JobsFile, Jobs), Csv(SummaryFile, Summary),
            .. !_batch.AppliesModel ? [Csv(SpectraFile, Spectra)] : _ensembles.Where(group => group.Spectra is not null)
                .SelectMany(group => EnsembleFiles.For(group.Spectra!, group.Suffix, CommentsOf(group.First))),
        ];
        string[] names = [.. files.Select(file => file.Name)];
        using var outputs = new OutputSet();
        FilesIn(_batch).Where(path => !names.Contains(Path.GetFileName(path))).ToList().ForEach(outputs.Remove);
        AtomicFolder.Write(_batch.Output, overwrite: true, files.ToDictionary());
        outputs.Publish();
        return names;

        static (string, Action<string>) Csv(string name, ResultTable table) => (name, path => CsvFile.Write(table, path));
    }

    // A sky with other holes than the rest was measured under another mask.
    private static IEnumerable<Row> WithoutOddSkies(IEnumerable<Row> skies)
    {
        const string Cause = "It lacks other pixels than most of the skies, or has other Stokes parameters or another unit, so "
            + "its spectra are left out. Give a spectrum-mask that cuts the holes of all.";
        string? usual = skies.Select(row => row.Result?.Spectra?.Kind()).OfType<string>().GroupBy(kind => kind)
            .MaxBy(same => same.Count())?.Key;
        return skies.Select(row =>
            row.IsDone && row.Result!.Spectra?.Kind() is var kind && (kind is null || kind != usual)
                ? row with { Result = row.Result with { Error = Cause } }
                : row);
    }

    private static object?[] MeanAndScatter(IEnumerable<double?> values) => values.OfType<double>().ToArray() switch
    {
        [] => [null, null],
        [double only] => [only, null],
        double[] all => [all.Mean(), all.StandardDeviation()],
    };

    private (Row, SpectrumEnsemble?, string)[] Ensembles()
    {
        IEnumerable<Row>[] groups = [.. GroupsOf(_rows, s_pooled)];
        return
        [
            .. from skies in groups.Index()
               let done = skies.Item.Where(row => row.IsDone).ToArray()
               where done.Length > 0
               let spectra = done.Length > 1 ? EnsembleFiles.Gather([.. done.Select(row => row.Result!.Spectra!)]) : null
               select (done[0], spectra, groups.Length > 1 ? $"_{skies.Index + 1}" : ""),
        ];
    }

    private string[] CommentsOf(Row row) =>
    [
        .. row.Result!.Spectra!.Comments, .. KeysBut(s_pooled).Zip(PointOf(row, s_pooled), (key, value) => $"{key}={value}"),
        $"Made by hgmca {SoftwareVersion.Number}. The skies are the jobs that are done, in the order of {JobsFile}",
    ];

    private ResultTable SummarizeEnsembles() => new(
        "The skies that went through the model", [.. KeysBut(s_pooled), "skies", "spectra", "bins", "mean"],
        [
            .. _ensembles.Select(group => (object?[])
            [
                .. PointOf(group.First, s_pooled), group.Spectra?.Count ?? 1,
                string.Join(' ', group.First.Result!.Spectra!.Dl.Keys), group.First.Result.Spectra.Bins.Length,
                group.Spectra is null ? null : $"mean{group.Suffix}.txt",
            ]),
        ]);

    private ResultTable Summarize()
    {
        string[] names =
            [.. JobFigures.Names.Where(name => name != JobFigures.PseudoInverseError && _rows.Any(row => row[name] is not null))];
        IEnumerable<object?[]> rows = Chosen.Select(skies => (object?[])
        [
            .. PointOf(skies.First(), s_pooled),
            skies.Count(),
            .. names.SelectMany(name => MeanAndScatter(skies.Select(row => row[name]))),
        ]);
        return new(
            "The mean of the chosen fits over the skies, and its scatter (sd) from one sky to the next",
            [.. KeysBut(s_pooled), "skies", .. names.SelectMany(name => new[] { name, $"{name}_sd" })],
            [.. rows]);
    }

    private IEnumerable<string> KeysBut(string[] keys) => _batch.Axes.Select(axis => axis.Key).Except(keys);

    private IEnumerable<string> PointOf(Row row, string[] except) =>
        _batch.Axes.Zip(row.Job.Point).Where(coordinate => !except.Contains(coordinate.First.Key))
            .Select(coordinate => GridAxis.Label(coordinate.Second));

    private IEnumerable<IEnumerable<Row>> GroupsOf(IEnumerable<Row> rows, string[] except) =>
        rows.GroupBy(row => string.Join('\0', PointOf(row, except)));

    private sealed record Row(BatchJob Job, JobResult? Result)
    {
        public bool IsDone => Result is { Error: null };

        public double? this[string figure] => Result?.Figures.TryGetValue(figure, out double value) == true ? value : null;
    }
}
