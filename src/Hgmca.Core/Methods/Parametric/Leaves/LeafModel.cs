namespace Hgmca.Core;

/// <summary>What a parametric fit knows of the leaves of the patch tree, which are the pixels of its first scale.</summary>
/// <param name="Seds">The components.</param>
/// <param name="Departures">θ of each leaf.</param>
/// <param name="Noise">Each channel's noise variance in a leaf, for the whole sky or for each parent.</param>
/// <param name="Variances">The same with the errors of the SEDs, for each parent.</param>
/// <param name="Trust">For each parent, the independent measurements that one of its leaves counts for.</param>
/// <param name="Steps">For each level from the root, the prior variance of each parameter about its parent's.</param>
internal sealed record LeafModel(
    MixingSeds Seds, NodeTable Departures, NodeTable Noise, NodeTable Variances, NodeTable Trust, double[][] Steps)
{
    public int Count => Departures.Count;

    public int Nside => HealpixGrid.NsideOf(Count)!.Value;

    /// <summary>The level of the leaves.</summary>
    public int Depth => Steps.Length - 1;

    public TreeStep[] Prior => Array.ConvertAll(Steps, variances => TreeStep.Independent(variances));
}
