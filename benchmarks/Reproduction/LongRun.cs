using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Benchmarks;

/// <summary>The literal GMCA schedule, for as many sweeps as the authors' published matrix had.</summary>
internal static class LongRun
{
    private const int Sweeps = 80_000;

    public static void Print(KnownSky known)
    {
        Markdown.Table($"after {Sweeps} sweeps", Markdown.ScoreColumns);
        Markdown.Row("the authors' matrix, CMB column made exact", Markdown.Cells(known.Scorer.Score(AuthorsMap(known.Sky))));
        MixingModel model = GmcaSolver.Fit(known.Sky, GmcaOptions.Paper(Sweeps) with { SnapshotInterval = 1000 });
        Markdown.Row("the literal schedule from our start", Markdown.Cells(known.Score(model)));

        IReadOnlyList<TracePoint> trace = known.Scorer.Trace(model, known.Sky);
        Markdown.Table("sweeps of literal GMCA", "loss", "rmse", "masked");
        foreach (TracePoint point in trace.Where(point => point.Sweep is 1000 or 2000 or 5000 || point.Sweep % 10_000 == 0))
        {
            Markdown.Row($"{point.Sweep}", $"{point.Loss:0.0000e0}", $"{point.Rmse.WholeSky:F2}", $"{point.Rmse.Masked:F3}");
        }

        (TracePoint best, TracePoint worst) =
            (trace.MinBy(point => point.Rmse.WholeSky), trace.MaxBy(point => point.Rmse.WholeSky));
        Console.WriteLine(
            $"\nAt every 1000th sweep, rmse runs from {best.Rmse.WholeSky:F2} (sweep {best.Sweep}) to {worst.Rmse.WholeSky:F2} "
            + $"(sweep {worst.Sweep}).");
    }

    private static HealpixMap AuthorsMap(MultiFrequencySky sky)
    {
        var table = new TextTable(ReferenceSkies.PathOf("paper-sky/authors_gmca_mixing.txt"));
        Matrix<double> mixing = CreateMatrix.DenseOfColumnArrays(Enumerable.Range(0, table.ColumnCount).Select(table.Column));
        mixing.SetColumn(0, CreateVector.Dense(mixing.RowCount, 1.0));
        return sky.Maps.Zip(mixing.PseudoInverse().Row(0), (map, weight) => map.Scale(weight)).Aggregate((a, b) => a.Add(b));
    }
}
