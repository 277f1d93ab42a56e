using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Hgmca.Core.Tests;

public class FastDescentTests
{
    // The paper's equations as written, in double precision.
    [Test]
    public void SweepsFollowThePapersEquations([Values] VectorWidth width, [Values] Thresholding kind)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        var random = new Random(1);
        Matrix<double> a = Columns.Of([1, 1, 1, 1], [9, 3, 1, 0], [0, -2, 3, 9]);
        Matrix<double> x = CreateMatrix.Random<double>(4, 3, new Normal(random)) * CreateMatrix.Random<double>(3, 4500, new Laplace(0, 1, random));
        using var samples = SampleBlocks.Pack(x.ToArray(), amplitude: 1, sources: 3);
        Vector<double> known = a.Column(0);
        var descent = new FastDescent(samples, a.Clone(), [new(known), new(), new()], new() { Kind = kind, Sweeps = 3, FinalDeviations = 0.5 });

        double loss = descent.Advance(3, default);

        Matrix<double> s = null;
        foreach (double fallen in new[] { 0, 0.5, 1 })
        {
            s = CreateMatrix.DenseOfRowVectors((a.PseudoInverse() * x).EnumerateRows().Select(row =>
            {
                double last = 0.5 * 1.4826 * (row - row.Median()).PointwiseAbs().Median(), first = row.PointwiseAbs().Quantile(0.99);
                double threshold = first * Math.Pow(last / first, fallen);
                return row.Map(v => Math.Abs(v) <= threshold ? 0 : kind == Thresholding.Hard ? v : v - Math.Sign(v) * threshold);
            }));
            a = (x.TransposeAndMultiply(s) * s.TransposeAndMultiply(s).Inverse()).NormalizeColumns(2);
            a.SetColumn(0, known);
        }

        Assert.That((descent.Mixing[0] - a).InfinityNorm(), Is.LessThan(1e-3));
        Assert.That(loss, Is.EqualTo(Math.Pow((x - a * s).FrobeniusNorm(), 2)).Within(0.1).Percent);
    }
}
