using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The weights of the channels that give the CMB in each leaf.</summary>
internal sealed class LeafWeights(LeafModel model, NodeTable weights) : INodeKernel
{
    public static NodeTable Of(LeafModel model)
    {
        var weights = new NodeTable(model.Count, model.Seds.ChannelCount);
        NodeLoop.Run(new LeafWeights(model, weights), model.Count, CancellationToken.None);
        return weights;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<T>(int start, int end)
        where T : unmanaged, ILanes<T, double>
    {
        var system = new LeafSystem<T>(model, parts: 0);
        for (int first = start; first < end; first += T.Count)
        {
            // The ridge of the inverse must not touch the CMB's response.
            system.MoveTo(first);
            T response = LaneMatrix<T>.Dot(system.Unmixing[0], system.Columns[0]);
            foreach (ref T weight in system.Unmixing[0])
            {
                weight /= response;
            }

            weights.Store<T>(first, system.Unmixing[0]);
        }
    }
}
