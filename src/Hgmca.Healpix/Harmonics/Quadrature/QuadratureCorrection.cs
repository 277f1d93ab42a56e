using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// Takes a plain quadrature to the result of an iterated analysis, for less than the cost of one more transform.
/// </summary>
/// <remarks>
/// The quadrature of a synthesis is N = 1 + Uᵀ·C·U, where U evaluates coefficients on the <see cref="FaultyRings{TLanes}"/>, and
/// C weighs and aliases the modes there. So N⁻¹·a = a − Uᵀ·y with y = C·(U·a − G·y). G = U·Uᵀ is the <see cref="RingKernel"/>, so
/// the iteration for y touches no coefficient. Its steps do not depend on the map, so it is one linear operator for all maps.
/// </remarks>
internal static class QuadratureCorrection
{
    /// <summary>Below this, the aliases at the edge of the caps are not negligible.</summary>
    private const int LeastNside = 256;

    // The share of the quadrature's error that is left.
    private const double Tolerance = 2e-6;

    public static bool Suits(int nside, int lmax) => nside >= LeastNside && lmax >= 2 && 2 * lmax <= 5 * nside;

    /// <summary>The step lengths that end at the least-squares solution: the inverses of Chebyshev's nodes.</summary>
    public static double[] ConvergingSteps(int nside, int lmax)
    {
        // N's eigenvalues lie within 0.40 of 1 at ℓmax = 2.5·nside, within 0.13 at 2·nside, and within 0.03 at nside.
        double radius = 0.42 * Math.Pow(lmax / (2.5 * nside), 2);
        int count = (int)Math.Ceiling(Math.Acosh(1 / Tolerance) / Math.Acosh(1 / radius));
        return [.. Enumerable.Range(0, count).Select(step => 1 / (1 + radius * double.CosPi((step + 0.5) / count)))];
    }

    /// <summary>Takes steps along the residual, in place, for the maps of one pass. Unit steps are healpy's iterations.</summary>
    public static void Apply(int nside, int lmax, Memory<Complex>[] fields, double[] steps, CancellationToken cancellation)
    {
        Action<int, int, Memory<Complex>[], double[], CancellationToken> run = Compute.VectorWidth switch
        {
            VectorWidth.Bits512 => Vectorized<Lanes512<double>>.Run,
            VectorWidth.Bits256 => Vectorized<Lanes256<double>>.Run,
            VectorWidth.Bits128 => Vectorized<Lanes128<double>>.Run,
            _ => Vectorized<OneLane<double>>.Run,
        };
        run(nside, lmax, fields, steps, cancellation);
    }

    private sealed unsafe class Vectorized<TLanes>
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        private const int Groups = RingSpectra<TLanes>.Groups, Columns = TwoStepRecurrence.TermLength, OrdersPerTask = 16;

        private readonly FaultyRings<TLanes> _rings;
        private readonly int _maps;
        private readonly double _pixelArea;

        // Where each order starts among the modes, which lie as a LegendreStage takes them.
        private readonly int[] _starts;

        // U·a, y, and U·a − G·y.
        private readonly RingMode<TLanes>* _given, _unknown, _rest;

        private Vectorized(FaultyRings<TLanes> rings, int maps, Scratch scratch)
        {
            (_rings, _maps, _starts) = (rings, maps, new int[rings.Orders.Length + 1]);
            _pixelArea = 4 * Math.PI / rings.Pairs.PixelCount;
            for (int m = 0; m < rings.Orders.Length; m++)
            {
                _starts[m + 1] = _starts[m] + rings.Orders[m].Places.CosTheta.Length / TLanes.Count * maps;
            }

            _given = scratch.Take<RingMode<TLanes>>(3L * _starts[^1]);
            _unknown = _given + _starts[^1];
            _rest = _unknown + _starts[^1];
        }

        public static void Run(int nside, int lmax, Memory<Complex>[] fields, double[] steps, CancellationToken cancellation)
        {
            using var scratch = new Scratch();
            var rings = FaultyRings<TLanes>.Of(nside, lmax);
            var all = new Vectorized<TLanes>(rings, fields.Length, scratch);
            FilteredHarmonics[] plain = FilteredHarmonics.Plain(fields, lmax);
            int orders = rings.Orders.Length, longest = rings.Orders.Max(order => order.Places.CosTheta.Length);
            ParallelLoop.For(orders, CreateStage, (m, stage) =>
            {
                stage.Start(m, rings.Orders[m].Places, firstRing: 0, all.Row(all._given, m));
                stage.Synthesize(plain);
                all.Row(all._given, m).CopyTo(all.Row(all._rest, m));
                all.Row(all._unknown, m).Clear();
            }, cancellation);
            foreach ((int index, double step) in steps.Index())
            {
                if (index > 0)
                {
                    ParallelLoop.ForRanges(
                        orders, OrdersPerTask, (start, end) => all.FindRest(start, end, longest), cancellation);
                }

                ParallelLoop.ForRanges(orders, OrdersPerTask, (start, end) => all.Step(start, end, step), cancellation);
            }

            ParallelLoop.For(orders, CreateStage, (m, stage) =>
            {
                stage.Start(m, rings.Orders[m].Places, firstRing: 0, all.Row(all._unknown, m));
                stage.Adjoint(weight: -1, fields);
            }, cancellation);

            LegendreStage<TLanes> CreateStage() => new(lmax, fields.Length, longest / TLanes.Count / Groups, sinePower: 0);
        }

        private Span<RingMode<TLanes>> Row(RingMode<TLanes>* modes, int m) =>
            new(modes + _starts[m], _starts[m + 1] - _starts[m]);

        // A ring's first column in the first map.
        [MethodImpl(AggressiveInlining)]
        private double* Mode(RingMode<TLanes>* modes, int m, int ring)
        {
            (uint group, uint lane) = Math.DivRem((uint)ring, (uint)TLanes.Count);
            return (double*)(modes + _starts[m] + group / Groups * _maps * Groups + group % Groups) + lane;
        }

        /// <summary>y += step·(C·rest − y). See <see cref="RingAliasing{TLanes}"/> for the aliases.</summary>
        [MethodImpl(AggressiveOptimization)]
        private void Step(int start, int end, double step)
        {
            for (int m = start; m < end; m++)
            {
                OrderRings order = _rings.Orders[m];
                StepOnMadeUpRings(m, step);
                for (int ring = order.MadeUp; ring < order.Count; ring++)
                {
                    double squared = order.Places.CosTheta[ring] * order.Places.CosTheta[ring];
                    double* unknown = Mode(_unknown, m, ring);

                    // Every ring of a cap is shifted, so each turn around it changes the sign.
                    int pair = order.FirstPair + ring - order.MadeUp, length = 4 * (pair + 1);
                    int last = _rings.Aliased[pair].Last, turns = (m + last) / length;
                    double weight = (turns % 2 == 0 ? 2 : -2) * step * _pixelArea * length;
                    for (int alias = m - turns * length; alias <= last; alias += length, weight = -weight)
                    {
                        if (alias != m)
                        {
                            OrderRings other = _rings.Orders[Math.Abs(alias)];
                            double* rest = Mode(_rest, Math.Abs(alias), other.MadeUp + pair - other.FirstPair);
                            Add(unknown, rest, weight, squared, conjugating: alias < 0 ? -1 : 1);
                        }
                    }
                }
            }
        }

        // The weights of the true rings are zero here.
        [MethodImpl(AggressiveOptimization | NoInlining)]
        private void StepOnMadeUpRings(int m, double step)
        {
            (OrderRings order, TLanes kept) = (_rings.Orders[m], TLanes.Broadcast(1 - step));
            for (int group = 0; group * TLanes.Count < order.Weights.Length; group++)
            {
                TLanes x = Lanes.Load<TLanes>(order.Places.CosTheta, group * TLanes.Count);
                TLanes even = Lanes.Load<TLanes>(order.Weights, group * TLanes.Count) * TLanes.Broadcast(step * _pixelArea);
                for (int map = 0, at = _starts[m] + group / Groups * _maps * Groups + group % Groups; map < _maps; map++,
                    at += Groups)
                {
                    _unknown[at].Even = _unknown[at].Even * kept + _rest[at].Even * even;
                    _unknown[at].Odd = _unknown[at].Odd * kept + _rest[at].Odd * (even * x * x);
                }
            }
        }

        [MethodImpl(AggressiveInlining)]
        private void Add(double* sum, double* mode, double weight, double squared, double conjugating)
        {
            for (int map = 0, at = 0; map < _maps; map++, at += Groups * Columns * TLanes.Count)
            {
                sum[at] += weight * mode[at];
                sum[at + TLanes.Count] += weight * conjugating * mode[at + TLanes.Count];
                sum[at + 2 * TLanes.Count] += weight * squared * mode[at + 2 * TLanes.Count];
                sum[at + 3 * TLanes.Count] += weight * squared * conjugating * mode[at + 3 * TLanes.Count];
            }
        }

        /// <summary>rest = U·a − G·y. Off its diagonal, G is two products with one Cauchy matrix.</summary>
        [MethodImpl(AggressiveOptimization)]
        private void FindRest(int start, int end, int longest)
        {
            using var scratch = new Scratch();
            TLanes* tile = scratch.Take<TLanes>(longest * Groups);
            double* terms = scratch.Take<double>(2 * _maps * longest * Columns), squares = scratch.Take<double>(longest);
            RingMode<TLanes>* sums = scratch.Take<RingMode<TLanes>>(2 * Groups);
            for (int m = start; m < end; m++)
            {
                OrderRings order = _rings.Orders[m];
                WriteTerms(m, terms, squares);
                for (int first = 0; first < order.Count; first += Groups * TLanes.Count)
                {
                    WriteCauchy(squares, order.Count, first, tile);
                    for (int map = 0; map < _maps; map++)
                    {
                        double* own = terms + 2 * map * order.Count * Columns;
                        new Span<RingMode<TLanes>>(sums, 2 * Groups).Clear();
                        TileProducts<TLanes>.SumOverSteps(tile, order.Count, own, (TLanes*)sums);
                        TileProducts<TLanes>
                            .SumOverSteps(tile, order.Count, own + order.Count * Columns, (TLanes*)(sums + Groups));
                        Subtract(order, first, sums, _starts[m] + first / TLanes.Count * _maps + map * Groups);
                    }
                }
            }
        }

        // For each map, Last·y on every ring and then Next·y.
        [MethodImpl(AggressiveOptimization | NoInlining)]
        private void WriteTerms(int m, double* terms, double* squares)
        {
            OrderRings order = _rings.Orders[m];
            for (int ring = 0; ring < order.Places.CosTheta.Length; ring++)
            {
                squares[ring] = ring < order.Count ? order.Places.CosTheta[ring] * order.Places.CosTheta[ring] : 0;
            }

            for (int ring = 0; ring < order.Count; ring++)
            {
                (double evenLast, double oddLast) = (order.Even.Last[ring], order.Odd.Last[ring]);
                (double evenNext, double oddNext) = (order.Even.Next[ring], order.Odd.Next[ring]);
                double* y = Mode(_unknown, m, ring), last = terms + ring * Columns;
                for (int map = 0; map < _maps; map++, y += Groups * Columns * TLanes.Count, last += 2 * order.Count * Columns)
                {
                    (double a, double b, double c, double d) = (y[0], y[TLanes.Count], y[2 * TLanes.Count], y[3 * TLanes.Count]);
                    double* next = last + order.Count * Columns;
                    (last[0], last[1], last[2], last[3]) = (evenLast * a, evenLast * b, oddLast * c, oddLast * d);
                    (next[0], next[1], next[2], next[3]) = (evenNext * a, evenNext * b, oddNext * c, oddNext * d);
                }
            }
        }

        // 1/(cos²θ_r − cos²θ_s) for a block of r and every s, with zeros on the diagonal.
        [MethodImpl(AggressiveOptimization | NoInlining)]
        private static void WriteCauchy(double* squares, int count, int first, TLanes* tile)
        {
            TLanes* own = (TLanes*)(squares + first);
            (TLanes one, TLanes a, TLanes b, TLanes c) = (TLanes.Broadcast(1), own[0], own[1], own[2]);
            for (int ring = 0; ring < count; ring++)
            {
                TLanes other = TLanes.Broadcast(squares[ring]);
                tile[Groups * ring] = one / (a - other);
                tile[Groups * ring + 1] = one / (b - other);
                tile[Groups * ring + 2] = one / (c - other);
            }

            for (int ring = first; ring < Math.Min(count, first + Groups * TLanes.Count); ring++)
            {
                ((double*)(tile + Groups * ring))[ring - first] = 0;
            }
        }

        [MethodImpl(AggressiveOptimization | NoInlining)]
        private void Subtract(OrderRings order, int first, RingMode<TLanes>* sums, int at)
        {
            for (int group = 0; group < Groups; group++, first += TLanes.Count, at++, sums++)
            {
                _rest[at].Even = _given[at].Even - Product(order.Even, first, _unknown[at].Even, sums->Even, sums[Groups].Even);
                _rest[at].Odd = _given[at].Odd - Product(order.Odd, first, _unknown[at].Odd, sums->Odd, sums[Groups].Odd);
            }
        }

        [MethodImpl(AggressiveInlining)]
        private static ComplexLanes<TLanes> Product(
            RingKernel kernel, int first, ComplexLanes<TLanes> own, ComplexLanes<TLanes> ofLast, ComplexLanes<TLanes> ofNext) =>
            own * Lanes.Load<TLanes>(kernel.Diagonal, first) + ofLast * Lanes.Load<TLanes>(kernel.Next, first)
            - ofNext * Lanes.Load<TLanes>(kernel.Last, first);
    }
}
