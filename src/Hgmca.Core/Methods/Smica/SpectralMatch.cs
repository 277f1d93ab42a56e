using static Hgmca.Core.SmicaTuning;

namespace Hgmca.Core;

/// <summary>
/// SMICA's parameters in all the bins of a band, and their fit by Fisher scoring with Levenberg's damping. The bins share only F
/// and the gains, so each bin's own parameters are eliminated from a step before it is solved.
/// </summary>
internal sealed class SpectralMatch
{
    private const double LeastDamping = 1e-9, MostDamping = 1e6;

    private readonly SpectralBin[] _data;
    private readonly Matrix<double> _mixing;
    private readonly Vector<double>[] _priorPowers;
    private readonly bool _freeGains;

    private SpectralMatch(
        SpectralBin[] data, Vector<double> gains, bool freeGains, Matrix<double> mixing, Vector<double>[] logPowers,
        Vector<double>[] priorPowers)
    {
        (_data, Gains, _freeGains, _mixing, _priorPowers) = (data, gains, freeGains, mixing, priorPowers);
        Bins = ParallelLoop.Select(data.Length, bin => new BinMatch(data[bin], gains, mixing, logPowers[bin]));
        Cost = Bins.Select((bin, i) => bin.ChiSquared + Math.Pow(NoiseDepartures(i).L2Norm() / LogNoiseSpread, 2)).Sum()
            + (freeGains ? Math.Pow((gains - 1).L2Norm() / GainSpread, 2) : 0);
    }

    public BinMatch[] Bins { get; }

    public Vector<double> Gains { get; }

    public int Rank => _mixing.ColumnCount;

    public bool HasConverged { get; private set; }

    /// <summary>Akaike's criterion: χ² and twice the number of parameters that depend on the rank.</summary>
    public double Criterion => Cost + 2 * (Rank * (Gains.Count - Rank) + Bins.Length * Rank * (Rank + 1) / 2);

    private double Cost { get; }

    /// <summary>The fit of a rank; or with none, that of the best <see cref="Criterion"/>.</summary>
    public static SpectralMatch Fit(
        SpectralBin[] data, Vector<double> gains, bool freeGains, int? rank, CancellationToken cancellation)
    {
        Vector<double>[] powers = [.. data.Select(bin => CreateVector.DenseOfEnumerable(
            bin.Precision.Diagonal().Append(gains * bin.Precision * gains).Select(precision => -Math.Log(precision))))];
        (Matrix<double> columns, int clear) = PrincipalForegrounds(data, gains, powers);
        int most = Math.Min(gains.Count - 1, MostChosenRank);
        SpectralMatch best = OfRank(rank ?? Math.Min(clear, most));
        foreach (int step in rank is null ? [1, -1] : (int[])[])
        {
            int start = best.Rank;
            while (best.Rank + step is var next and >= 0 && next <= most && OfRank(next) is var trial
                && trial.Criterion < best.Criterion)
            {
                best = trial;
            }

            if (best.Rank != start)
            {
                break;
            }
        }

        return best;

        SpectralMatch OfRank(int own) => new SpectralMatch(
            data, gains, freeGains, CreateMatrix.Dense(gains.Count, own, (i, k) => columns[i, k]), powers, powers)
            .Descend(cancellation);
    }

    /// <summary>The covariance of the gains if they are free, and the standard error of each bin's ln C.</summary>
    public (Matrix<double>? Gains, double[] LogCmb) Errors()
    {
        (Reduced[] bins, Matrix<double> covariance, _) = Solve(Expand(), LeastDamping);
        int first = _mixing.RowCount * Rank;
        return (
            _freeGains ? covariance.SubMatrix(first, Gains.Count, first, Gains.Count) : null,
            [.. bins.Select(bin => bin.Coupling.Row(Gains.Count) is var row && row.Count > 0
                ? Math.Sqrt(bin.Covariance[Gains.Count, Gains.Count] + row * covariance * row)
                : Math.Sqrt(bin.Covariance[Gains.Count, Gains.Count]))]);
    }

    // The principal components of what an ILC leaves, against the noise; and how many of them stand clearly above it.
    private static (Matrix<double>, int) PrincipalForegrounds(SpectralBin[] data, Vector<double> gains, Vector<double>[] powers)
    {
        Vector<double> noise = (powers.Aggregate((a, b) => a + b).SubVector(0, gains.Count) / (2 * data.Length)).PointwiseExp();
        Matrix<double> total = data.Select(bin => bin.Modes * bin.Covariance).Aggregate((a, b) => a + b);
        total -= gains.OuterProduct(gains) / (gains * PositiveDefinite.Inverse(total) * gains);
        var components = new SymmetricEigen(total.PointwiseDivide(noise.OuterProduct(noise)) / data.Sum(bin => bin.Modes));
        return (
            CreateMatrix.DenseOfDiagonalVector(noise) * components.Vectors,
            components.Values.Count(value => value > ClearlyAboveNoise));
    }

    private SpectralMatch Descend(CancellationToken cancellation)
    {
        (SpectralMatch current, double damping) = (this, 1e-3);
        for (int step = 0; step < MostSteps && !current.HasConverged; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            (Vector<double>, Matrix<double>)[] expansions = current.Expand();
            SpectralMatch next = current.Moved(expansions, damping);
            while (!(next.Cost < current.Cost) && damping < MostDamping)
            {
                next = current.Moved(expansions, damping *= 10);
            }

            bool isSettled = !(current.Cost - next.Cost > Math.Max(Tolerance, RelativeTolerance * next.Cost));
            (current, damping) = (next.Cost < current.Cost ? next : current, Math.Max(LeastDamping, damping / 10));
            current.HasConverged = isSettled;
        }

        return current;
    }

    private (Vector<double> Gradient, Matrix<double> Fisher)[] Expand() =>
        ParallelLoop.Select(Bins.Length, bin => Bins[bin].Expand(_freeGains));

    private SpectralMatch Moved((Vector<double>, Matrix<double>)[] expansions, double damping)
    {
        (Reduced[] bins, _, Vector<double> shared) = Solve(expansions, damping);
        int count = Gains.Count;
        return new(
            _data,
            _freeGains ? Gains + shared.SubVector(count * Rank, count) : Gains,
            _freeGains,
            CreateMatrix.Dense(count, Rank, (i, k) => _mixing[i, k] + shared[k * count + i]),
            [.. bins.Zip(Bins, (bin, match) => match.LogPowers + (bin.Step - bin.Coupling * shared).Map(Bounded))],
            _priorPowers);

        // Scoring finds the change of a power over the power.
        static double Bounded(double change) => Math.Log(Math.Clamp(1 + change, 0.1, 10));
    }

    // Schur's complement. It gives the covariance and the step of the shared parameters.
    private (Reduced[], Matrix<double>, Vector<double>) Solve(
        (Vector<double> Gradient, Matrix<double> Fisher)[] expansions, double damping)
    {
        int own = Gains.Count + 1, shared = expansions[0].Gradient.Count - own;
        Reduced[] bins = ParallelLoop.Select(Bins.Length, Reduce);
        Matrix<double> fisher = bins.Select(bin => bin.Fisher).Aggregate((a, b) => a + b);
        Vector<double> score = bins.Select(bin => bin.Gradient).Aggregate((a, b) => a + b);
        for (int i = 0; i < shared; i++)
        {
            // The damping also settles F's basis, which the likelihood leaves open.
            fisher[i, i] += damping * expansions.Sum(bin => bin.Fisher[own + i, own + i]) + 1e-100;
            if (i - Gains.Count * Rank is int channel and >= 0)
            {
                fisher[i, i] += 1 / (GainSpread * GainSpread);
                score[i] -= (Gains[channel] - 1) / (GainSpread * GainSpread);
            }
        }

        Matrix<double> covariance = shared > 0 ? PositiveDefinite.Inverse(fisher) : fisher;
        return (bins, covariance, covariance * score);

        Reduced Reduce(int bin)
        {
            (Vector<double> all, Matrix<double> whole) = expansions[bin];
            Vector<double> pull = all.SubVector(0, own) - NoiseDepartures(bin) / (LogNoiseSpread * LogNoiseSpread);
            Matrix<double> inverse = PositiveDefinite.Inverse(CreateMatrix.Dense(own, own, (i, j) => i != j ? whole[i, j]
                : (1 + damping) * whole[i, i] + (i < Gains.Count ? 1 / (LogNoiseSpread * LogNoiseSpread) : 1e-12)));
            Matrix<double> cross = CreateMatrix.Dense(own, shared, (i, j) => whole[i, own + j]), coupling = inverse * cross;
            return new(
                inverse, inverse * pull, coupling,
                CreateMatrix.Dense(shared, shared, (i, j) => whole[own + i, own + j]) - cross.TransposeThisAndMultiply(coupling),
                CreateVector.Dense(shared, i => all[own + i]) - coupling.TransposeThisAndMultiply(pull));
        }
    }

    // ln N less its prior mean, and a zero for C, which has no prior.
    private Vector<double> NoiseDepartures(int bin) =>
        (Bins[bin].LogPowers - _priorPowers[bin]).MapIndexed((i, departure) => i < Gains.Count ? departure : 0);

    /// <summary>A bin's own parameters with the shared ones held, and what it then says of those.</summary>
    private sealed record Reduced(
        Matrix<double> Covariance, Vector<double> Step, Matrix<double> Coupling, Matrix<double> Fisher, Vector<double> Gradient);
}
