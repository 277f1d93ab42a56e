using System.Text.Json;
using MathNet.Numerics.Distributions;

namespace Hgmca.Core.Tests;

[TestFixture(VectorWidth.Scalar)]
[TestFixture(VectorWidth.Bits128)]
[TestFixture(VectorWidth.Bits256)]
[TestFixture(VectorWidth.Bits512)]
public class SweepTests(VectorWidth width)
{
    [Test]
    public void SweepsReproduceTheAuthorsCode()
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        using var file = JsonDocument.Parse(File.ReadAllText(ReferenceData.PathOf("oracle/gmca_sweeps.json")));
        JsonElement oracle = file.RootElement;
        Matrix<double> data = Parse(oracle, "X"), mixing = Parse(oracle, "A_start");
        using SampleBlocks samples = Pack(data, Parse(oracle, "S_start"));
        var settings = new LassoSettings(
            [.. Enumerable.Repeat(new ColumnRule(), mixing.ColumnCount)], 2 * oracle.GetProperty("threshold").GetDouble(), 0, Seed: 0, ResetInterval: 100);
        var patch = new InterleavedPatch(samples, samples.All, mixing, settings);
        double cmbPull = oracle.GetProperty("lambda_cmb").GetDouble() / Math.Sqrt(data.RowCount);
        int[][] orders = oracle.GetProperty("orders").Deserialize<int[][]>();
        Assert.That(orders, Has.Length.EqualTo(3));

        foreach ((int[] order, JsonElement after) in orders.Zip(oracle.GetProperty("after").EnumerateArray()))
        {
            patch.Sweep(order, [.. Enumerable.Repeat(cmbPull, data.RowCount), .. new double[data.RowCount * (mixing.ColumnCount - 1)]]);

            Assert.That(Difference.Largest(mixing.ToRowMajorArray(), Parse(after, "A").ToRowMajorArray()), Is.LessThan(1e-5));
            Assert.That(Difference.Relative(Sources(samples, data.ColumnCount), Parse(after, "S").ToRowMajorArray()), Is.LessThan(1e-5));
        }
    }

    // The paper's equations as written, in double precision and with the residual matrix formed. Level 1 has no data.
    // Replayed sources take the updates in another order: all of S, and then all of A.
    [Test]
    public void TheTreeFollowsThePapersEquations([Values("Kept", "PerVisit", "Replayed")] string storageName)
    {
        SourceStorage storage = Enum.Parse<SourceStorage>(storageName);
        int resetInterval = storage == SourceStorage.PerVisit ? 1 : 3;
        const int Channels = 4, SourceCount = 3, Seed = 5;
        using IDisposable scope = Compute.UseVectorWidth(width);
        var random = new Random(1);
        var tree = new PatchTree(2);
        var penalties = new HgmcaPenalties(Sparsity: 0.6, Hierarchy: 40, Cmb: 300);
        var ranges = new BlockRange[tree.NodeCount];
        for (int node = 0; node < ranges.Length; node++)
        {
            ranges[node] = new(node == 0 ? 0 : ranges[node - 1].End, node == 0 ? 70 : node <= 12 ? 0 : 2);
        }

        Matrix<double> start = CreateMatrix.DenseOfColumnArrays<double>([1, 1, 1, 1], [9, 3, 1, 0], [0, 1, 3, 9]).NormalizeColumns(2);
        Matrix<double> data = start * CreateMatrix.Random<double>(SourceCount, 64 * ranges[^1].End, new Laplace(0, 1, random));
        data += CreateMatrix.Random<double>(Channels, data.ColumnCount, new Normal(0, 0.3, random));
        using SampleBlocks samples = SampleBlocks.Pack(data.ToArray(), amplitude: 1, storage == SourceStorage.Kept ? SourceCount : 0);
        ColumnRule[] columns = [new(start.Column(0), penalties.Cmb), new(), new()];
        var settings = new LassoSettings(columns, penalties.Sparsity, penalties.Hierarchy, Seed, resetInterval, SweepsPerVisit: 1) { Storage = storage };
        var descent = new HierarchicalDescent(samples, tree, ranges, start, settings);

        double loss = descent.Advance(5, default);

        Matrix<double>[] a = [.. ranges.Select(_ => start.Clone())];
        Matrix<double>[] x = [.. ranges.Select(r => r.Count == 0 ? null : data.SubMatrix(0, Channels, 64 * r.First, 64 * r.Count))];
        var s = new Matrix<double>[ranges.Length];
        for (int sweep = 0; sweep < 5; sweep++)
        {
            foreach (int node in new KeyedRandom(Seed, sweep, -1).Permutation(3)
                .SelectMany(level => Enumerable.Range(PatchTree.NodeAt(level, 0), PatchTree.PatchCount(level))))
            {
                s[node] = sweep % resetInterval == 0 && x[node] is not null ? a[node].PseudoInverse() * x[node] : s[node];
                int[] order = new KeyedRandom(Seed, sweep, node).Permutation(SourceCount);
                foreach (int[] together in order.Chunk(storage == SourceStorage.Replayed ? SourceCount : 1))
                {
                    Array.ForEach(together, i => s[node]?.SetRow(
                        i, (a[node].Column(i) * Rest(node, i)).Map(v => Math.Sign(v) * Math.Max(Math.Abs(v) - penalties.Sparsity / 2, 0))));
                    Array.ForEach(together, i => UpdateColumn(node, i));
                }
            }
        }

        double expectedLoss = Enumerable.Range(0, a.Length).Sum(node =>
            (x[node] is null ? 0 : Squared(x[node] - a[node] * s[node]) + penalties.Sparsity * s[node].RowAbsoluteSums().Sum())
            + penalties.Hierarchy * Squared((a[node] - a[PatchTree.ParentOf(node)]).RemoveColumn(0))
            + penalties.Cmb * Squared((a[node].Column(0) - start.Column(0)).ToColumnMatrix()));
        Assert.That(descent.Mixing.Zip(a, (ours, literal) => (ours - literal).InfinityNorm()), Is.All.LessThan(1e-5));
        Assert.That(a.Min(matrix => (matrix - start).InfinityNorm()), Is.GreaterThan(1e-3), "every matrix moved");
        Assert.That(loss, Is.EqualTo(expectedLoss).Within(1e-3).Percent);

        Matrix<double> Rest(int node, int i) => x[node] - a[node] * s[node] + a[node].Column(i).OuterProduct(s[node].Row(i));

        void UpdateColumn(int node, int i)
        {
            IEnumerable<int> neighbors = tree.ChildrenOf(node).Concat(node == 0 ? [] : [PatchTree.ParentOf(node)]);
            Vector<double> pull = i == 0
                ? penalties.Cmb * start.Column(0)
                : penalties.Hierarchy * neighbors.Select(other => a[other].Column(i)).Aggregate((p, q) => p + q);
            a[node].SetColumn(i, (x[node] is null ? pull : pull + Rest(node, i) * s[node].Row(i)).PointwiseMaximum(0).Normalize(2));
        }
    }

    [Test]
    public void UnmixingIsThePseudoInverseEvenOfColumnsThatRepeat([Values(1, 1e-4, 1e-9, 0)] double gap)
    {
        Matrix<double> mixing = CreateMatrix.Random<double>(7, 4, new Normal(0, 1, new Random(2)));
        mixing.SetColumn(3, mixing.Column(1) + gap * mixing.Column(3));
        Matrix<double> resolved = mixing.Clone();
        resolved.SetColumn(3, mixing.Column(gap < 1e-6 ? 1 : 3));

        Assert.That(Difference.Relative(SamplePasses.Unmixing(mixing).ToRowMajorArray(), resolved.PseudoInverse().ToRowMajorArray()), Is.LessThan(1e-8));
    }

    private static double Squared(Matrix<double> matrix) => Math.Pow(matrix.FrobeniusNorm(), 2);

    private static Matrix<double> Parse(JsonElement parent, string name) =>
        CreateMatrix.DenseOfRowArrays(parent.GetProperty(name).Deserialize<double[][]>());

    private static SampleBlocks Pack(Matrix<double> data, Matrix<double> sources)
    {
        var samples = SampleBlocks.Pack(data.ToArray(), amplitude: 1, sources.RowCount);
        foreach ((int row, int sample, double value) in sources.EnumerateIndexed())
        {
            samples.Row(sample / 64, samples.Channels + row)[sample % 64] = (float)value;
        }

        return samples;
    }

    private static double[] Sources(SampleBlocks samples, int count) => [.. samples.UnpackSources(count, amplitude: 1).Cast<double>()];
}
