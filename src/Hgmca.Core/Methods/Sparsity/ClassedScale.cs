using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>One scale of a <see cref="ClassFit"/>: its classes, and how their coefficients respond to the noise.</summary>
internal sealed class ClassedScale
{
    private readonly PatchRegressions _data;
    private readonly BlockMoments _blocks;
    private readonly double[] _coverage;

    /// <param name="data">The band.</param>
    /// <param name="index">The scale.</param>
    /// <param name="blocks">Its blocks.</param>
    /// <param name="noise">Its <see cref="NoiseFloor.Variances"/>; if null, D is zero.</param>
    public ClassedScale(PatchRegressions data, int index, BlockMoments blocks, Vector<double>? noise)
    {
        (_data, _blocks, Patches) = (data, blocks, data.Scales[index]);
        Classes = CoefficientClasses.Find(blocks, data.Differences);
        _coverage = new double[Classes.Count];
        for (int block = 0; block < blocks.Coverage.Length; block++)
        {
            _coverage[Classes.Labels[block]] += blocks.Coverage[block];
        }

        Regressions = data.Of(blocks.Trusted.Pool(Classes.Labels, Classes.Count, _ => 1));
        Matrix<double> sources = data.Differences.TransposeThisAndMultiply(
            CreateMatrix.DenseOfDiagonalVector(noise ?? CreateVector.Dense<double>(data.Differences.RowCount)));
        Noise = sources * data.Differences;
        Responses = [.. Enumerable.Range(0, Classes.Count).Select(k => _coverage[k] * new SymmetricEigen(
            MomentsOf(k) + ClassTuning.NoiseLoading * _coverage[k] * Noise).PseudoInverse() * sources)];
    }

    public ScaleData Patches { get; }

    public CoefficientClasses Classes { get; }

    /// <summary>The <see cref="Regression"/> in each class.</summary>
    public MomentTable Regressions { get; }

    /// <summary>D of equation 7, for each class.</summary>
    public Matrix<double>[] Responses { get; }

    private Matrix<double> Noise { get; }

    private int BlocksPerPatch => Classes.Labels.Length / Patches.Patches.Count;

    /// <summary>The <see cref="Regressions"/> with a factor on each patch.</summary>
    public MomentTable Trusting(Func<int, double> factorOf)
    {
        int each = BlocksPerPatch;
        return _data.Of(_blocks.Trusted.Pool(Classes.Labels, Classes.Count, block => factorOf(block / each)));
    }

    /// <summary>A class for the tree, from the <see cref="Regression"/> of what is left in it, and the band's modes.</summary>
    public ClassNode NodeOf(int k, Matrix<double> residual, double bandModes)
    {
        // A class with few modes cannot show that it lacks a direction, so it is lent some modes of the quiet sky.
        (double all, int lent) = (Patches.Scale.Modes, _data.Size);
        double modes = all * _coverage[k] + lent;
        (Matrix<double> precision, Vector<double> gradient) = Regression.Read(residual);
        Matrix<double> perMode = (MomentsOf(k) + lent / all * Classes.Quiet) / modes + Noise / all;
        return new(Classes.TierOf[k], new(precision, gradient), bandModes * perMode, modes);
    }

    /// <summary>For each patch, the <see cref="Regression"/> of what the classes' coefficients leave.</summary>
    public MomentTable Residuals(Vector<double>[] betas)
    {
        double[][] weights = [.. betas.Select(beta => _data.Weights(beta).ToArray())];
        double[] differences = _data.Differences.ToColumnMajorArray();
        (int size, int channels, int each) = (_data.Size, _data.Differences.RowCount, BlocksPerPatch);
        return MomentTable.Tabulate(Patches.Patches.Count, size + 1, ResidualIn);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void ResidualIn(int patch, Span<double> residual)
        {
            Span<double> cross = stackalloc double[channels];
            double square = 0;
            for (int block = patch * each; block < (patch + 1) * each; block++)
            {
                ReadOnlySpan<double> own = weights[Classes.Labels[block]], moments = _blocks.Trusted[block];
                for (int i = 0; i < channels; i++)
                {
                    double product = ShortVector.Dot(moments.Slice(i * channels, channels), own);
                    (cross[i], square) = (cross[i] + product, square + product * own[i]);
                }
            }

            Patches.Patches[patch].CopyTo(residual);
            residual[^1] = square;
            for (int i = 0; i < size; i++)
            {
                residual[i * (size + 1) + size] =
                    residual[size * (size + 1) + i] = ShortVector.Dot(differences.AsSpan(i * channels, channels), cross);
            }
        }
    }

    private Matrix<double> MomentsOf(int k) => Regression.Read(Regressions.MatrixAt(k)).Precision;
}
