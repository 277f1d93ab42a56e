namespace Hgmca.Core;

/// <summary>Work on the patches of a level that is written once for all register widths.</summary>
internal interface INodeKernel
{
    /// <summary>Does the patches from a start to before an end, a register of them at a time.</summary>
    void Run<T>(int start, int end)
        where T : unmanaged, ILanes<T, double>;
}

/// <summary>Shares the patches of a level out to the threads, with the register width in use.</summary>
internal static class NodeLoop
{
    // Multiples of every width. Each task makes its own working matrices, so only a small level gets small tasks.
    private const int MinNodesPerTask = 48, MaxNodesPerTask = 768, FewTasks = 16;

    public static void Run(INodeKernel kernel, int nodes, CancellationToken cancellation)
    {
        Action<int, int> run = Compute.VectorWidth switch
        {
            VectorWidth.Bits512 => kernel.Run<Lanes512<double>>,
            VectorWidth.Bits256 => kernel.Run<Lanes256<double>>,
            VectorWidth.Bits128 => kernel.Run<Lanes128<double>>,
            _ => kernel.Run<OneLane<double>>,
        };
        ParallelLoop.ForRanges(
            nodes, Math.Clamp(nodes / FewTasks / MinNodesPerTask * MinNodesPerTask, MinNodesPerTask, MaxNodesPerTask), run,
            cancellation);
    }
}
