using System.Runtime.CompilerServices;
using static Hgmca.Core.LeafTuning;

namespace Hgmca.Core;

/// <summary>
/// Maximises the posterior of θ in every leaf by Gauss-Newton steps. Between them it learns how much each parameter varies at
/// each level of the tree, and so its prior and its resolution, and how far the SEDs can be trusted.
/// </summary>
internal sealed class LeafFit
{
    private readonly LeafProblem _problem;
    private readonly LawErrors _errors;

    // For each leaf: its χ², the fraction of a Gauss-Newton step that it takes, and its last such step.
    private readonly NodeTable _chiSquared, _strides, _lastMoves;

    private LeafFit(LeafProblem problem, SedTrust belief)
    {
        (MixingSeds seds, int leaves, int size, _problem) =
            (problem.Seds, problem.Data.Count, problem.Seds.OwnerOf.Length, problem);
        double fraction = Math.Min(1, belief.SkyModes / (leaves * problem.Trust.Values.Average()));
        double[][] steps = [.. Enumerable.Range(0, PatchTree.LevelWith(leaves) + 1)
            .Select(level => Enumerable.Repeat(level == 0 ? 1 : ClosedStep, size).ToArray())];
        Model = new(
            seds, new(leaves, size), problem.Noise, new(leaves / 4, seds.ChannelCount),
            new NodeTable(leaves / 4, 1).SetToSum(problem.Trust, fraction), steps);
        (_errors, Measured) =
            (new(Model, Array.ConvertAll(problem.Frequencies, belief.MinErrorAt), belief.Slack), new double[size]);
        (_chiSquared, _strides, _lastMoves) = (new(leaves, 1), NodeTable.Tabulate(leaves, 1, (_, _) => 1), new(leaves, size));
        _errors.Start(problem.Data);
    }

    public LeafModel Model { get; }

    public int Iterations { get; private set; }

    public bool HasConverged { get; private set; }

    /// <summary>The rms of the last move of θ, in standard errors.</summary>
    public double LastMove { get; private set; }

    /// <summary>χ² over the trusted sky for each degree of freedom, against the noise alone; NaN if there are none.</summary>
    public double ChiSquared => Freedom > 0 ? TrustedSum(leaf => _chiSquared[leaf][0]) / Freedom : double.NaN;

    /// <summary>Whether the residuals are more than noise, or a parameter ran to its limit.</summary>
    public bool MissesData => ChiSquared > MaxChiSquared || Conflict is not null;

    /// <summary>Whether the residuals had enough freedom left to show a misfit.</summary>
    public bool IsTested => Measured.Sum() < MaxUsedFreedom * Freedom;

    /// <summary>The fraction of each channel's foregrounds that the SEDs miss.</summary>
    public double[] LawErrors => _errors.Fractions;

    /// <summary>For each parameter, the number of independent values that the data determine.</summary>
    public double[] Measured { get; private set; }

    /// <summary>A parameter that ran to its limit, which shows that the SEDs contradict the data; null if none did.</summary>
    public string? Conflict { get; private set; }

    /// <summary>Whether the SEDs were then doubted, which gives the priors more weight.</summary>
    public bool IsHeld { get; private init; }

    // What the amplitudes leave of the independent measurements.
    private double Freedom => 4 * _problem.Trust.Totals()[0] * _problem.Data.Width
        * (1 - (double)Model.Seds.Components.Length / Model.Seds.ChannelCount);

    /// <summary>
    /// Fits with full trust in the SEDs. While they contradict the data it fits again with less, and it keeps the fit whose CMB
    /// has the least variance.
    /// </summary>
    public static LeafFit Run(LeafProblem problem, CancellationToken cancellation)
    {
        List<LeafFit> fits = [new LeafFit(problem, SedTrust.Ladder[0]).Iterate(cancellation)];
        if (fits[0].Conflict is null)
        {
            return fits[0];
        }

        while (fits.Count < SedTrust.Ladder.Length && fits[^1].Conflict is not null)
        {
            fits.Add(new LeafFit(problem, SedTrust.Ladder[fits.Count]) { IsHeld = true }.Iterate(cancellation));
        }

        LeafFit best = fits.MinBy(fit => fit.CmbPower() * (fit.Conflict is null ? 1 : ConflictPenalty))!;
        best.Conflict = fits[0].Conflict;
        return best.Iterate(cancellation);
    }

    /// <summary>An estimate of the memory that a fit takes, with its data.</summary>
    public static double Bytes(int leaves, int channels, int parameters) =>
        (double)sizeof(double) * leaves * (10 * channels + 3 * GaussianTree.WidthFor(parameters));

    // It stops early when it first finds a conflict.
    private LeafFit Iterate(CancellationToken cancellation)
    {
        (NodeTable data, int size, bool looksForConflict) = (_problem.Data, Measured.Length, Conflict is null);
        (var tree, var misfits) =
            (new GaussianTree(Model.Depth, size), new NodeTable(data.Count, LeafLikelihoods.Figures * LawErrors.Length));
        double weight = Math.Max(1, size) * 4 * Model.Trust.Totals()[0];
        while (!HasConverged && Iterations < _problem.MaxIterations && !(looksForConflict && Conflict is not null))
        {
            bool learnsErrors = ++Iterations <= RootIterations + ErrorIterations;
            var likelihoods = new LeafLikelihoods(Model, data, tree, _chiSquared, learnsErrors ? misfits : null);
            NodeLoop.Run(likelihoods, data.Count, cancellation);
            (double Squares, double Measured)[][] evidence = tree.Solve(Model.Prior, cancellation);
            Measured = [.. Measured.Select((_, j) => evidence.Sum(level => level[j].Measured))];
            LastMove = Math.Sqrt(ParallelLoop.SumRanges(data.Count, (start, end) => Move(tree.Leaves, start, end)) / weight);
            HasConverged = !learnsErrors && LastMove < Tolerance;
            Conflict ??= learnsErrors ? null : ParameterAtLimit(data, cancellation);
            if (learnsErrors && Iterations > RootIterations)
            {
                _errors.Update(misfits);
            }

            if (Iterations >= RootIterations && Iterations < LastLearning && !HasConverged)
            {
                LearnSteps(evidence);
            }
        }

        return this;
    }

    // All weights keep the CMB whole, so what sets two fits apart is the foregrounds and the noise that they leave.
    private double CmbPower()
    {
        (NodeTable weights, NodeTable data) = (LeafWeights.Of(Model), _problem.Data);
        return TrustedSum(leaf => Enumerable.Range(0, data.Width / weights.Width)
            .Sum(part => Math.Pow(SpanMath.ShortDot(weights[leaf], data[leaf][(part * weights.Width)..]), 2)));
    }

    // The parameters of a component that is absent drift anywhere, and do no harm.
    private string? ParameterAtLimit(NodeTable data, CancellationToken cancellation)
    {
        MixingSeds seds = Model.Seds;
        var estimates = new Lazy<LeafEstimates>(() => new(
            Model, new([.. seds.Components.Select(sed => sed with { Curve = sed.Curve.Of(sed.Curve.Brightest) })]), data,
            cancellation));
        return seds.Parameters
            .Where((_, j) => IsCommon(leaf => IsAtLimit(leaf, j)) && estimates.Value is var seen
                && IsCommon(leaf => IsAtLimit(leaf, j) && seen.SignalToNoise(leaf, seds.OwnerOf[j]) > MinSignalToNoise))
            .Select(parameter => parameter.Name).FirstOrDefault();

        bool IsAtLimit(int leaf, int j) => Math.Abs(Model.Departures[leaf][j]) > 0.999 * ResponseCurve.MaxSpreads;

        bool IsCommon(Func<int, bool> holds) =>
            TrustedSum(leaf => holds(leaf) ? 1 : 0) > MaxFractionAtLimit * 4 * _problem.Trust.Totals()[0];
    }

    private double TrustedSum(Func<int, double> valueOf) => ParallelLoop.SumRanges(
        Model.Count, (start, end) =>
            Enumerable.Range(start, end - start).Sum(leaf => _problem.Trust[leaf / 4][0] * valueOf(leaf)));

    // Gives the trusted sum of the squared moves over their variances.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Move(NodeTable posterior, int start, int end)
    {
        (double sum, int size) = (0, Measured.Length);
        Span<double> moves = stackalloc double[size];
        for (int leaf = start; leaf < end; leaf++)
        {
            Span<double> departures = Model.Departures[leaf], wanted = posterior[leaf], last = _lastMoves[leaf];
            (double squares, double alongLast) = (0, 0);
            for (int j = 0; j < size; j++)
            {
                double target = Math.Clamp(wanted[j], -ResponseCurve.MaxSpreads, ResponseCurve.MaxSpreads);
                double variance = wanted[size + j * (size + 1)];
                moves[j] = Math.Clamp(target - departures[j], -MaxMove, MaxMove);
                squares += moves[j] * moves[j] / variance;
                alongLast += moves[j] * last[j] / variance;
            }

            // Where the SEDs miss, Gauss-Newton steps overshoot. A leaf that turns back has passed its maximum.
            ref double stride = ref _strides[leaf][0];
            if (Iterations > RootIterations + ErrorIterations + 1)
            {
                stride = alongLast < 0 ? stride / 2 : Math.Min(1, StrideGrowth * stride);
            }

            SpanMath.AddScaled(moves, stride, departures);
            moves.CopyTo(last);
            sum += Model.Trust.Above(leaf, Model.Count)[0] * stride * stride * squares;
        }

        return sum;
    }

    // MacKay's update, with a weak prior that shares the spread evenly among the levels.
    private void LearnSteps((double Squares, double Measured)[][] evidence)
    {
        double[][] steps = Model.Steps;
        for (int j = 0; j < _problem.IsGiven.Length; j++)
        {
            for (int level = _problem.IsGiven[j] ? 0 : 1; level < steps.Length; level++)
            {
                (double squares, double measured) = evidence[level][j];
                steps[level][j] = level > 0 && Iterations == RootIterations
                    ? FirstStep
                    : (squares + PriorSteps / Model.Depth) / (Math.Max(0, measured) + PriorSteps);
            }

            double[][] learned = _problem.IsGiven[j] ? steps : steps[1..];
            double total = learned.Sum(level => level[j]);
            double excess = _problem.IsGiven[j] ? total : Math.Max(1, total / (MaxSpread * MaxSpread));
            Array.ForEach(learned, level => level[j] /= excess);
        }
    }
}
