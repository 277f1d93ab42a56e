using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>What a model makes of a sky in each leaf: the components' brightness, all the errors, and χ².</summary>
internal sealed class LeafEstimates : INodeKernel
{
    private readonly LeafModel _model;
    private readonly MixingSeds _output;
    private readonly NodeTable _data;

    /// <summary>Works them out.</summary>
    /// <param name="model">The model.</param>
    /// <param name="output">Its components as one channel sees them, in which their brightness is wanted.</param>
    /// <param name="data">Each leaf's channels: T, or Q and then U.</param>
    /// <param name="cancellation">Stops the work.</param>
    public LeafEstimates(LeafModel model, MixingSeds output, NodeTable data, CancellationToken cancellation)
    {
        (_model, _output, _data) = (model, output, data);
        var tree = new GaussianTree(model.Depth, model.Seds.OwnerOf.Length);
        ChiSquared = new(model.Count, 1);
        NodeLoop.Run(new LeafLikelihoods(model, data, tree, ChiSquared, misfits: null), model.Count, cancellation);
        TreeStep[] prior = model.Prior;
        tree.Solve([prior[0], .. prior[1..].Select(step => step with { Variance = LeafTuning.ErrorSteps })], cancellation);
        int width = data.Width / model.Seds.ChannelCount * output.Components.Length;
        (Posterior, Brightness, Variances, WithCmb) =
            (tree.Leaves, new(model.Count, width), new(model.Count, width), new(model.Count, width));
        NodeLoop.Run(this, model.Count, cancellation);
    }

    /// <summary>As a <see cref="GaussianTree"/> leaves it.</summary>
    public NodeTable Posterior { get; }

    /// <summary>Each component's T, or each one's Q and then each one's U.</summary>
    public NodeTable Brightness { get; }

    /// <summary>Theirs, from the noise, the errors of the SEDs and the uncertainty of θ.</summary>
    public NodeTable Variances { get; }

    /// <summary>The covariance of each of those errors with the CMB's.</summary>
    public NodeTable WithCmb { get; }

    /// <summary>The squared residuals over the noise alone, summed over the channels.</summary>
    public NodeTable ChiSquared { get; }

    /// <summary>A component's brightness in a leaf over its error: in T, or the larger of those in Q and U.</summary>
    public double SignalToNoise(int leaf, int component) => Enumerable.Range(0, Brightness.Width)
        .Where(i => i % _output.Components.Length == component)
            .Max(i => Math.Abs(Brightness[leaf][i]) / Math.Sqrt(Variances[leaf][i]));

    /// <summary>How far a component's brightness in a leaf moves if the CMB there is found to be higher by 1.</summary>
    public double SlopeOnCmb(int leaf, int component)
    {
        (double covariance, double variance) = (0, 0);
        for (int first = 0; first < WithCmb.Width; first += _output.Components.Length)
        {
            (covariance, variance) = (covariance + WithCmb[leaf][first + component], variance + WithCmb[leaf][first]);
        }

        return variance > 0 ? covariance / variance : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<T>(int start, int end)
        where T : unmanaged, ILanes<T, double>
    {
        (int[] owners, int components, int parts) =
            (_output.OwnerOf, _output.Components.Length, _data.Width / _model.Seds.ChannelCount);
        var system = new LeafSystem<T>(_model, parts);
        LaneMatrix<T> responses = new(components, 1), slopes = new(owners.Length, 1),
            posterior = new(owners.Length + 1, owners.Length);
        LaneMatrix<T> brightness = new(parts, components), variances = new(parts, components), withCmb = new(parts, components);
        (var changes, var cmbChanges) = (new T[owners.Length], new T[owners.Length]);
        for (int first = start; first < end; first += T.Count)
        {
            system.Fit(first, _data);
            _output.Evaluate(system.Departures, responses, slopes);
            Posterior.Load(first, _model.Count, posterior.Entries);
            brightness.SetToScaled(system.Amplitudes, responses.Entries);
            for (int part = 0; part < parts; part++)
            {
                for (int k = 0; k < components; k++)
                {
                    for (int j = 0; j < owners.Length; j++)
                    {
                        changes[j] = system.Amplitudes[part, owners[j]]
                            * ((owners[j] == k ? slopes[j, 0] : default) - responses[k, 0] * system.Mimicked[j, k]);
                    }

                    if (k == 0)
                    {
                        changes.CopyTo(cmbChanges, 0);
                    }

                    variances[part, k] = responses[k, 0] * responses[k, 0] * system.Covariance[k, k];
                    withCmb[part, k] = responses[k, 0] * responses[0, 0] * system.Covariance[k, 0];
                    for (int j = 0; j < owners.Length; j++)
                    {
                        T moved = LaneMatrix<T>.Dot(posterior[j + 1], changes);
                        variances[part, k] += changes[j] * moved;
                        withCmb[part, k] += cmbChanges[j] * moved;
                    }
                }
            }

            Brightness.Store<T>(first, brightness.Entries);
            Variances.Store<T>(first, variances.Entries);
            WithCmb.Store<T>(first, withCmb.Entries);
        }
    }
}
