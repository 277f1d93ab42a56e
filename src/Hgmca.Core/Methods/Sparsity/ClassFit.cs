using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Coefficients for each class of wavelet coefficients: nulling where a source is active, quiet where none is.</summary>
/// <remarks>
/// For any distribution p of the differences z, the best estimate is y − b·z + g·∇ln p(z) (Tweedie's formula). Sparse foregrounds
/// make p a mixture, and within one of its classes that is the <see cref="NoiseFit"/>'s b + D·u with the class's own covariance.
/// What that leaves goes to the <see cref="ClassTree"/>.
/// </remarks>
internal sealed class ClassFit : IBandFit
{
    private readonly PatchRegressions _data;
    private readonly ClassedScale[] _scales;
    private readonly NoiseTerm _term;
    private readonly ClassTree _tree;

    // For each scale and class, β.
    private readonly Vector<double>[][] _betas;

    /// <summary>From a band with its blocks, and its <see cref="NoiseFloor.ByScale"/>.</summary>
    public ClassFit(PatchRegressions data, IReadOnlyList<ScaleNoise?> noise)
    {
        _data = data;

        // The finest scales take longest, so they go first.
        int last = data.Cells.Count - 1;
        _scales = ParallelLoop.Select(
            last + 1, i => new ClassedScale(data, last - i, data.Cells[last - i].Blocks!, noise[last - i]),
            data.Band.Cancellation);
        Array.Reverse(_scales);
        Matrix<double>[][] designs = Designs();

        // The first fit shows in which patches a foreground is left, and the second trusts those less.
        _term = Regress(designs, _scales.Select(scale => scale.Regressions));
        double[][] trust = TrustAfter(Betas(designs));
        _term = Regress(designs, _scales.Zip(trust, (scale, factors) => scale.Trusting(patch => factors[patch])));
        _betas = Betas(designs);
        MomentTable[] residuals = [.. _scales.Zip(_betas, (scale, betas) => scale.Residuals(betas))];

        _tree = ClassTree.Fit([.. _scales.SelectMany((_, i) => Nodes(i, residuals[i]))], data.Band.Cancellation);
        int node = 0;
        _betas = [.. _betas.Select(betas => betas.Select(beta => beta + _tree.Departures[node++]).ToArray())];
        Residuals = _tree.IsSignificant ? [.. _scales.Zip(_betas, (scale, betas) => scale.Residuals(betas))] : residuals;
        LogEvidence = (_tree.IsSignificant ? _tree.LogGain : 0) - Regression.ChiSquared(residuals) / 2;
    }

    public bool Varies => _term.IsSignificant || _tree.IsSignificant;

    public double LogEvidence { get; }

    public double[] Noiseless => _term.Parameters[.._data.Size];

    public MomentTable[] Residuals { get; }

    public IEnumerable<Note> Choices =>
    [
        _term.Describe("the class of each coefficient"),
        Note.Choice(
            "classes",
            _tree.IsSignificant
                ? Invariant($"weights of their own for {_tree.Departures.Length} classes: they raise the log marginal ")
                    + Invariant($"likelihood by {_tree.LogGain:F0}")
                : "no weights of their own for the classes: "
                    + Invariant($"they would raise the log marginal likelihood by only {Math.Max(0, _tree.LogGain):F1}"),
            ("classes", _tree.IsSignificant ? _tree.Departures.Length : 0), ("log_gain", _tree.LogGain)),
    ];

    /// <summary>The tier of brightness of each class of a scale.</summary>
    public int[] TiersAt(int scale) => _scales[scale].Classes.TierOf;

    public BandWeights WeightsWith(IEnumerable<Vector<double>[]> departures)
    {
        Vector<double> b = CreateVector.Dense(Noiseless);
        WeightField[] smooth =
            [.. departures.Select(byPatch => WeightField.Blend([.. byPatch.Select(departure => _data.Weights(b + departure))]))];
        return !Varies ? new(_data.Layout, smooth) : new(_data.Layout, [.. smooth.Select(WithClasses)])
        {
            Whitening = _data.Band.Pilot.Whitening,
        };

        WeightField WithClasses(WeightField field, int scale) => ClassWeights.Of(
            field, _scales[scale].Classes.Labels, [.. _betas[scale].SelectMany(beta => _data.Differences * (b - beta))]);
    }

    // β = X·(b, u), with X = (I, D). Each entry of u counts in its own standard error, as the channels' noise spans decades.
    private Matrix<double>[][] Designs()
    {
        Vector<double> precisions = _scales
            .SelectMany(scale => scale.Responses.Select(
                (d, k) => d.TransposeThisAndMultiply(Regression.Read(scale.Regressions.MatrixAt(k)).Precision * d).Diagonal()))
            .Aggregate((a, b) => a + b);
        Matrix<double> units = CreateMatrix.DenseOfDiagonalVector(precisions.Map(value => value > 0 ? 1 / Math.Sqrt(value) : 0));
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(_data.Size);
        return [.. _scales.Select(scale => Array.ConvertAll(scale.Responses, d => identity.Append(d * units)))];
    }

    private NoiseTerm Regress(Matrix<double>[][] designs, IEnumerable<MomentTable> byScale)
    {
        var sum = new MomentTable(1, designs[0][0].ColumnCount + 1);
        Matrix<double> keepsY = CreateMatrix.DenseIdentity<double>(1);
        foreach ((Matrix<double>[] byClass, MomentTable classes) in designs.Zip(byScale))
        {
            for (int k = 0; k < classes.Count; k++)
            {
                classes.AddCombinedTo(sum[0], k, byClass[k].DiagonalStack(keepsY).ToColumnMajorArray());
            }
        }

        return NoiseTerm.Fit(sum.MatrixAt(0), _data.Size);
    }

    private Vector<double>[][] Betas(Matrix<double>[][] designs) =>
        [.. designs.Select(byClass => Array.ConvertAll(byClass, design => design * CreateVector.Dense(_term.Parameters)))];

    private double[][] TrustAfter(Vector<double>[][] betas) =>
        [.. _scales.Zip(betas, (scale, byClass) => NoiseTerm.Trust(scale.Patches, scale.Residuals(byClass)))];

    // Bright classes are there to take up what is left, so an outlier loses less of its weight here.
    private IEnumerable<ClassNode> Nodes(int index, MomentTable residuals)
    {
        ClassedScale scale = _scales[index];
        double[] trust = Array.ConvertAll(NoiseTerm.Trust(scale.Patches, residuals), Math.Sqrt);
        MomentTable classes = scale.Trusting(patch => trust[patch]);
        double bandModes = _data.Scales.Sum(other => other.Scale.Modes * other.Coverage.Sum());
        for (int k = 0; k < classes.Count; k++)
        {
            Regression.Subtract(_betas[index][k].ToArray(), classes[k]);
            yield return scale.NodeOf(k, classes.MatrixAt(k), bandModes);
        }
    }
}
