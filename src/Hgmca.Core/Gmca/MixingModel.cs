namespace Hgmca.Core;

/// <summary>
/// What a method of the GMCA family learns: a tree of mixing matrices. The sources in a patch are the pseudo-inverse of a
/// matrix times the channels' wavelet coefficients. Source 0 is the CMB.
/// </summary>
public class MixingModel : SeparationModel, IMixingModel
{
    private readonly PatchLayout _layout;
    private readonly Matrix<double>[] _mixing;
    private readonly ColumnSpace[] _spaces;
    private readonly int[][] _nodes;

    /// <param name="method">The method's name.</param>
    /// <param name="sky">The fitted sky.</param>
    /// <param name="layout">The scales and the tree.</param>
    /// <param name="mixing">The matrix of each node.</param>
    /// <param name="convergence">The course of the fit.</param>
    /// <param name="snapshots">Its earlier states.</param>
    /// <param name="nodes">For each scale, the node whose matrix serves each of its patches; by default the patch's own.</param>
    internal MixingModel(
        string method,
        MultiFrequencySky sky,
        PatchLayout layout,
        Matrix<double>[] mixing,
        Convergence convergence,
        IReadOnlyList<MixingModel> snapshots,
        int[][]? nodes = null)
        : base(method, sky)
    {
        (_layout, _mixing, Convergence, Snapshots) = (layout, mixing, convergence, snapshots);
        _spaces = [.. mixing.Select(matrix => new ColumnSpace(matrix))];
        _nodes = nodes ?? [.. layout.Scales.Select(scale => PatchTree.NodesAt(scale.Level).ToArray())];
    }

    /// <summary>The band limit of the maps that it gives.</summary>
    public int Lmax => _layout.Wavelets.Lmax;

    /// <summary>The wavelet scales, from the coarsest to the finest.</summary>
    public IReadOnlyList<WaveletScale> Scales => _layout.Wavelets.Scales;

    /// <summary>The deepest level of patches; 0 if one matrix serves the whole sky.</summary>
    public int Depth => _layout.Tree.Depth;

    /// <summary>The number of sources, with the CMB.</summary>
    public int SourceCount => _mixing[0].ColumnCount;

    /// <summary>The sweeps, the loss history and why the fit stopped.</summary>
    public Convergence Convergence { get; }

    /// <summary>
    /// The models that the fit would have given by stopping earlier, at the <see cref="SparseOptions.SnapshotInterval"/>.
    /// </summary>
    public IReadOnlyList<MixingModel> Snapshots { get; }

    /// <summary>The number of patches at a level: 1 at level 0, and otherwise 12·4^(level−1).</summary>
    public int PatchCount(int level) => PatchTree.PatchCount(Guard.InRange(level, 0, Depth));

    /// <summary>The patch of a level that holds a point: its NESTED pixel at nside 2^(level−1).</summary>
    public int PatchAt(int level, SkyDirection direction) => PatchTree.PatchAt(Guard.InRange(level, 0, Depth), direction);

    /// <summary>
    /// The level whose matrix serves a point at one of the <see cref="Scales"/>. Only in LGMCA does the point matter.
    /// </summary>
    public int LevelAt(int scale, SkyDirection direction)
    {
        int level = _layout.Scales[Guard.InRange(scale, 0, Scales.Count - 1)].Level;
        return PatchTree.LevelOf(_nodes[scale][PatchTree.PatchAt(level, direction)]);
    }

    /// <summary>A copy of a patch's mixing matrix, indexed [channel, source]. Its columns have unit norm.</summary>
    /// <param name="level">From 0 to <see cref="Depth"/>.</param>
    /// <param name="patch">From 0, below <see cref="PatchCount"/>.</param>
    public double[,] MixingMatrix(int level, int patch) =>
        _mixing[PatchTree.NodeAt(level, Guard.InRange(patch, 0, PatchCount(level) - 1))].ToArray();

    /// <inheritdoc/>
    public sealed override HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default) =>
        Combine(sky, source: 0, gain: 1 / Math.Sqrt(ChannelCount), cancellation);

    /// <summary>
    /// The map of one source, as the amplitude of its unit-norm column. For source 0 that is √channels times the CMB
    /// map. A source with no known spectrum is blind, and may be a mixture of physical foregrounds.
    /// </summary>
    /// <param name="sky">Maps with the fitted sky's nside and channels, in the same order.</param>
    /// <param name="source">From 0, below <see cref="SourceCount"/>.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A RING map with the sky's nside, unit and frame.</returns>
    public HealpixMap SourceMap(MultiFrequencySky sky, int source, CancellationToken cancellation = default) =>
        Combine(sky, Guard.InRange(source, 0, SourceCount - 1), gain: 1, cancellation);

    /// <inheritdoc/>
    public double PseudoInverseError(MultiFrequencySky sky, CancellationToken cancellation = default)
    {
        Matrix<double>[][] moments =
            PatchMoments.Measure(Checked(sky).Harmonics(Lmax, cancellation), _layout, filter: null, weights: null, cancellation);
        return _layout.Scales
            .Select((scale, i) => moments[i].Zip(_nodes[i], Unexplained).Sum() * scale.PixelCount / (4 * Math.PI))
            .Sum();

        double Unexplained(Matrix<double> patch, int node) =>
            _spaces[node].Complement().EnumerateColumns().Sum(direction => direction * patch * direction);
    }

    private HealpixMap Combine(MultiFrequencySky sky, int source, double gain, CancellationToken cancellation)
    {
        double[][] weights = [.. _spaces.Select(space => (gain * space.PseudoInverse().Row(source)).ToArray())];
        return ScaleCombination.Combine(Checked(sky).Harmonics(Lmax, cancellation), _layout, Weigh, cancellation)
            .Synthesize(Nside, cancellation);

        void Weigh(int scale, int start, int length, Span<double> rows)
        {
            foreach ((int channel, double weight) in weights[_nodes[scale][_layout.Scales[scale].PatchOf(start)]].Index())
            {
                rows.Slice(channel * length, length).Fill(weight);
            }
        }
    }
}
