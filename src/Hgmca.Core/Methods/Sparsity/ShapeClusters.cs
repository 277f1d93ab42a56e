using static Hgmca.Core.ClassTuning;

namespace Hgmca.Core;

/// <summary>
/// A mixture of zero-mean Gaussians for the channel differences z, each standing for one set of active sources. It is found by
/// splitting every cluster in two, and then moving blocks to their likeliest cluster a few times.
/// </summary>
internal sealed class ShapeClusters
{
    private readonly Matrix<double> _quiet;
    private readonly double _modes;

    /// <param name="samples">The moments of z in some blocks.</param>
    /// <param name="weights">How many blocks each stands for.</param>
    /// <param name="quiet">The moments of a quiet block, towards which a cluster with few members is drawn.</param>
    /// <param name="modes">The modes behind a block's moments.</param>
    /// <param name="count">The number of clusters, a power of two.</param>
    public ShapeClusters(MomentTable samples, double[] weights, Matrix<double> quiet, double modes, int count)
    {
        (_quiet, _modes) = (quiet, modes);
        byte[] labels = new byte[samples.Count];
        Describe(samples, weights, labels, 1);
        while (Precisions.Length < count)
        {
            ParallelLoop.Fill(labels, i => (byte)(2 * labels[i] + (Distance(samples, i, labels[i]) > samples.Size ? 1 : 0)));
            Describe(samples, weights, labels, 2 * Precisions.Length);
            for (int iteration = 0; iteration < Iterations; iteration++)
            {
                ParallelLoop.ForRanges(
                    labels.Length, PatchTree.PatchesPerTask, (start, end) => Assign(samples, labels, start, end));
                Describe(samples, weights, labels, Precisions.Length);
            }
        }
    }

    /// <summary>C⁻¹ of each cluster.</summary>
    public Matrix<double>[] Precisions { get; private set; } = [];

    /// <summary>What each adds to tr(C⁻¹M) of moments M, for the least sum to mark the likeliest cluster.</summary>
    public double[] Costs { get; private set; } = [];

    private double Distance(MomentTable samples, int sample, int cluster) =>
        SpanMath.Dot(samples[sample], Precisions[cluster].AsColumnMajorArray());

    // Each to its likeliest cluster.
    private void Assign(MomentTable samples, byte[] labels, int start, int end)
    {
        for (int sample = start; sample < end; sample++)
        {
            (int nearest, double min) = (0, double.PositiveInfinity);
            for (int cluster = 0; cluster < Costs.Length; cluster++)
            {
                double cost = Distance(samples, sample, cluster) + Costs[cluster];
                (nearest, min) = cost < min ? (cluster, cost) : (nearest, min);
            }

            labels[sample] = (byte)nearest;
        }
    }

    private void Describe(MomentTable samples, double[] weights, byte[] labels, int count)
    {
        MomentTable sums = samples.Pool(labels, count, sample => weights[sample]);
        double[] members = new double[count];
        for (int sample = 0; sample < labels.Length; sample++)
        {
            members[labels[sample]] += weights[sample];
        }

        double prior = samples.Size / (2 * _modes), total = members.Sum();
        (Precisions, Costs) = (new Matrix<double>[count], new double[count]);
        for (int cluster = 0; cluster < count; cluster++)
        {
            Matrix<double> covariance = (sums.MatrixAt(cluster) + prior * _quiet) / (members[cluster] + prior);
            Precisions[cluster] = PositiveDefinite.Inverse(covariance, out double logDeterminant);
            Costs[cluster] = logDeterminant - 2 * Math.Log(members[cluster] / total) / _modes;
        }
    }
}
