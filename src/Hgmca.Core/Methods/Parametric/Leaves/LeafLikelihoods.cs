using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Gives a tree the likelihood of each leaf, and measures how well the SEDs fit.</summary>
/// <param name="model">Where the likelihoods are expanded.</param>
/// <param name="data">Each leaf's channels: T, or Q and then U.</param>
/// <param name="tree">What takes the likelihoods.</param>
/// <param name="chiSquared">It takes the squared residuals over the noise alone, summed over the channels.</param>
/// <param name="misfits">
/// If it is given, it takes three figures for each channel: the foregrounds' square, the squared residual over its variance, and
/// what that should be on average.
/// </param>
internal sealed class LeafLikelihoods(
    LeafModel model, NodeTable data, GaussianTree tree, NodeTable chiSquared, NodeTable? misfits) : INodeKernel
{
    public const int Figures = 3;

    // A compact source counts as no more than this many variances.
    private const double MaxMisfit = 16;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<T>(int start, int end)
        where T : unmanaged, ILanes<T, double>
    {
        int channels = model.Seds.ChannelCount, parts = data.Width / channels;
        (var system, var row, var figures) =
            (new LeafSystem<T>(model, parts), new T[tree.Leaves.Width], new LaneMatrix<T>(Figures, channels));
        var noise = new T[channels];
        for (int first = start; first < end; first += T.Count)
        {
            system.Fit(first, data);
            GaussianTree.Join<T>(system.Pull, system.Curvature.Entries, row);
            tree.Leaves.Store<T>(first, row);
            model.Noise.Load<T>(first, model.Count, noise);
            T squares = default;
            for (int i = 0; i < system.Residuals.Entries.Length; i++)
            {
                squares += system.Residuals.Entries[i] * system.Residuals.Entries[i] / noise[i % channels];
            }

            chiSquared.Store<T>(first, [squares]);
            for (int channel = 0; channel < channels && misfits is not null; channel++)
            {
                (T bright, T left, T freedom) = (default, default, T.Broadcast(1));
                for (int part = 0; part < parts; part++)
                {
                    (T foregrounds, T residual) =
                        (system.Data[part, channel] - system.Amplitudes[part, 0], system.Residuals[part, channel]);
                    (bright, left) = (T.MultiplyAdd(foregrounds, foregrounds, bright), T.MultiplyAdd(residual, residual, left));
                }

                for (int k = 0; k < system.Columns.Rows; k++)
                {
                    freedom -= system.Columns[k, channel] * system.Unmixing[k, channel];
                }

                (var fraction, freedom) = (T.Broadcast(1.0 / parts), T.Max(default, freedom));
                (figures[0, channel], figures[2, channel]) = (fraction * bright, freedom);
                figures[1, channel] = T.Min(fraction * left * system.Weights[channel], T.Broadcast(MaxMisfit) * freedom);
            }

            misfits?.Store<T>(first, figures.Entries);
        }
    }
}
