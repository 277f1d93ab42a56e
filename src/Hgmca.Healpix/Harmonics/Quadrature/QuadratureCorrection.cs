using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// Takes a plain quadrature to the result of an iterated analysis, for less than the cost of one more transform.
/// </summary>
/// <remarks>
/// The quadrature of a synthesis is N = 1 + Uᵀ·C·U, where U evaluates coefficients on the <see cref="FaultyRings{TLanes}"/>, and
/// C weighs and aliases the modes there. So N⁻¹·a = a − Uᵀ·y with y = C·(U·a − G·y). G = U·Uᵀ is the
/// <see cref="RingKernel{TLanes}"/>, so the iteration for y touches no coefficient. Its steps do not depend on the map, so it is
/// one linear operator for all maps. C is the same for Q and U as for a temperature.
/// </remarks>
internal static class QuadratureCorrection
{
    // The aliases at the edge of the caps are left out. For white noise at ℓmax = 2.5·nside that errs by 1e-8 at nside 256, by
    // 4e-8 at 128, by 1e-7 at 64 and by 3e-3 at 32.
    private const int MinNside = 128;

    // The fraction of the quadrature's error that is left.
    private const double Tolerance = 2e-6;

    public static bool Suits(int nside, int lmax) => nside >= MinNside && lmax >= 2 && 2 * lmax <= 5 * nside;

    /// <summary>The step lengths that end at the least-squares solution: the inverses of Chebyshev's nodes.</summary>
    public static double[] ConvergingSteps(int nside, int lmax)
    {
        // N's eigenvalues lie within 0.40 of 1 at ℓmax = 2.5·nside, within 0.13 at 2·nside, and within 0.03 at nside.
        double radius = 0.42 * Math.Pow(lmax / (2.5 * nside), 2);
        int count = (int)Math.Ceiling(Math.Acosh(1 / Tolerance) / Math.Acosh(1 / radius));
        return [.. Enumerable.Range(0, count).Select(step => 1 / (1 + radius * double.CosPi((step + 0.5) / count)))];
    }

    /// <summary>Takes steps along the residual, in place, for the maps of one pass. Unit steps are healpy's iterations.</summary>
    public static void Apply(
        int nside, int lmax, int spin, Memory<Complex>[] fields, double[] steps, CancellationToken cancellation)
    {
        Action<int, int, int, Memory<Complex>[], double[], CancellationToken> run = Compute.VectorWidth switch
        {
            VectorWidth.Bits512 => Vectorized<Lanes512<double>>.Run,
            VectorWidth.Bits256 => Vectorized<Lanes256<double>>.Run,
            VectorWidth.Bits128 => Vectorized<Lanes128<double>>.Run,
            _ => Vectorized<OneLane<double>>.Run,
        };
        run(nside, lmax, spin, fields, steps, cancellation);
    }

    private sealed unsafe class Vectorized<TLanes>
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        private const int Groups = RingSpectra<TLanes>.Groups, Columns = TwoStepRecurrence.TermLength, OrdersPerTask = 16;

        private readonly FaultyRings<TLanes> _rings;
        private readonly int _maps, _parts;
        private readonly double _pixelArea;

        // Where each order starts among the modes, which lie as a LegendreStage takes them.
        private readonly int[] _starts;

        // U·a and y.
        private readonly RingMode<TLanes>* _given, _unknown;

        // U·a − G·y before a step and after it. An order reads the first of its aliases, while it writes its own second.
        private RingMode<TLanes>* _rest, _nextRest;

        private Vectorized(FaultyRings<TLanes> rings, int maps, int parts, Scratch scratch)
        {
            (_rings, _maps, _parts, _starts) = (rings, maps, parts, new int[rings.Orders.Length + 1]);
            _pixelArea = 4 * Math.PI / rings.Pairs.PixelCount;
            for (int m = 0; m < rings.Orders.Length; m++)
            {
                _starts[m + 1] = _starts[m] + rings.Orders[m].Places.CosTheta.Length / TLanes.Count * maps;
            }

            _given = scratch.Take<RingMode<TLanes>>(4L * _starts[^1]);
            _unknown = _given + _starts[^1];
            _rest = _unknown + _starts[^1];
            _nextRest = _rest + _starts[^1];
        }

        public static void Run(
            int nside, int lmax, int spin, Memory<Complex>[] fields, double[] steps, CancellationToken cancellation)
        {
            using var scratch = new Scratch();
            var rings = FaultyRings<TLanes>.Of(nside, lmax, spin);
            var all = new Vectorized<TLanes>(rings, fields.Length, spin == 0 ? 1 : 2, scratch);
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
                bool isLast = index == steps.Length - 1;
                ParallelLoop.ForRanges(
                    orders, OrdersPerTask, (start, end) => all.Step(start, end, step, isLast, longest), cancellation);
                RingMode<TLanes>* spent = all._rest;
                all._rest = all._nextRest;
                all._nextRest = spent;
            }

            ParallelLoop.For(orders, CreateStage, (m, stage) =>
            {
                stage.Start(m, rings.Orders[m].Places, firstRing: 0, all.Row(all._unknown, m));
                stage.Adjoint(weight: -1, fields);
            }, cancellation);

            LegendreStage<TLanes, TLanes> CreateStage() => new(lmax, fields.Length, longest / TLanes.Count / Groups, spin);
        }

        private Span<RingMode<TLanes>> Row(RingMode<TLanes>* modes, int m) =>
            new(modes + _starts[m], _starts[m + 1] - _starts[m]);

        [MethodImpl(AggressiveInlining)]
        private int PlaceOf(int m, int group, int map) => _starts[m] + (group / Groups * _maps + map) * Groups + group % Groups;

        // A ring's first column in the first map.
        [MethodImpl(AggressiveInlining)]
        private double* Mode(RingMode<TLanes>* modes, int m, int ring)
        {
            (uint group, uint lane) = Math.DivRem((uint)ring, (uint)TLanes.Count);
            return (double*)(modes + _starts[m] + group / Groups * _maps * Groups + group % Groups) + lane;
        }

        /// <summary>y += step·(C·rest − y), and then the new rest while y is in the cache.</summary>
        private void Step(int start, int end, double step, bool isLast, int longest)
        {
            using var scratch = new Scratch();
            TLanes* tile = scratch.Take<TLanes>(longest * Groups);
            double* terms = scratch.Take<double>(2 * _maps * longest * Columns), squares = scratch.Take<double>(longest);
            RingMode<TLanes>* sums = scratch.Take<RingMode<TLanes>>(2 * _parts * Groups);
            for (int m = start; m < end; m++)
            {
                StepOnMadeUpRings(m, step);
                AddAliases(m, step);
                if (!isLast)
                {
                    WriteTerms(m, terms, squares);
                    FindRest(m, terms, squares, tile, sums);
                }
            }
        }

        // See RingAliasing.
        [MethodImpl(AggressiveOptimization | NoInlining)]
        private void AddAliases(int m, double step)
        {
            OrderRings<TLanes> order = _rings.Orders[m];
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
                        OrderRings<TLanes> other = _rings.Orders[Math.Abs(alias)];
                        double* rest = Mode(_rest, Math.Abs(alias), other.MadeUp + pair - other.FirstPair);
                        Add(unknown, rest, weight, squared, conjugating: alias < 0 ? -1 : 1);
                    }
                }
            }
        }

        // The weights of the true rings are zero here.
        [MethodImpl(AggressiveOptimization | NoInlining)]
        private void StepOnMadeUpRings(int m, double step)
        {
            (OrderRings<TLanes> order, TLanes kept) = (_rings.Orders[m], TLanes.Broadcast(1 - step));
            for (int group = 0; group * TLanes.Count < order.Weights.Length; group++)
            {
                TLanes x = Lanes.Load<TLanes>(order.Places.CosTheta, group * TLanes.Count);
                TLanes even = Lanes.Load<TLanes>(order.Weights, group * TLanes.Count) * TLanes.Broadcast(step * _pixelArea);
                for (int map = 0, at = PlaceOf(m, group, 0); map < _maps; map++, at += Groups)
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

        /// <summary>rest = U·a − G·y.</summary>
        [MethodImpl(AggressiveOptimization)]
        private void FindRest(int m, double* terms, double* squares, TLanes* tile, RingMode<TLanes>* sums)
        {
            OrderRings<TLanes> order = _rings.Orders[m];
            int length = order.Places.CosTheta.Length;
            for (int first = 0; first < length; first += Groups * TLanes.Count)
            {
                WriteCauchy(squares, order.Count, first, tile);
                for (int map = 0; map < _maps; map += _parts)
                {
                    new Span<RingMode<TLanes>>(sums, 2 * _parts * Groups).Clear();
                    for (int set = 0; set < 2 * _parts; set++)
                    {
                        double* columns = terms + (2 * map + set) * Columns * length;
                        TileProducts<TLanes>.SumOverSteps(tile, order.Count, columns, 1, length, (TLanes*)(sums + set * Groups));
                    }

                    for (int group = 0, at = PlaceOf(m, first / TLanes.Count, map); group < Groups; group++, at++)
                    {
                        int ring = first + group * TLanes.Count;
                        order.Kernel.Subtract(ring, _unknown + at, sums + group, _given + at, _nextRest + at);
                    }
                }
            }
        }

        // The terms lie by field, set, column and ring.
        [MethodImpl(AggressiveOptimization | NoInlining)]
        private void WriteTerms(int m, double* terms, double* squares)
        {
            OrderRings<TLanes> order = _rings.Orders[m];
            int length = order.Places.CosTheta.Length, groups = length / TLanes.Count;
            for (int ring = 0; ring < length; ring++)
            {
                squares[ring] = ring < order.Count ? order.Places.CosTheta[ring] * order.Places.CosTheta[ring] : 0;
            }

            for (int map = 0; map < _maps; map += _parts)
            {
                for (int group = 0; group < groups; group++)
                {
                    TLanes* columns = (TLanes*)(terms + 2 * map * Columns * length) + group;
                    order.Kernel.WriteTerms(group * TLanes.Count, _unknown + PlaceOf(m, group, map), columns, groups);
                }
            }
        }

        // 1/(cos²θ_r − cos²θ_s) for a block of r and every s, with zeros on the diagonal.
        [MethodImpl(AggressiveOptimization | NoInlining)]
        private static void WriteCauchy(double* squares, int count, int first, TLanes* tile)
        {
            TLanes* terms = (TLanes*)(squares + first);
            (TLanes one, TLanes a, TLanes b, TLanes c) = (TLanes.Broadcast(1), terms[0], terms[1], terms[2]);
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
    }
}
