using MathNet.Numerics.Statistics;

namespace Hgmca.Cli;

/// <summary>Merges a batch: every job, the blind choice among each fit's seeds, and the scatter over the skies.</summary>
internal sealed class BatchTables
{
    private const string FitSeedKey = $"{BatchOptions.Separate}.seed";

    // A line of the summary pools these axes: the seed is chosen, and the others only draw another sky of the same kind.
    private static readonly string[] s_pooled =
        [FitSeedKey, $"{BatchOptions.Simulate}.seed", $"{BatchOptions.Simulate}.galaxy-seed", GridFile.FolderKey];

    private readonly Batch _batch;
    private readonly Row[] _rows;
    private readonly HashSet<string> _selected;

    public BatchTables(Batch batch, ResultStore store)
    {
        (_batch, _rows) = (batch, [.. batch.Jobs.Select(job => new Row(job, store.Read(job)))]);
        _selected =
        [
            .. from seeds in GroupsOf(_rows.Where(row => row.IsDone), except: [FitSeedKey])
               select Ensemble.Choose(
                   [.. seeds], row => row[JobFigures.PseudoInverseError], row => row[JobFigures.Deviation] ?? double.NaN).Job.Id,
        ];
    }

    public static string[] Files => ["jobs.csv", "summary.csv", "spectra.csv"];

    public int Failed => _rows.Count(row => row.Result is { Error: not null });

    public int Missing => _rows.Count(row => row.Result is null);

    /// <summary>The mean and the scatter of the chosen fits over the skies, for each of the other settings.</summary>
    public ResultTable Summary => field ??= Summarize();

    private IEnumerable<IEnumerable<Row>> Chosen => GroupsOf(_rows.Where(row => _selected.Contains(row.Job.Id)), s_pooled);

    // Times stay out, so that the tables are the same however the jobs were run.
    private ResultTable Jobs => new(
        "",
        ["job", .. KeysBut([]), "status", "selected", .. JobFigures.Names, "message"],
        [
            .. _rows.Select(row => (object?[])
            [
                row.Job.Id,
                .. PointOf(row, []),
                row.IsDone ? "done" : row.Result is null ? "missing" : "failed",
                _selected.Contains(row.Job.Id) ? 1 : 0,
                .. JobFigures.Names.Select(name => row[name]),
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

    public void Write() => AtomicFolder.Write(_batch.Output, overwrite: true, Files.Zip([Jobs, Summary, Spectra])
        .ToDictionary(one => one.First, one => (Action<string>)(path => CsvFile.Write(one.Second, path))));

    private static object?[] MeanAndScatter(IEnumerable<double?> values) => values.OfType<double>().ToArray() switch
    {
        [] => [null, null],
        [double only] => [only, null],
        double[] all => [all.Mean(), all.StandardDeviation()],
    };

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
        _batch.Axes.Zip(row.Job.Point).Where(one => !except.Contains(one.First.Key)).Select(one => GridAxis.Label(one.Second));

    private IEnumerable<IEnumerable<Row>> GroupsOf(IEnumerable<Row> rows, string[] except) =>
        rows.GroupBy(row => string.Join('\0', PointOf(row, except)));

    private sealed record Row(BatchJob Job, JobResult? Result)
    {
        public bool IsDone => Result is { Error: null };

        public double? this[string figure] => Result?.Figures.TryGetValue(figure, out double value) == true ? value : null;
    }
}
