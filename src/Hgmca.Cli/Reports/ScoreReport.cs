namespace Hgmca.Cli;

/// <summary>The diagnostics of one recovered map.</summary>
internal sealed class ScoreReport : Report
{
    private readonly Scorer _scorer;
    private readonly HealpixMap _map;
    private readonly CancellationToken _cancellation;

    public ScoreReport(Scorer scorer, HealpixMap map, CancellationToken cancellation)
        : this(scorer, map, scorer.Score(map, cancellation), cancellation)
    {
    }

    private ScoreReport(Scorer scorer, HealpixMap map, Score score, CancellationToken cancellation)
        : base(Score.FigureNames, score.Figures, scorer.Lmax)
    {
        (_scorer, _map, _cancellation) = (scorer, map, cancellation);
        Add(
            "spectrum",
            "Error of the whole-sky D_ell",
            ["first", "last", "percent"],
            score.SpectrumErrors.Select(bin => new object?[] { bin.Lmin, bin.Lmax, bin.Value }));
        Add(
            "latitudes",
            "Skewness and excess kurtosis by latitude, where any mask is 1",
            ["south", "north", "pixels", "skewness", "true_skewness", "kurtosis", "true_kurtosis"],
            scorer.Latitudes(map).Select(band => new object?[]
            {
                Math.Round(band.South.Degrees, 9), Math.Round(band.North.Degrees, 9), band.PixelCount,
                band.Recovered.Skewness, band.Truth.Skewness, band.Recovered.Kurtosis, band.Truth.Kurtosis,
            }));
    }

    public void AddCrossSpectra(IEnumerable<(string Name, HealpixMap Map)> foregrounds)
    {
        (string Name, ResidualCrossSpectrum Cross)[] spectra =
            [.. foregrounds.Select(foreground => (foreground.Name, _scorer.CrossSpectrum(_map, foreground.Map, _cancellation)))];
        Add(
            "foregrounds",
            "Mean |C_ell| of the residual with each foreground",
            ["foreground", "cross"],
            spectra.Select(spectrum => new object?[] { spectrum.Name, spectrum.Cross.MeanMagnitude }));
        Add(
            "cross_spectra",
            "Mean C_ell of the residual with each foreground, in bins",
            ["foreground", "first", "last", "cross"],
            spectra.SelectMany(
                spectrum =>
                    spectrum.Cross.Bins, (spectrum, bin) => new object?[] { spectrum.Name, bin.Lmin, bin.Lmax, bin.Value }));
    }

    public void AddTrace(IEnumerable<TracePoint> trace) => Add(
        "trace",
        "Convergence",
        ["sweep", "loss", "rmse", "masked"],
        trace.Select(point => new object?[] { point.Sweep, point.Loss, point.Rmse.WholeSky, point.Rmse.Masked }));
}
