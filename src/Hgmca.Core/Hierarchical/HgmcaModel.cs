namespace Hgmca.Core;

/// <summary>
/// A fitted tree of mixing matrices. The sources in a patch are the pseudo-inverse of its matrix times the channels'
/// wavelet coefficients. Source 0 is the CMB.
/// </summary>
public sealed class HgmcaModel : ISeparationModel
{
    private readonly PatchLayout _layout;
    private readonly Matrix<double>[] _mixing;
    private readonly Matrix<double>[] _unmixing;
    private readonly CoordinateFrame _frame;

    internal HgmcaModel(
        MultiFrequencySky sky,
        PatchLayout layout,
        Matrix<double>[] mixing,
        HgmcaPenalties penalties,
        double? refitStep,
        Convergence convergence)
    {
        (Nside, _frame, _layout, _mixing) = (sky.Nside, sky.Frame, layout, mixing);
        (Penalties, RefitStep, Convergence) = (penalties, refitStep, convergence);
        _unmixing = [.. mixing.Select(matrix => new ColumnSpace(matrix).PseudoInverse())];
    }

    /// <inheritdoc/>
    public string Method => HgmcaSolver.Method;

    /// <summary>The nside of the skies to which the model applies.</summary>
    public int Nside { get; }

    /// <summary>The band limit of the maps that it gives.</summary>
    public int Lmax => _layout.Wavelets.Lmax;

    /// <summary>The deepest level of patches.</summary>
    public int Depth => _layout.Tree.Depth;

    /// <summary>The number of channels.</summary>
    public int ChannelCount => _mixing[0].RowCount;

    /// <summary>The number of sources, with the CMB.</summary>
    public int SourceCount => _mixing[0].ColumnCount;

    /// <summary>The penalties that the fit used, given or chosen.</summary>
    public HgmcaPenalties Penalties { get; }

    /// <summary>The <see cref="HgmcaOptions.RefitStep"/> that the fit used, or null if there was no refit.</summary>
    public double? RefitStep { get; }

    /// <summary>The sweeps, the loss history and why the fit stopped.</summary>
    public Convergence Convergence { get; }

    /// <summary>The number of patches at a level: 1 at level 0, and otherwise 12·4^(level−1).</summary>
    public int PatchCount(int level) => PatchTree.PatchCount(Guard.InRange(level, 0, Depth));

    /// <summary>The patch of a level that holds a point: its NESTED pixel at nside 2^(level−1).</summary>
    public int PatchAt(int level, SkyDirection direction) => PatchTree.PatchAt(Guard.InRange(level, 0, Depth), direction);

    /// <summary>A copy of a patch's mixing matrix, indexed [channel, source]. Its columns have unit norm.</summary>
    /// <param name="level">From 0 to <see cref="Depth"/>.</param>
    /// <param name="patch">From 0, below <see cref="PatchCount"/>.</param>
    public double[,] MixingMatrix(int level, int patch) =>
        _mixing[PatchTree.NodeAt(level, Guard.InRange(patch, 0, PatchCount(level) - 1))].ToArray();

    /// <inheritdoc/>
    public HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default) =>
        Combine(sky, source: 0, gain: 1 / Math.Sqrt(ChannelCount), cancellation);

    /// <summary>
    /// The map of one source, as the amplitude of its unit-norm column. For source 0 that is √channels times the CMB
    /// map. The other sources are blind, and each may be a mixture of physical foregrounds.
    /// </summary>
    /// <param name="sky">Maps with the fitted sky's nside and channels, in the same order.</param>
    /// <param name="source">From 0, below <see cref="SourceCount"/>.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A RING map with the sky's nside, unit and frame.</returns>
    public HealpixMap SourceMap(MultiFrequencySky sky, int source, CancellationToken cancellation = default) =>
        Combine(sky, Guard.InRange(source, 0, SourceCount - 1), gain: 1, cancellation);

    private HealpixMap Combine(MultiFrequencySky sky, int source, double gain, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(sky);
        if (sky.ChannelCount != ChannelCount || sky.Nside != Nside)
        {
            throw new InvalidInputException(
                $"The model is for {ChannelCount} channels at nside {Nside}, but the sky has {sky.ChannelCount} at nside "
                + $"{sky.Nside}. Give the channels that were fitted, in the same order.");
        }

        if (sky.Frame.ConflictsWith(_frame))
        {
            throw new InvalidInputException($"The model's frame is {_frame}, but the sky's is {sky.Frame}. Rotate the maps.");
        }

        double[][] weights = [.. _unmixing.Select(matrix => (gain * matrix.Row(source)).ToArray())];
        return PatchCombination.Combine(sky.Harmonics(Lmax, cancellation), _layout, weights, cancellation)
            .Synthesize(Nside, cancellation);
    }
}
