using static Hgmca.Core.SmicaTuning;

namespace Hgmca.Core;

/// <summary>
/// SMICA's parameters in all the bins of a band, and their fit by Fisher scoring with Levenberg's damping. The bins share only F
/// and the gains, so a step solves an <see cref="ArrowSystem"/>.
/// </summary>
internal sealed class SpectralMatch
{
    private const double MinDamping = 1e-9, MaxDamping = 1e6;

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
        Cost = Bins.Select((bin, i) => bin.ChiSquared + Math.Pow((bin.LogPowers - priorPowers[i]).L2Norm() / LogPowerSpread, 2))
            .Sum() + (freeGains ? Math.Pow((gains - 1).L2Norm() / GainSpread, 2) : 0);
    }

    public BinMatch[] Bins { get; }

    public Vector<double> Gains { get; }

    public int Rank => _mixing.ColumnCount;

    public bool HasConverged { get; private set; }

    /// <summary>The number of bins that the model fits poorly.</summary>
    public int PoorBins => Bins.Count(bin => bin.Misfit > 1);

    /// <summary>Whether those are most of them.</summary>
    public bool IsPoor => 2 * PoorBins > Bins.Length;

    /// <summary>Akaike's criterion: χ² and twice the number of parameters that depend on the rank.</summary>
    private double Criterion => Cost + Penalty;

    private int Penalty => 2 * (Rank * (Gains.Count - Rank) + Bins.Length * Rank * (Rank + 1) / 2);

    private double Cost { get; }

    /// <summary>The fit of a rank; or with none, that of the best <see cref="Criterion"/>.</summary>
    /// <returns>It, and the fits of neighbouring ranks, down to the first that is clearly worse.</returns>
    public static (SpectralMatch Best, SpectralMatch[] Neighbors) Fit(
        SpectralBin[] data, Vector<double> gains, bool freeGains, int? rank, CancellationToken cancellation)
    {
        Vector<double>[] powers = [.. data.Select(bin => CreateVector.DenseOfEnumerable(
            bin.Precision.Diagonal().Append(gains * bin.Precision * gains).Select(precision => -Math.Log(precision))))];
        (Matrix<double> columns, int clear) = PrincipalForegrounds(data, gains, powers);
        int maxRank = Math.Min(gains.Count - 1, rank + 1 ?? MaxChosenRank);
        var fits = new SpectralMatch?[maxRank + 1];
        SpectralMatch best = OfRank(rank ?? Math.Min(clear, maxRank));
        foreach (int step in rank is null ? [1, -1] : (int[])[])
        {
            while (best.Rank + step is var next and >= 0 && next <= maxRank && OfRank(next).Criterion < best.Criterion)
            {
                best = OfRank(next);
            }
        }

        // A foreground is clearly there if it gains twice what Akaike's criterion asks of it.
        List<SpectralMatch> neighbors = best.Rank < maxRank ? [OfRank(best.Rank + 1)] : [];
        for (int lower = best.Rank - 1; lower >= 0; lower--)
        {
            (SpectralMatch with, SpectralMatch without) = (OfRank(lower + 1), OfRank(lower));
            neighbors.Add(without);
            if (without.Cost - with.Cost > 2 * (with.Penalty - without.Penalty))
            {
                break;
            }
        }

        return (best, [.. neighbors]);

        // Principal components miss a foreground that only a few bins show, so a fit grows from that of the rank below.
        SpectralMatch OfRank(int count) => fits[count] ??= (fits.ElementAtOrDefault(count - 1)?.WithNextForeground()
            ?? new(data, gains, freeGains, CreateMatrix.Dense(gains.Count, count, (i, k) => columns[i, k]), powers, powers))
            .Descend(cancellation);
    }

    /// <summary>The covariance of the gains; null unless they are free.</summary>
    public Matrix<double>? GainCovariance() => _freeGains ? Linearized(MinDamping).LastSharedCovariance(Gains.Count) : null;

    /// <summary>Each bin's C and its standard error, in data that are like the fitted ones.</summary>
    /// <remarks>
    /// The fit keeps C and P positive. Where either is faint that biases C, and hides how far one could stand in for the other.
    /// But R is linear in both, so one step of scoring with no bounds gives an unbiased estimate, which may be negative.
    /// </remarks>
    public (double Power, double Error)[] UnboundedCmb(SpectralBin[] data)
    {
        Vector<double>[] logPowers = Array.ConvertAll(Bins, bin => bin.LogPowers);
        var start = new SpectralMatch(data, Gains, _freeGains, _mixing, logPowers, _priorPowers);
        ArrowSystem system = start.Linearized(MinDamping, isUnbounded: true);
        double[][] steps = system.Solve().Local;
        return [.. Bins.Select((bin, i) => (bin.Cmb * (1 + steps[i][^1]), bin.Cmb * Math.Sqrt(system.LastLocalVariance(i))))];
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

    private SpectralMatch WithNextForeground()
    {
        Vector<double> sed = Bins.Select(bin => bin.NextForeground()).MaxBy(candidate => candidate.Gain).Sed;
        Matrix<double> mixing = CreateMatrix.Dense(Gains.Count, Rank + 1, (i, k) => k < Rank ? _mixing[i, k] : sed[i]);
        return new(_data, Gains, _freeGains, mixing, Array.ConvertAll(Bins, bin => bin.LogPowers), _priorPowers);
    }

    private SpectralMatch Descend(CancellationToken cancellation)
    {
        (SpectralMatch current, double damping) = (this, 1e-3);
        for (int step = 0; step < MaxSteps && !current.HasConverged; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            SpectralMatch next = current.Moved(damping);
            while (!(next.Cost < current.Cost) && damping < MaxDamping)
            {
                next = current.Moved(damping *= 10);
            }

            bool isSettled = !(current.Cost - next.Cost > Math.Max(Tolerance, RelativeTolerance * next.Cost));
            (current, damping) = (next.Cost < current.Cost ? next : current, Math.Max(MinDamping, damping / 10));
            current.HasConverged = isSettled;
        }

        return current;
    }

    private SpectralMatch Moved(double damping)
    {
        (double[][] local, double[] shared) = Linearized(damping).Solve();
        int count = Gains.Count;
        return new(
            _data,
            _freeGains ? Gains + CreateVector.Dense(shared[^count..]) : Gains,
            _freeGains,
            CreateMatrix.Dense(count, Rank, (i, k) => _mixing[i, k] + shared[k * count + i]),
            [.. Bins.Zip(local, (bin, step) => bin.LogPowers + CreateVector.Dense(Array.ConvertAll(step, Bounded)))],
            _priorPowers);

        // Scoring finds the change of a power over the power.
        static double Bounded(double change) => Math.Log(Math.Clamp(1 + change, 0.1, 10));
    }

    // The equations of a step, with the priors. An unbounded C has none.
    private ArrowSystem Linearized(double damping, bool isUnbounded = false)
    {
        int count = Gains.Count, local = count + 1, shared = count * (Rank + (_freeGains ? 1 : 0)), size = local + shared;
        double[][] bins = ParallelLoop.Select(Bins.Length, bin => Bins[bin].Expand(_freeGains, isUnbounded));
        for (int bin = 0; bin < bins.Length; bin++)
        {
            // The damping also settles F's basis, which the likelihood leaves open. A column with no power has no diagonal.
            for (int i = 0; i < size; i++)
            {
                ref double diagonal = ref bins[bin][PackedSystem.RowStart(i) + i];
                diagonal += damping * diagonal + 1e-100;
            }

            for (int i = 0; i < (isUnbounded ? count : local); i++)
            {
                AddPrior(bins[bin], i, Bins[bin].LogPowers[i] - _priorPowers[bin][i], LogPowerSpread);
            }
        }

        for (int channel = 0; channel < (_freeGains ? count : 0); channel++)
        {
            AddPrior(bins[0], size - count + channel, Gains[channel] - 1, GainSpread);
        }

        return new(bins, local, shared);

        void AddPrior(double[] system, int parameter, double departure, double spread)
        {
            system[PackedSystem.RowStart(parameter) + parameter] += 1 / (spread * spread);
            system[PackedSystem.RowStart(size) + parameter] -= departure / (spread * spread);
        }
    }
}
