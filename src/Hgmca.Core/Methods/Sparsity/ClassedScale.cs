using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>One scale of a <see cref="ClassFit"/>: its classes, and how their coefficients respond to the noise.</summary>
internal sealed class ClassedScale
{
    private readonly PatchRegressions _data;
    private readonly BlockMoments _blocks;
    private readonly double[] _coverage;
    private readonly Matrix<double>[] _noise;

    /// <param name="data">The band.</param>
    /// <param name="index">The scale.</param>
    /// <param name="blocks">Its blocks.</param>
    /// <param name="noise">Its <see cref="NoiseFloor.ByScale"/>; if null, D is zero.</param>
    public ClassedScale(PatchRegressions data, int index, BlockMoments blocks, ScaleNoise? noise)
    {
        (_data, _blocks, Patches) = (data, blocks, data.Scales[index]);
        Classes = CoefficientClasses.Find(blocks, data.Differences);
        _coverage = new double[Classes.Count];
        for (int block = 0; block < blocks.Coverage.Length; block++)
        {
            _coverage[Classes.Labels[block]] += blocks.Coverage[block];
        }

        Regressions = data.Of(blocks.Trusted.Pool(Classes.Labels, Classes.Count, _ => 1));
        (Matrix<double> Sources, Matrix<double> Noise)[] inClasses =
            [.. VariancesOf(noise).Select(variances => data.InDifferences(variances))];
        _noise = [.. inClasses.Select(pair => pair.Noise)];
        Responses = [.. inClasses.Select((pair, k) => _coverage[k] * new SymmetricEigen(
            MomentsOf(k) + ClassTuning.NoiseLoading * _coverage[k] * pair.Noise).PseudoInverse() * pair.Sources)];
    }

    public ScaleData Patches { get; }

    public CoefficientClasses Classes { get; }

    /// <summary>The <see cref="Regression"/> in each class.</summary>
    public MomentTable Regressions { get; }

    /// <summary>D of equation 7, for each class.</summary>
    public Matrix<double>[] Responses { get; }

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
        Matrix<double> perMode = (MomentsOf(k) + lent / all * Classes.Quiet) / modes + _noise[k] / all;
        return new(Classes.TierOf[k], residual, bandModes * perMode, modes);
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
            Span<double> cross = stackalloc double[channels], product = stackalloc double[channels];
            double square = 0;
            for (int block = patch * each; block < (patch + 1) * each; block++)
            {
                ReadOnlySpan<double> classWeights = weights[Classes.Labels[block]];
                SpanMath.Mix(_blocks.Trusted[block], classWeights, product);
                SpanMath.AddScaled(product, 1, cross);
                square += SpanMath.ShortDot(product, classWeights);
            }

            Patches.Patches[patch].CopyTo(residual);
            residual[^1] = square;
            for (int i = 0; i < size; i++)
            {
                residual[i * (size + 1) + size] =
                    residual[size * (size + 1) + i] = SpanMath.ShortDot(differences.AsSpan(i * channels, channels), cross);
            }
        }
    }

    // The mean noise of each channel over the blocks of each class.
    private double[][] VariancesOf(ScaleNoise? noise)
    {
        NodeTable local = noise?.In(_blocks.Scale.Level) ?? new(1, _data.Differences.RowCount);
        double[][] means = [.. _coverage.Select(_ => local.Count == 1 ? local.Values : new double[local.Width])];
        for (int block = 0; block < local.Count && local.Count > 1; block++)
        {
            int k = Classes.Labels[block];
            SpanMath.AddScaled(local[block], _coverage[k] > 0 ? _blocks.Coverage[block] / _coverage[k] : 0, means[k]);
        }

        return means;
    }

    private Matrix<double> MomentsOf(int k) => Regression.Read(Regressions.MatrixAt(k)).Precision;
}
