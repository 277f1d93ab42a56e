using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>
/// Synthesis and its adjoint on plain arrays: RING maps, and coefficients in m-major order. Rings are taken in bands;
/// within a band threads share out the orders m for the Legendre stage, and the rings for the Fourier stage.
/// </summary>
internal sealed class HarmonicEngine(int nside, int lmax, CancellationToken cancellation)
{
    /// <summary>The most maps that share one recurrence. More would gain little and take more working memory.</summary>
    public const int MapsPerPass = 8;

    private const int PairsPerBand = 22 * RingPairs.Padding;
    private const int OrdersPerTask = 4;

    private readonly RingPairs _pairs = RingPairs.ForHealpix(nside);

    /// <summary>
    /// The working memory that transforms up to this size leave in the pool, which keeps an array of each power of two.
    /// </summary>
    public static double PooledBytes(int nside, int lmax, int maps)
    {
        long modes = (long)Math.Min(PairsPerBand, 2 * nside) * (lmax + 1) * Math.Min(maps, MapsPerPass);
        return 2.0 * BitOperations.RoundUpToPowerOf2((ulong)modes * 4 * sizeof(double));
    }

    /// <summary>map(p) = Σ a_ℓm Y_ℓm(p). The maps are overwritten.</summary>
    public void Synthesize(ReadOnlySpan<Complex[]> coefficients, ReadOnlySpan<double[]> maps) =>
        Run(coefficients, maps, adjointWeight: null);

    /// <summary>a_ℓm = weight · Σ map(p) Y*_ℓm(p). The coefficients are overwritten.</summary>
    public void Adjoint(ReadOnlySpan<double[]> maps, double weight, ReadOnlySpan<Complex[]> coefficients)
    {
        foreach (Complex[] sums in coefficients)
        {
            Array.Clear(sums);
        }

        Run(coefficients, maps, weight);
    }

    private void Run(ReadOnlySpan<Complex[]> coefficients, ReadOnlySpan<double[]> maps, double? adjointWeight)
    {
        int passes = (maps.Length + MapsPerPass - 1) / MapsPerPass;
        for (int pass = 0; pass < passes; pass++)
        {
            Range share = (pass * maps.Length / passes)..((pass + 1) * maps.Length / passes);
            var job = new Job([.. coefficients[share]], [.. maps[share]], adjointWeight);
            Action<Job> run = Compute.VectorWidth switch
            {
                VectorWidth.Bits512 => RunBands<Lanes512<double>>,
                VectorWidth.Bits256 => RunBands<Lanes256<double>>,
                VectorWidth.Bits128 => RunBands<Lanes128<double>>,
                _ => RunBands<OneLane<double>>,
            };
            run(job);
        }
    }

    private void RunBands<TLanes>(Job job)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        // Bands are cut from the equator, so that a short one is left to the cheap polar rings.
        for (int end = _pairs.Rings.Length; end > 0; end -= PairsPerBand)
        {
            int count = Math.Min(PairsPerBand, end);
            using var scratch = new Scratch();
            var spectra = new RingSpectra<TLanes>(_pairs, end - count, count, lmax, job.Maps.Length, scratch);
            if (job.AdjointWeight is double weight)
            {
                ForEachGroup(spectra, (fourier, group) => fourier.Adjoint(group, job.Maps));
                ForEachOrder(spectra, (legendre, m) => legendre.Adjoint(m, weight, job.Coefficients));
            }
            else
            {
                ForEachOrder(spectra, (legendre, m) => legendre.Synthesize(m, job.Coefficients));
                ForEachGroup(spectra, (fourier, group) => fourier.Synthesize(group, job.Maps));
            }
        }
    }

    private void ForEachOrder<TLanes>(RingSpectra<TLanes> spectra, Action<LegendreStage<TLanes>, int> body)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        int orders = spectra.MaxOrder(spectra.GroupCount - 1) + 1;
        ParallelLoop.For(
            (orders + OrdersPerTask - 1) / OrdersPerTask,
            () => new LegendreStage<TLanes>(spectra),
            (task, legendre) =>
            {
                for (int m = task * OrdersPerTask; m < Math.Min(orders, (task + 1) * OrdersPerTask); m++)
                {
                    body(legendre, m);
                }
            },
            cancellation);
    }

    private void ForEachGroup<TLanes>(RingSpectra<TLanes> spectra, Action<FourierStage<TLanes>, int> body)
        where TLanes : unmanaged, ILanes<TLanes, double> =>
        ParallelLoop.For(
            spectra.GroupCount,
            () => new FourierStage<TLanes>(spectra),
            (group, fourier) => body(fourier, group),
            cancellation);

    private sealed record Job(Complex[][] Coefficients, double[][] Maps, double? AdjointWeight);
}
