using System.Runtime.CompilerServices;
using MathNet.Numerics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>The tables of a non-uniform FFT from the nodes of a <see cref="MeridianSampling"/> to the rings of a map.</summary>
/// <remarks>
/// The spectrum of the nodes is divided by that of a Kaiser-Bessel kernel, and taken back to finer nodes. A ring is then the sum
/// of the nearest of those, weighted by the kernel. All lists run from the pole to the equator, as the pairs do.
/// </remarks>
internal sealed class MeridianGrid
{
    private readonly int _taps;
    private readonly double _beta;

    [MethodImpl(AggressiveOptimization)]
    public MeridianGrid(RingPairs pairs, MeridianSampling sampling)
    {
        (Sampling, _taps) = (sampling, sampling.Taps);
        _beta = Math.PI * _taps * (1 - 0.5 / MeridianSampling.Refinement);
        Coarse = FftPlan.Of(sampling.FftLength);
        Fine = FftPlan.Of((int)(Coarse.Length * MeridianSampling.Refinement));

        // The padding repeats the first node, so that the last block ends at the equator.
        int padded = (sampling.NodeCount + RingPairs.Padding - 1) / RingPairs.Padding * RingPairs.Padding;
        Nodes = new(new double[padded], new double[padded]);
        for (int node = 0; node < padded; node++)
        {
            (double sin, double cos) = Math.SinCos(Math.Min(padded - 1 - node, sampling.NodeCount - 1) * sampling.Spacing);
            (Nodes.CosTheta[node], Nodes.LogSinTheta[node]) = (sin, Math.Log(cos));
        }

        NodeCosines = Lanes.Pack(Nodes.CosTheta, sampling.IsSingle);
        (FinePlaces, Deconvolution) = SpectrumTables();
        double fineSpacing = sampling.Spacing / MeridianSampling.Refinement;
        FineEquator = (int)(sampling.Reach / fineSpacing) + _taps / 2 + 1;
        FineCount = (FineEquator + _taps / 2 + 3) & ~1;
        (ToRings, FromRings) = Interpolations(pairs, fineSpacing);
    }

    public MeridianSampling Sampling { get; }

    /// <summary>The northern nodes, after padding that fills the first block.</summary>
    public Colatitudes Nodes { get; }

    /// <summary>Their cos θ, as <see cref="Lanes.Pack"/> gives it.</summary>
    public byte[] NodeCosines { get; }

    public FftPlan Coarse { get; }

    public FftPlan Fine { get; }

    /// <summary>For each place in the coarse spectrum, that of its frequency in the fine one.</summary>
    public int[] FinePlaces { get; }

    /// <summary>The factor on each place in the coarse spectrum, packed.</summary>
    public byte[] Deconvolution { get; }

    /// <summary>The fine nodes that the northern rings take. The last few lie in the south.</summary>
    public int FineCount { get; }

    /// <summary>The one of them on the equator.</summary>
    public int FineEquator { get; }

    public BandedMatrix ToRings { get; }

    /// <summary>The transpose of <see cref="ToRings"/>.</summary>
    public BandedMatrix FromRings { get; }

    [MethodImpl(AggressiveOptimization)]
    private (int[], byte[]) SpectrumTables()
    {
        (int[] places, double[] factors) = (new int[Coarse.Length], new double[Coarse.Length]);
        for (int k = 0; k <= Coarse.Length / 2; k++)
        {
            // The 2 halves the sums and differences of north and south. The last frequency has no sign, and no power.
            double omega = Math.PI * k * _taps / Fine.Length, argument = Math.Sqrt(_beta * _beta - omega * omega);
            double spectrum = Math.PI * _taps * Math.Exp(-_beta) * SpecialFunctions.BesselI0(argument);
            int up = Coarse.Positions[k], down = Coarse.Positions[k == 0 ? 0 : Coarse.Length - k];
            factors[up] = factors[down] = 2 * k == Coarse.Length ? 0 : 1 / (2 * Coarse.Length * spectrum);
            (places[up], places[down]) = (Fine.Positions[k], Fine.Positions[k == 0 ? 0 : Fine.Length - k]);
        }

        return (places, Lanes.Pack(factors, Sampling.IsSingle));
    }

    [MethodImpl(AggressiveOptimization)]
    private (BandedMatrix, BandedMatrix) Interpolations(RingPairs pairs, double fineSpacing)
    {
        var nodesOf = new (int First, int End)[pairs.Rings.Length];
        var ringsOf = new (int First, int End)[FineCount];
        double[] weights = new double[nodesOf.Length * _taps];
        for (int ring = 0; ring < nodesOf.Length; ring++)
        {
            double latitude = Math.Atan2(pairs.Rings[ring].CosTheta, pairs.Rings[ring].SinTheta), height = latitude / fineSpacing;
            if (latitude > Sampling.Reach)
            {
                continue;
            }

            int top = (int)(height + _taps / 2.0), first = FineEquator - top;
            nodesOf[ring] = (first, first + _taps);
            for (int tap = 0; tap < _taps; tap++)
            {
                weights[ring * _taps + tap] = Kernel(2 * (height - (top - tap)) / _taps);
                ringsOf[first + tap] = (ringsOf[first + tap].End == 0 ? ring : ringsOf[first + tap].First, ring + 1);
            }
        }

        return (new(nodesOf, Weight, Sampling.IsSingle), new(ringsOf, (node, ring) => Weight(ring, node), Sampling.IsSingle));

        double Weight(int ring, int node) => weights[ring * _taps + node - nodesOf[ring].First];
    }

    // 2·e^(−β)·sinh(βs)/s with s = √(1 − z²), in a form that loses no digits near its peak.
    private double Kernel(double z)
    {
        double s = Math.Sqrt(Math.Max(1e-12, 1 - z * z));
        return (Math.Exp(-_beta * z * z / (1 + s)) - Math.Exp(-_beta * (1 + s))) / s;
    }
}
