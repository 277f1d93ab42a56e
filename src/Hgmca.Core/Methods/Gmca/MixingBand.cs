namespace Hgmca.Core;

/// <summary>The matrices of one band at some point of a fit.</summary>
/// <param name="Mixing">The matrix of each node: the band's channels × sources, with unit-norm columns.</param>
/// <param name="Nodes">For each scale, the node whose matrix serves each of its patches.</param>
/// <param name="Convergence">The history of the fit up to here.</param>
/// <param name="RefitStep">The step of the refit over the tree, if there was one.</param>
internal sealed record MixingState(Matrix<double>[] Mixing, int[][] Nodes, Convergence Convergence, double? RefitStep);

/// <summary>What a method of the GMCA family learns in one band.</summary>
/// <param name="Layout">The scales and the tree.</param>
/// <param name="Balance">The factor on each of the band's channels in the fit, and in the pseudo-inverse.</param>
/// <param name="Penalties">The penalties, or zeros for a method that has none.</param>
/// <param name="States">The snapshots, and then the final state.</param>
internal sealed record MixingBand(
    PatchLayout Layout, Vector<double> Balance, HgmcaPenalties Penalties, IReadOnlyList<MixingState> States)
{
    public MixingState Final => States[^1];

    /// <summary>The SEDs of sources 1, 2 and so on, as far as they have any.</summary>
    public IReadOnlyList<ForegroundSed> Seds { get; init; } = [];

    /// <summary>The CMB's weights at each scale, if they are not a row of the pseudo-inverses.</summary>
    public BandWeights? OwnWeights { get; init; }

    public BandWeights CmbWeights => OwnWeights is null
        ? WeightsOf(source: 0, 1 / Math.Sqrt(Layout.Band.Channels.Count))
        : OwnWeights with { Layout = Layout };

    /// <summary>The band's part of a model, from where a descent ended and from each of its snapshots.</summary>
    /// <param name="problem">The band.</param>
    /// <param name="history">The descent.</param>
    /// <param name="refit">Turns a descent's matrices into a model's, and gives the step of the refit.</param>
    /// <param name="choose">From those, the node that serves each patch of each scale; by default the patch's own.</param>
    public static MixingBand From(
        SparseProblem problem,
        DescentHistory history,
        Func<Matrix<double>[], (Matrix<double>[] Mixing, double? Step)> refit,
        Func<Matrix<double>[], int[][]>? choose = null)
    {
        problem.Band.Progress?.Report(new("CMB weights", 0.93));
        HgmcaPenalties penalties = problem.Options is LassoOptions lasso ? problem.Penalties(lasso) : default;
        return new(problem.Layout, problem.Balance, penalties, [.. history.Snapshots().Append(history).Select(StateOf)])
        {
            Seds = [.. problem.Columns.Select(rule => rule.Named?.Sed).OfType<ForegroundSed>()],
        };

        MixingState StateOf(DescentHistory state)
        {
            (Matrix<double>[] mixing, double? step) = refit(state.Mixing);
            return new(
                [.. mixing.Select(a => a.MapIndexed((row, _, entry) => entry / problem.Balance[row]).NormalizeColumns(2))],
                choose?.Invoke(mixing) ?? [.. problem.Layout.Scales.Select(scale => PatchTree.NodesAt(scale.Level).ToArray())],
                state.ToConvergence(problem.CmbRms),
                step);
        }
    }

    /// <summary>The band as it was at a snapshot, or as it ended if that was sooner.</summary>
    public MixingBand At(int snapshot) => this with { States = [States[Math.Min(snapshot, States.Count - 1)]] };

    /// <summary>The row of the pseudo-inverses that gives the map of a source, times a gain.</summary>
    public BandWeights WeightsOf(int source, double gain)
    {
        double[][] byNode = [.. Final.Mixing.Select(matrix => (gain * SourceWeights(matrix, source)).ToArray())];
        return new(
            Layout,
            [.. Layout.Scales.Zip(
                Final.Nodes, (scale, nodes) => new PatchWeights(scale.Level, [.. nodes.Select(n => byNode[n])]))]);
    }

    /// <summary>‖X − A·A⁺·X‖² of the balanced channels.</summary>
    public double Unexplained(HarmonicCoefficients[] channels, CancellationToken cancellation)
    {
        MomentTable[] moments = PatchMoments.OfWholeSky(channels, Layout, cancellation);
        Matrix<double>[] outside =
            [.. Final.Mixing.Select(matrix => Balanced(new ColumnSpace(Balanced(matrix).NormalizeColumns(2)).Complement()))];
        return Layout.Scales.Select((scale, i) => scale.PixelCount / (4 * Math.PI) * Final.Nodes[i]
            .Select((node, patch) => outside[node].ToColumnArrays().Sum(direction => moments[i].MomentOf(patch, direction)))
            .Sum()).Sum();
    }

    // A row of (D·A)⁺·D. The columns are given unit norm first, so that a faint one does not pass for rounding.
    private Vector<double> SourceWeights(Matrix<double> mixing, int source)
    {
        Matrix<double> balanced = Balanced(mixing);
        return new ColumnSpace(balanced.NormalizeColumns(2)).PseudoInverse().Row(source).PointwiseMultiply(Balance)
            / balanced.Column(source).L2Norm();
    }

    private Matrix<double> Balanced(Matrix<double> mixing) => mixing.MapIndexed((channel, _, entry) => Balance[channel] * entry);
}
