using System.Text.Json.Nodes;

namespace Hgmca.Cli;

/// <summary>The diagnostics of one recovered map, as text or as JSON.</summary>
internal sealed class ScoreReport
{
    private readonly Scorer _scorer;
    private readonly HealpixMap _map;
    private readonly CancellationToken _cancellation;
    private readonly Table _summary;
    private readonly List<Table> _tables = [];

    public ScoreReport(Scorer scorer, HealpixMap map, CancellationToken cancellation)
    {
        (_scorer, _map, _cancellation) = (scorer, map, cancellation);
        Score score = scorer.Score(map, cancellation);
        _summary = new("", "", ScoreColumns, [CellsOf(score)]);
        Add(
            "spectrum",
            "Error of the whole-sky D_ell",
            ["first", "last", "percent"],
            score.SpectrumErrors.Select(bin => new object?[] { bin.FirstL, bin.LastL, bin.Value }));
        Add(
            "latitudes",
            "Skewness and excess kurtosis by latitude, where any mask is 1",
            ["south", "north", "pixels", "skewness", "true_skewness", "kurtosis", "true_kurtosis"],
            scorer.Latitudes(map).Select(band => new object?[]
            {
                Math.Round(band.South.Degrees, 9), Math.Round(band.North.Degrees, 9), band.PixelCount,
                band.Recovered.Skewness, band.True.Skewness, band.Recovered.Kurtosis, band.True.Kurtosis,
            }));
    }

    public static string[] ScoreColumns => ["rmse", "masked", "cl", "cl200"];

    public static object?[] CellsOf(Score score) =>
        [score.Rmse.WholeSky, score.Rmse.Masked, score.SpectrumError, score.SmallScaleSpectrumError];

    public void AddCrossSpectra(IEnumerable<(string Name, HealpixMap Map)> foregrounds)
    {
        (string Name, ResidualCrossSpectrum Cross)[] spectra =
            [.. foregrounds.Select(foreground => (foreground.Name, _scorer.CrossSpectrum(_map, foreground.Map, _cancellation)))];
        Add(
            "foregrounds",
            "Mean |C_ell| of the residual with each foreground",
            ["foreground", "cross"],
            spectra.Select(one => new object?[] { one.Name, one.Cross.MeanMagnitude }));
        Add(
            "cross_spectra",
            "Mean C_ell of the residual with each foreground, in bins",
            ["foreground", "first", "last", "cross"],
            spectra.SelectMany(
                one => one.Cross.Bins, (one, bin) => new object?[] { one.Name, bin.FirstL, bin.LastL, bin.Value }));
    }

    public void AddPropagated(IEnumerable<(string Name, RmsError Rms)> components) => Add(
        "propagated",
        "What each component leaves in the CMB map",
        ["component", "rms", "masked"],
        components.Select(one => new object?[] { one.Name, one.Rms.WholeSky, one.Rms.Masked }));

    public void AddTrace(IEnumerable<TracePoint> trace) => Add(
        "trace",
        "Convergence",
        ["sweep", "loss", "rmse", "masked"],
        trace.Select(point => new object?[] { point.Sweep, point.Loss, point.Rmse.WholeSky, point.Rmse.Masked }));

    public void PrintText(TextWriter writer)
    {
        IEnumerable<(string Name, object? Value)> figures =
            ScoreColumns.Zip(_summary.Rows[0]).Where(pair => pair.Second is not null);
        writer.WriteLine(string.Join("  ", figures.Select(figure => $"{figure.Name} {Table.Format(figure.Value)}")));
        _tables.ForEach(table => table.Print(writer));
    }

    public void PrintJson(TextWriter writer)
    {
        JsonObject report = _summary.ToJson(_summary.Rows[0]);
        report["lmax"] = _scorer.Lmax;
        _tables.ForEach(table => report[table.Name] = new JsonArray([.. table.Rows.Select(table.ToJson)]));
        writer.WriteLine(report.ToString());
    }

    private void Add(string name, string title, string[] columns, IEnumerable<object?[]> rows)
    {
        if (rows.ToList() is { Count: > 0 } present)
        {
            _tables.Add(new(name, title, columns, present));
        }
    }
}
