using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The cells of one scale, which together cover the sky. It is immutable.</summary>
public sealed class ScaleCells
{
    // This fraction of the whole sky's moments settles what a cell's data leave open.
    private const double Ridge = 1e-10;

    /// <param name="band">The band.</param>
    /// <param name="scale">The scale.</param>
    /// <param name="moments">∫ x·xᵀ dΩ over each cell, in NESTED order.</param>
    /// <param name="coverage">The fraction of the sphere in each.</param>
    internal ScaleCells(BandData band, PatchedScale scale, MomentTable moments, double[] coverage) =>
        (Band, Scale, Moments, Coverage) = (band, scale, moments, coverage);

    /// <summary>The scale.</summary>
    public PatchedScale Scale { get; }

    /// <summary>The FWHM of the cells if they are Gaussian windows, and null if they are patches.</summary>
    public Angle? Window { get; internal init; }

    /// <summary>The number of cells: 1, or that of the pixels of a HEALPix grid.</summary>
    public int Count => Moments.Count;

    /// <summary>The whole sky as one cell.</summary>
    public Cell WholeSky
    {
        get => field ??= WholeSkyOf(Band, Scale, Moments.Sum(), Coverage.Sum());
        internal init;
    }

    internal BandData Band { get; }

    internal MomentTable Moments { get; }

    internal double[] Coverage { get; }

    /// <summary>Channels × variables, if the <see cref="Moments"/> are of other variables than the channels.</summary>
    internal Matrix<double>? Basis { get; init; }

    /// <summary>The same moments in blocks, if they were asked for.</summary>
    internal BlockMoments? Blocks { get; init; }

    private int Level => PatchTree.LevelWith(Count);

    private NodeTable Noise => field ??= new ScaleNoise(Band.Noise.Model, Band.Band, WholeSky.Noise).In(Level);

    /// <summary>A cell, by its NESTED pixel. One that is wholly unseen or masked is the <see cref="WholeSky"/>.</summary>
    public Cell this[int cell] => Coverage[Guard.InRange(cell, 0, Count - 1)] == 0 || Count == 1 ? WholeSky : new(
        Scale, PatchTree.GridAt(Level).DirectionOf(cell), Coverage[cell],
        (Basis is null ? Moments.MatrixAt(cell) : (Basis * Moments.MatrixAt(cell)).TransposeAndMultiply(Basis))
            / (4 * Math.PI * Coverage[cell]),
        () => CreateVector.Dense(Noise.Above(cell, Count).ToArray()));

    /// <summary>The weights that a function gives each cell, which run smoothly between the cells' centres.</summary>
    /// <param name="weightsOf">Gives a weight for each channel of the band. It is called for one cell after another.</param>
    /// <exception cref="ArgumentException">It gives another number of weights, or some that are not finite.</exception>
    public ScaleWeights Weigh(Func<Cell, IEnumerable<double>> weightsOf)
    {
        var weights = new NodeTable(Count, Moments.Size);
        for (int cell = 0; cell < Count; cell++)
        {
            Band.Cancellation.ThrowIfCancellationRequested();
            ScaleWeights.Checked(Guard.NotNull(weightsOf)(this[cell]), Scale, weights.Width).CopyTo(weights[cell]);
        }

        return new(Scale, WeightField.Blend(weights));
    }

    /// <summary>The weights of least variance in each cell that obey the band's constraints: an ILC.</summary>
    /// <remarks>
    /// A covariance can span eleven decades. So the whole sky's estimate y is regressed in each cell on the channels'
    /// differences z, which are uncorrelated with unit variance over the sky.
    /// </remarks>
    public ScaleWeights LeastVariance()
    {
        Matrix<double> whole = WholeSky.Covariance;
        ChannelDifferences differences = Band.Constraints.DifferencesFor(whole);
        Vector<double>[] zThenY = [.. differences.Whitened(whole).EnumerateColumns(), differences.LeastVariance(whole)];
        if (Count == 1 || zThenY.Length == 1)
        {
            return new(Scale, zThenY[^1]);
        }

        (double[][] combinations, var weights) =
            ([.. zThenY.Select(column => column.ToArray())], new NodeTable(Count, Moments.Size));
        double[] columns = [.. zThenY.SelectMany(column => Basis is null ? column : column * Basis)];
        ParallelLoop.ForRanges(Count, PatchTree.PatchesPerTask, Regress, Band.Cancellation);
        return new(Scale, WeightField.Blend(weights));

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void Regress(int start, int end)
        {
            int size = combinations.Length;
            Span<double> moments = new double[size * size], packed = new double[PackedSystem.RowStart(size)];
            for (int cell = start; cell < end; cell++)
            {
                moments.Clear();
                Moments.AddCombinedTo(moments, cell, columns);
                for (int row = 0; row < size; row++)
                {
                    moments.Slice(row * size, row + 1).CopyTo(packed[PackedSystem.RowStart(row)..]);
                }

                Span<double> slopes =
                    PackedSystem.Regress(packed, size - 1, Ridge * 4 * Math.PI * Math.Max(Ridge, Coverage[cell]));
                combinations[^1].CopyTo(weights[cell]);
                for (int z = 0; z < slopes.Length; z++)
                {
                    SpanMath.AddScaled(combinations[z], -slopes[z], weights[cell]);
                }
            }
        }
    }

    /// <summary>From ∫ x·xᵀ dΩ over a fraction of the sphere.</summary>
    internal static Cell WholeSkyOf(BandData band, PatchedScale scale, Matrix<double> moments, double skyFraction) => new(
        scale, center: null, skyFraction, moments / (4 * Math.PI * skyFraction),
        () => band.Noise.Model.Through(band.Band, scale.Wavelet.Lmax, band.FilterOf(scale)) / (4 * Math.PI));
}
