using System.Numerics;
using static Hgmca.Healpix.SpinExpansion;

namespace Hgmca.Healpix;

/// <summary>
/// The transforms between Q and U and E and B. They are scalar transforms of a <see cref="SpinExpansion"/>, with every
/// harmonic divided by sin²θ, so Q and U share one recurrence and cost what two temperature maps do.
/// </summary>
internal sealed class SpinEngine(RingPairs pairs, int lmax, CancellationToken cancellation) : ITransformEngine
{
    private readonly HarmonicEngine _scalar = new(pairs, lmax + Spin, cancellation) { SinePower = -Spin };
    private readonly SpinExpansion _expansion = new(lmax);

    public SpinEngine(int nside, int lmax, CancellationToken cancellation)
        : this(RingPairs.ForHealpix(nside), lmax, cancellation)
    {
    }

    public int Nside => _scalar.Nside;

    public int Lmax => lmax;

    public int Parts => 2;

    public double PixelArea => _scalar.PixelArea;

    /// <summary>The memory that the expansions of one pass take, besides that of the scalar transforms.</summary>
    public static double WorkingBytes(int lmax, int fields) =>
        2 * Math.Min(2 * fields, HarmonicEngine.MapsPerPass) * MemoryBudget.HarmonicBytes(lmax + Spin);

    public void Synthesize(FilteredHarmonics[] fields, Memory<double>[] maps) => ForEachPass(fields.Length, (pass, take) =>
    {
        _scalar.Synthesize(FilteredHarmonics.Plain(Expand(fields[pass], take()), lmax + Spin), maps[pass]);
        for (int i = pass.Start.Value; i < pass.End.Value; i += Parts)
        {
            PolarSpinPixels.Write(fields[i], fields[i + 1], Nside, lmax, maps[i], maps[i + 1]);
        }
    });

    public void Adjoint(Memory<double>[] maps, double weight, Memory<Complex>[] results) =>
        ForEachPass(maps.Length, (pass, take) =>
        {
            Memory<Complex>[] sums = take();
            _scalar.Adjoint(maps[pass], weight, sums);
            Contract(sums, results[pass], identity: null);
        });

    public void RoundTrip(Memory<Complex>[] fields, Memory<Complex>[] results) => ForEachPass(fields.Length, (pass, take) =>
    {
        Memory<Complex>[] sums = take();
        _scalar.RoundTrip(Expand(FilteredHarmonics.Plain(fields[pass], lmax), take()), sums);
        Contract(sums, results[pass], identity: null);
    });

    /// <summary>
    /// Nearly <see cref="RoundTrip"/>, on few of the rings. Up to ℓmax = 2.5·nside, N is the identity but for the first orders,
    /// the aliases in the polar caps, and a slight kink in the rings' spacing at the caps' edges. This leaves out the kink.
    /// </summary>
    public void NearRoundTrip(Memory<Complex>[] fields, Memory<Complex>[] results) => ForEachPass(fields.Length, (pass, take) =>
    {
        Memory<Complex>[] sums = take();
        _scalar.PolarRoundTrip(Expand(FilteredHarmonics.Plain(fields[pass], lmax), take()), sums);
        Contract(sums, results[pass], identity: fields[pass]);
    });

    // The body is given what takes memory for the expansions of its maps.
    private void ForEachPass(int maps, Action<Range, Func<Memory<Complex>[]>> body)
    {
        foreach (Range pass in HarmonicEngine.Passes(maps, Parts))
        {
            using var scratch = new Scratch();
            int count = pass.GetOffsetAndLength(maps).Length, length = (lmax + Spin + 1) * (lmax + Spin + 2) / 2;
            body(pass, () => scratch.TakeRows<Complex>(count, length));
        }
    }

    private Memory<Complex>[] Expand(FilteredHarmonics[] fields, Memory<Complex>[] scalars)
    {
        ParallelLoop.For(lmax + Spin + 1, ExpandOrder, cancellation);
        return scalars;

        void ExpandOrder(int m)
        {
            for (int i = 0; i < fields.Length; i += Parts)
            {
                _expansion.Expand(m, fields[i], fields[i + 1], scalars[i], scalars[i + 1]);
            }
        }
    }

    // The identity's term belongs to the orders past the polar ones.
    private void Contract(Memory<Complex>[] scalars, Memory<Complex>[] results, Memory<Complex>[]? identity)
    {
        ParallelLoop.For(lmax + 1, ContractOrder, cancellation);

        void ContractOrder(int m)
        {
            Range order = HarmonicCoefficients.IndexOf(lmax, m, m)..(HarmonicCoefficients.IndexOf(lmax, lmax, m) + 1);
            for (int i = 0; i < results.Length; i++)
            {
                if (identity is null || m < OrderRange.PolarOrders)
                {
                    results[i].Span[order].Clear();
                }
                else
                {
                    identity[i][order].CopyTo(results[i][order]);
                }
            }

            for (int i = 0; i < results.Length; i += Parts)
            {
                _expansion.AddContracted(m, scalars[i], scalars[i + 1], results[i], results[i + 1]);
            }
        }
    }
}
