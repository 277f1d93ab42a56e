namespace Hgmca.Core;

/// <summary>
/// The tree of sky patches. Level 0 is the whole sky, and the patches of level l ≥ 1 are the NESTED pixels of nside
/// 2^(l−1). Nodes are numbered level by level.
/// </summary>
internal sealed record PatchTree(int Depth)
{
    /// <summary>How many patches a thread takes at once, for light work.</summary>
    public const int PatchesPerTask = 48;

    public int NodeCount => NodeAt(Depth + 1, 0);

    public static int PatchCount(int level) => level == 0 ? 1 : 3 << (2 * level);

    // 1 + 12 + 48 + … = 4^level − 3.
    public static int NodeAt(int level, int patch) => (level == 0 ? 0 : (1 << (2 * level)) - 3) + patch;

    public static int ParentOf(int node) => node <= 12 ? 0 : (node - 9) / 4;

    /// <summary>The patches of a level from 1, as pixels.</summary>
    public static HealpixGrid GridAt(int level) => new(1 << (level - 1), PixelOrdering.Nested);

    public static int PatchAt(int level, SkyDirection direction) =>
        level == 0 ? 0 : (int)GridAt(level).PixelAt(direction);

    /// <summary>A node and all below it, depth first.</summary>
    public IEnumerable<int> SubtreeOf(int node) => ChildrenOf(node).SelectMany(SubtreeOf).Prepend(node);

    /// <summary>The nodes from the root down to a node.</summary>
    public static IEnumerable<int> PathTo(int node) => node == 0 ? [0] : PathTo(ParentOf(node)).Append(node);

    public static int LevelOf(int node) => PathTo(node).Count() - 1;

    public static IEnumerable<int> NodesAt(int level) => Enumerable.Range(NodeAt(level, 0), PatchCount(level));

    /// <summary>A node's parent and children.</summary>
    public int[] NeighborsOf(int node) => node == 0 ? [.. ChildrenOf(node)] : [ParentOf(node), .. ChildrenOf(node)];

    public IEnumerable<int> ChildrenOf(int node) => Enumerable.Range(ChildRange(node).First, ChildRange(node).Count);

    public (int First, int Count) ChildRange(int node)
    {
        bool isLeaf = node >= NodeAt(Depth, 0);
        if (isLeaf)
        {
            return (0, 0);
        }

        // The root has the twelve base pixels. Nodes are numbered level by level, so n's children begin at 13 + 4·(n − 1).
        return node == 0 ? (1, 12) : (4 * node + 9, 4);
    }

    /// <summary>The patches of a scale from the faintest to the brightest, without those that are mostly masked.</summary>
    public static int[] Ranked(double[] coverage, Func<int, double> momentOf)
    {
        double min = coverage.Max() / 2;
        int[] patches = [.. Enumerable.Range(0, coverage.Length).Where(patch => coverage[patch] > min)];
        Array.Sort(Array.ConvertAll(patches, patch => momentOf(patch) / coverage[patch]), patches);
        return patches;
    }

    /// <summary>The level that has a number of patches.</summary>
    public static int LevelWith(int patches) => int.Log2(patches) / 2;

    /// <summary>The mean over the <see cref="Surroundings"/> of a patch, of a value for each patch of its level.</summary>
    public static double MeanAround(int level, int patch, double[] values)
    {
        (double sum, double weights) = (0, 0);
        foreach ((int other, double weight) in Surroundings(level, patch))
        {
            (sum, weights) = (sum + weight * values[other], weights + weight);
        }

        return sum / weights;
    }

    /// <summary>A patch and those that touch it, each with its weight in a window that tapers towards the corners.</summary>
    public static List<(int Patch, double Weight)> Surroundings(int level, int patch)
    {
        long[] neighbors = level == 0 ? [] : GridAt(level).NeighborsOf(patch);
        var around = new List<(int, double)>(neighbors.Length + 1) { (patch, 1) };
        for (int i = 0; i < neighbors.Length; i++)
        {
            if (neighbors[i] >= 0)
            {
                around.Add(((int)neighbors[i], i % 2 == 0 ? 0.5 : 0.25));
            }
        }

        return around;
    }
}
