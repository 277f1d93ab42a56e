using System.Runtime.CompilerServices;
using static Hgmca.Core.LeafTuning;

namespace Hgmca.Core;

/// <summary>
/// Maximises the posterior of θ in every leaf by Gauss-Newton steps. Between them it learns how much each parameter varies at each
/// level of the tree, and so its prior and its resolution, and how far the laws can be trusted.
/// </summary>
internal sealed class LeafFit
{
    private readonly bool[] _isGiven;

    private LeafFit(LeafProblem problem, LawTrust belief, CancellationToken cancellation)
    {
        (MixingLaws laws, Frequency[] frequencies, NodeTable data, NodeTable noise, NodeTable given, _isGiven, int mostIterations) = problem;
        (int depth, int size) = (PatchTree.LevelWith(data.Count), laws.OwnerOf.Length);
        double share = Math.Min(1, belief.SkyModes / (data.Count * given.Values.Average()));
        NodeTable trust = new NodeTable(given.Count, 1).SetToSum(given, share);
        double[][] steps = [.. Enumerable.Range(0, depth + 1).Select(level => Enumerable.Repeat(level == 0 ? 1 : ClosedStep, size).ToArray())];
        Model = new(laws, new(data.Count, size), noise, new(trust.Count, laws.ChannelCount), trust, steps);
        var errors = new LawErrors(Model, Array.ConvertAll(frequencies, belief.LeastErrorAt), belief.Slack);
        errors.Start(data);
        (LawErrors, Measured) = (errors.Shares, new double[size]);

        (var tree, var misfits) = (new GaussianTree(depth, size), new NodeTable(data.Count, LeafLikelihoods.Figures * laws.ChannelCount));
        while (!HasConverged && Iterations < mostIterations && (Conflict is null || belief == LawTrust.Doubtful))
        {
            bool learnsErrors = ++Iterations <= RootIterations + ErrorIterations;
            NodeLoop.Run(new LeafLikelihoods(Model, data, tree, learnsErrors ? misfits : null), data.Count, cancellation);
            (double Squares, double Measured)[][] evidence = tree.Solve(steps, cancellation);
            Measured = [.. Measured.Select((_, j) => evidence.Sum(level => level[j].Measured))];
            LastMove = Math.Sqrt(ParallelLoop.SumRanges(data.Count, (start, end) => Move(tree.Leaves, start, end)) / Math.Max(1, size)
                / (data.Count / trust.Count * trust.Totals()[0]));
            HasConverged = !learnsErrors && LastMove < Tolerance;
            Conflict = learnsErrors ? null : ParameterAtLimit() ?? (!HasConverged && Iterations >= RestlessIterations ? "the parameters do not settle" : null);
            if (learnsErrors && Iterations > RootIterations)
            {
                errors.Update(misfits);
            }

            if (Iterations >= RootIterations && !HasConverged)
            {
                LearnSteps(evidence);
            }
        }
    }

    public LeafModel Model { get; }

    public int Iterations { get; }

    public bool HasConverged { get; }

    /// <summary>The rms of the last move of θ, in standard errors.</summary>
    public double LastMove { get; }

    /// <summary>The share of each channel's foregrounds that the laws miss.</summary>
    public double[] LawErrors { get; }

    /// <summary>For each parameter, the number of independent values that the data determine.</summary>
    public double[] Measured { get; }

    /// <summary>What showed that the laws contradict the data, in words for a user; null if nothing did.</summary>
    public string? Conflict { get; private set; }

    /// <summary>Fits with full trust in the laws, and if they contradict the data, again with little.</summary>
    public static LeafFit Run(LeafProblem problem, CancellationToken cancellation) =>
        new LeafFit(problem, LawTrust.Full, cancellation) is var fit && fit.Conflict is { } conflict
            ? new(problem, LawTrust.Doubtful, cancellation) { Conflict = conflict }
            : fit;

    /// <summary>An estimate of the memory that a fit takes, with its data.</summary>
    public static double Bytes(int leaves, int channels, int parameters) =>
        (double)sizeof(double) * leaves * (10 * channels + 3 * GaussianTree.WidthFor(parameters));

    private string? ParameterAtLimit()
    {
        (NodeTable departures, NodeTable trust) = (Model.Departures, Model.Trust);
        return Model.Laws.Parameters
            .Where((_, j) => ParallelLoop.SumRanges(Model.Count, (start, end) => Enumerable.Range(start, end - start)
                .Sum(leaf => Math.Abs(departures[leaf][j]) > 0.999 * ResponseCurve.MostSpreads ? trust[leaf / 4][0] : 0))
                > MostShareAtLimit * 4 * trust.Totals()[0])
            .Select(parameter => $"{parameter.Name} runs to the limit of its prior").FirstOrDefault();
    }

    // Gives the trusted sum of the squared moves over their variances.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Move(NodeTable posterior, int start, int end)
    {
        double sum = 0;
        for (int leaf = start; leaf < end; leaf++)
        {
            Span<double> own = Model.Departures[leaf], wanted = posterior[leaf];
            double trust = Model.Trust.Above(leaf, Model.Count)[0];
            for (int j = 0; j < own.Length; j++)
            {
                double move = Math.Clamp(Math.Clamp(wanted[j], -ResponseCurve.MostSpreads, ResponseCurve.MostSpreads) - own[j], -MostMove, MostMove);
                own[j] += move;
                sum += trust * move * move / wanted[own.Length + j * (own.Length + 1)];
            }
        }

        return sum;
    }

    // MacKay's update, with a weak prior that shares the spread evenly among the levels.
    private void LearnSteps((double Squares, double Measured)[][] evidence)
    {
        double[][] steps = Model.Steps;
        for (int j = 0; j < _isGiven.Length; j++)
        {
            for (int level = _isGiven[j] ? 0 : 1; level < steps.Length; level++)
            {
                (double squares, double measured) = evidence[level][j];
                steps[level][j] = level > 0 && Iterations == RootIterations
                    ? FirstStep
                    : (squares + PriorSteps / Model.Depth) / (Math.Max(0, measured) + PriorSteps);
            }

            double[][] learned = _isGiven[j] ? steps : steps[1..];
            double total = learned.Sum(level => level[j]), excess = _isGiven[j] ? total : Math.Max(1, total / (MostSpread * MostSpread));
            Array.ForEach(learned, level => level[j] /= excess);
        }
    }
}
