using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Core;

/// <summary>A plain matrix made ready for a descent. The samples are in units of its rms.</summary>
internal sealed class MatrixProblem : IDisposable
{
    // The kernels keep a sum for every row on the stack.
    private const int MaxChannels = 1024;

    private readonly int _sampleCount;

    /// <exception cref="InvalidInputException">The data, the priors or the start cannot be used.</exception>
    public MatrixProblem(double[,] data, int sources, FactorizationOptions options)
    {
        (int channels, _sampleCount) = (Guard.NotNull(data).GetLength(0), data.GetLength(1));
        if (channels is < 1 or > MaxChannels || _sampleCount < channels)
        {
            throw new InvalidInputException(
                $"The data have {channels} channels and {_sampleCount} samples. Give 1 to {MaxChannels} channels as rows, and at "
                + "least as many samples as columns.");
        }

        Amplitude = TensorPrimitives.Norm(Entries(data)) / Math.Sqrt(data.Length);
        if (!double.IsNormal(Amplitude))
        {
            throw new InvalidInputException($"The rms of the data is {Amplitude}. Give finite values that are not all zero.");
        }

        Columns = [.. ColumnRule.From(options.Priors, channels, Guard.InRange(sources, 1, channels)).Select(Adapt)];
        Matrix<double>? stated = options.Start is { } start ? Checked(start, channels, sources) : null;
        Samples = SampleBlocks.Pack(data, Amplitude, sources);
        Start = stated is null
            ? StartFromData(options.Seed)
            : CreateMatrix.DenseOfColumnVectors(Columns.Select((rule, i) => rule.Target ?? stated.Column(i).Normalize(2)));

        ColumnRule Adapt(ColumnRule rule) =>
            rule.Scale(1 / Amplitude) with { IsSigned = rule.IsSigned || options is FastFactorizationOptions };
    }

    /// <summary>The rms of the data.</summary>
    public double Amplitude { get; }

    public ColumnRule[] Columns { get; }

    public SampleBlocks Samples { get; }

    public Matrix<double> Start { get; }

    public SparseFactors Solve(
        IDescent descent, StoppingRule rule, IProgress<FitProgress>? progress, CancellationToken cancellation)
    {
        DescentHistory history = DescentHistory.Run(descent, rule, snapshotInterval: null, progress, cancellation);
        progress?.Report(new("Fitted", 1));
        return new(history.Mixing[0].ToArray(), Samples.UnpackSources(_sampleCount, Amplitude), history.ToConvergence(Amplitude));
    }

    public void Dispose() => Samples.Dispose();

    private static ReadOnlySpan<double> Entries(double[,] matrix) =>
        MemoryMarshal.CreateReadOnlySpan(
            ref Unsafe.As<byte, double>(ref MemoryMarshal.GetArrayDataReference(matrix)), matrix.Length);

    private static Matrix<double> Checked(double[,] start, int channels, int sources)
    {
        Matrix<double> matrix = CreateMatrix.DenseOfArray(start);
        return (matrix.RowCount, matrix.ColumnCount) == (channels, sources) && matrix.ColumnNorms(2).All(double.IsNormal)
            ? matrix
            : throw new InvalidInputException(
                $"The start is {matrix.RowCount} × {matrix.ColumnCount}. Give {channels} channels × {sources} sources, with "
                + "finite columns that are not zero.");
    }

    // Projecting on the leading principal components keeps the whitening from raising noise to the level of sources.
    private Matrix<double> StartFromData(int seed)
    {
        Matrix<double> bright = BrightSamples.Find(Samples, Samples.All, ignored: null);
        Matrix<double> span = new SymmetricEigen(bright.TransposeAndMultiply(bright)).Leading(Columns.Length);
        Matrix<double> spectra = span * span.TransposeThisAndMultiply(bright);
        return StartColumns.Fill(
            Columns, Samples.Channels, seed, (rule, chosen) => StartColumns.MaxDistinct(spectra, rule, chosen));
    }
}
