namespace Hgmca.Core;

/// <summary>
/// Fast GMCA (Bobin et al. 2008): alternating least squares, with S = threshold(A⁺X) and A = XSᵀ(SSᵀ)⁻¹. Columns may have
/// any sign, and those with a known spectrum are reset to it.
/// </summary>
internal sealed class FastDescent : IDescent
{
    // A source with less than this fraction of the brightest one's power is only the samples' rounding.
    private const double SinglePrecision = 1e-12;

    private readonly SweepKernel _kernel;
    private readonly SamplePasses _passes;
    private readonly FallingThresholds _thresholds;
    private readonly ColumnRule[] _columns;
    private readonly Thresholding _kind;

    public FastDescent(SampleBlocks samples, Matrix<double> start, ColumnRule[] columns, ThresholdSchedule schedule)
    {
        _kernel = SweepKernel.For(samples);
        _passes = new(samples.All, sumCount: samples.Sources * samples.RowCount);
        (_thresholds, _columns, _kind) = (new(samples, schedule), columns, schedule.Kind);
        Mixing = [start];
    }

    public Matrix<double>[] Mixing { get; }

    public int Sweeps { get; private set; }

    public bool IsResumable => true;

    public void Resume(int sweeps, Matrix<double>[] mixing) => (Sweeps, Mixing[0]) = (sweeps, mixing[0]);

    /// <returns>‖X − AS‖².</returns>
    public double Advance(int count, CancellationToken cancellation)
    {
        for (int end = Sweeps + count; Sweeps < end; Sweeps++)
        {
            cancellation.ThrowIfCancellationRequested();
            UpdateMixing(UpdateSources());
        }

        return _passes.Loss(Mixing[0], sparsityPenalty: 0, _kernel.Measure);
    }

    /// <returns>A column for each source: its products with the channels, and with the sources up to itself.</returns>
    private Matrix<double> UpdateSources()
    {
        (int channels, int rows) = (_kernel.Samples.Channels, _kernel.Samples.RowCount);
        Matrix<double> unmixing = SamplePasses.Unmixing(Mixing[0]);
        double[] thresholds = _thresholds.At(Sweeps, unmixing);
        float[] weights = SamplePasses.ToSingle(unmixing);
        double[] products = new double[_columns.Length * rows];
        _passes.Run(
            (blocks, sums) =>
            {
                for (int i = 0; i < _columns.Length; i++)
                {
                    _kernel.UpdateSource(
                        blocks, i, weights.AsSpan(i * channels, channels), (float)thresholds[i], _kind, sums[(i * rows)..]);
                }
            },
            products);
        return CreateMatrix.Dense(rows, _columns.Length, products);
    }

    private void UpdateMixing(Matrix<double> products)
    {
        (int channels, int sources) = (_kernel.Samples.Channels, _columns.Length);

        // Sources differ by decades in power, so SSᵀ is inverted as a matrix of correlations.
        Matrix<double> gram = CreateMatrix.Dense(sources, sources, (i, j) => products[channels + Math.Min(i, j), Math.Max(i, j)]);
        double rounding = SinglePrecision * gram.Diagonal().Maximum();
        Matrix<double> scale =
            CreateMatrix.DenseOfDiagonalVector(gram.Diagonal().Map(power => power > rounding ? 1 / Math.Sqrt(power) : 0));
        Matrix<double> inverse = new SymmetricEigen(scale * gram * scale).Map(value => value > 1e-6 ? 1 / value : 0);
        Matrix<double> fitted = products.SubMatrix(0, channels, 0, sources) * scale * inverse * scale;

        // A source with nothing above its threshold says nothing of its column.
        Mixing[0] = CreateMatrix.DenseOfColumnVectors(fitted.EnumerateColumns().Select((column, i) =>
            _columns[i].Target ?? (column.L2Norm() > 0 ? column.Normalize(2) : Mixing[0].Column(i))));
    }
}
