using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hgmca.Benchmarks;

/// <summary>
/// Multiply-adds of doubles in a second: the most that the processor does, and what the Legendre stage achieves.
/// </summary>
internal static class PeakRate
{
    private const int Rounds = 2_000_000;
    private const int Chains = 12;
    private const int Tasks = 64;

    /// <summary>From a loop of independent multiply-adds in registers, at the width in use.</summary>
    public static double OfProcessor(int threads)
    {
        Func<double, double> loop = Compute.VectorWidth switch
        {
            VectorWidth.Bits512 => Loop<Lanes512<double>>,
            VectorWidth.Bits256 => Loop<Lanes256<double>>,
            VectorWidth.Bits128 => Loop<Lanes128<double>>,
            _ => Loop<OneLane<double>>,
        };
        double lanes = 0, seconds = Timing.Best(threads, () => lanes = ParallelLoop.Select(Tasks, _ => loop(1.0 / Rounds)).Sum());
        return Math.Round(lanes) * Rounds / seconds;
    }

    /// <summary>The whole stage with its tables and traffic, on all rings at once. Only the work that is needed counts.</summary>
    public static double OfLegendre(int threads, int nside, int lmax, int maps, bool adjoint)
    {
        RingPairs pairs = RingPairs.ForHealpix(nside);
        FilteredHarmonics[] fields = [.. Enumerable.Range(0, maps).Select(_ => WhiteSky.Field(lmax).Through(null))];
        Memory<Complex>[] results = [.. fields.Select(field => new Complex[field.Values.Length])];
        var shape = new BandShape(pairs, 0, pairs.Rings.Length, lmax, maps, Spin: 0, IsSingle: false);
        using var band = RingBand.Create(shape, plan: null, default);
        band.FromHarmonics(fields);
        double seconds = Timing.Best(
            threads, adjoint ? () => band.ToHarmonics(1, results, overwrites: false) : () => band.FromHarmonics(fields));

        // Two degrees of an order take two multiply-adds to advance, and four for each map where the functions matter.
        double advancing = Enumerable.Range(0, pairs.Count).Sum(pair => Coefficients(pair, _ => lmax));
        double summing = Enumerable.Range(0, pairs.Count).Sum(pair => Coefficients(pair, l => l));
        return (advancing + 2 * maps * summing) / seconds;

        double Coefficients(int pair, Func<int, int> limitAt) =>
            Enumerable.Range(0, lmax + 1).Sum(l => 1.0 + Math.Min(l, pairs.MaxOrder(pair, limitAt(l))));
    }

    /// <returns>The number of sums times the lanes, each of which rises by 1.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Loop<TLanes>(double step)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        // The sums start apart, so that the compiler cannot merge them.
        TLanes one = TLanes.Broadcast(1), rise = TLanes.Broadcast(step);
        TLanes a = one, b = a + one, c = b + one, d = c + one, e = d + one, f = e + one;
        TLanes g = f + one, h = g + one, i = h + one, j = i + one, k = j + one, l = k + one;
        for (int round = 0; round < Rounds; round++)
        {
            (a, b, c) = (TLanes.MultiplyAdd(a, one, rise), TLanes.MultiplyAdd(b, one, rise), TLanes.MultiplyAdd(c, one, rise));
            (d, e, f) = (TLanes.MultiplyAdd(d, one, rise), TLanes.MultiplyAdd(e, one, rise), TLanes.MultiplyAdd(f, one, rise));
            (g, h, i) = (TLanes.MultiplyAdd(g, one, rise), TLanes.MultiplyAdd(h, one, rise), TLanes.MultiplyAdd(i, one, rise));
            (j, k, l) = (TLanes.MultiplyAdd(j, one, rise), TLanes.MultiplyAdd(k, one, rise), TLanes.MultiplyAdd(l, one, rise));
        }

        return TLanes.Sum(a + b + c + d + e + f + g + h + i + j + k + l) - TLanes.Count * Chains * (Chains + 1) / 2;
    }
}
