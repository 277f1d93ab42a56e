using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>The stages of a transform on one band of rings, for the maps of one pass. Each uses all the threads.</summary>
internal abstract class RingBand : IDisposable
{
    private readonly Scratch _scratch = new();

    /// <summary>A band with a plan must hold all rings. Single precision needs vectors.</summary>
    public static RingBand Create(BandShape shape, MeridianPlan? plan, CancellationToken cancellation) =>
        (Compute.VectorWidth, shape.IsSingle) switch
        {
            (VectorWidth.Bits512, false) => new Vectorized<Lanes512<double>, Lanes512<double>>(shape, plan, cancellation),
            (VectorWidth.Bits512, true) => new Vectorized<Lanes512<float>, Lanes512<double>>(shape, plan, cancellation),
            (VectorWidth.Bits256, false) => new Vectorized<Lanes256<double>, Lanes256<double>>(shape, plan, cancellation),
            (VectorWidth.Bits256, true) => new Vectorized<Lanes256<float>, Lanes256<double>>(shape, plan, cancellation),
            (VectorWidth.Bits128, false) => new Vectorized<Lanes128<double>, Lanes128<double>>(shape, plan, cancellation),
            (VectorWidth.Bits128, true) => new Vectorized<Lanes128<float>, Lanes128<double>>(shape, plan, cancellation),
            _ => new Vectorized<OneLane<double>, OneLane<double>>(shape, plan, cancellation),
        };

    /// <summary>Sums over ℓ.</summary>
    public abstract void FromHarmonics(FilteredHarmonics[] fields);

    /// <summary>Sums over m, on the rings of a strip or else on all. Pixels are of either precision.</summary>
    public abstract void ToPixels<TPixel>(Memory<TPixel>[] maps, RingStrip? strip)
        where TPixel : unmanaged;

    /// <summary>The adjoint of <see cref="ToPixels"/>.</summary>
    public abstract void FromPixels<TPixel>(Memory<TPixel>[] maps)
        where TPixel : unmanaged;

    /// <summary>The three stages above in turn, without making the pixels. It needs double precision.</summary>
    public abstract void FromHarmonicsThroughPixels(FilteredHarmonics[] fields);

    /// <summary>Adds the adjoint of <see cref="FromHarmonics"/>, times a weight, to some coefficients or else to zero.</summary>
    public abstract void ToHarmonics(double weight, Memory<Complex>[] coefficients, bool overwrites);

    public void Dispose() => _scratch.Dispose();

    private sealed class Vectorized<TLanes, TWide> : RingBand
        where TLanes : unmanaged, ILanes<TLanes>
        where TWide : unmanaged, ILanes<TWide, double>
    {
        private readonly BandShape _shape;
        private readonly MeridianPlan? _plan;
        private readonly CancellationToken _cancellation;
        private readonly RingSpectra<TLanes> _spectra;

        public Vectorized(BandShape shape, MeridianPlan? plan, CancellationToken cancellation)
        {
            (_shape, _plan, _cancellation) = (shape, plan, cancellation);
            _spectra = new(shape, plan is null ? 1 : MeridianPlan.OrderRun, _scratch);
        }

        public override void FromHarmonics(FilteredHarmonics[] fields) =>
            ForEachOrder(isAdjoint: false, stage => stage.Synthesize(fields));

        public override void ToPixels<TPixel>(Memory<TPixel>[] maps, RingStrip? strip)
        {
            RingStrip places = strip ?? RingStrip.Whole(_shape.Pairs.Nside);
            int first = strip is null ? 0 : GroupOf(places.FirstRing);
            int end = strip is null ? _spectra.GroupCount : GroupOf(places.LastRing) + 1;
            ForEachGroup(first, end, (group, map, stage) => stage.Synthesize(group, map, maps[map].Span, places));

            int GroupOf(int ring) => (ring - 1 - _shape.FirstPair) / TLanes.Count;
        }

        public override void FromPixels<TPixel>(Memory<TPixel>[] maps) =>
            ForEachGroup(0, _spectra.GroupCount, (group, map, stage) => stage.Adjoint(group, map, maps[map].Span));

        public override void FromHarmonicsThroughPixels(FilteredHarmonics[] fields)
        {
            var spectra = (RingSpectra<TWide>)(object)_spectra;
            ForEachOrder(isAdjoint: false, stage => stage.Synthesize(fields), after: m => RingAliasing<TWide>.Weigh(spectra, m));
            ParallelLoop.For(
                spectra.GroupCount * _shape.Maps,
                task => RingAliasing<TWide>.Fold(spectra, task / _shape.Maps, task % _shape.Maps),
                _cancellation);
        }

        public override void ToHarmonics(double weight, Memory<Complex>[] coefficients, bool overwrites)
        {
            ForEachOrder(isAdjoint: true, stage => stage.Adjoint(weight, coefficients), before: overwrites ? Clear : null);

            void Clear(int m)
            {
                foreach (Memory<Complex> set in coefficients)
                {
                    set.Span.Slice(HarmonicCoefficients.IndexOf(_shape.Lmax, m, m), _shape.Lmax + 1 - m).Clear();
                }
            }
        }

        // With a plan, a task takes an order for each lane.
        private void ForEachOrder(
            bool isAdjoint, Action<LegendreStage<TLanes, TWide>> sum, Action<int>? before = null, Action<int>? after = null)
        {
            int run = _plan is null ? 1 : TLanes.Count;
            ParallelLoop.For(_shape.Lmax / run + 1, () => new Worker(_shape, _plan, _spectra), (task, worker) =>
            {
                (int first, int end) = (task * run, Math.Min(_shape.Lmax + 1, (task + 1) * run));
                for (int m = first; m < end; m++)
                {
                    before?.Invoke(m);
                }

                if (_plan?.GridOf(first) is { } grid)
                {
                    worker.SumOnNodes(grid, first, isAdjoint, sum);
                }
                else
                {
                    worker.SumOnRings(first, end, sum);
                }

                for (int m = first; m < end; m++)
                {
                    after?.Invoke(m);
                }
            }, _cancellation);
        }

        // A group's maps share its tables, so they are parted only if there are too few groups to go round.
        private void ForEachGroup(int first, int end, Action<int, int, FourierStage<TLanes, TWide>> body)
        {
            int maps = _shape.Maps, each = end - first < 4 * Compute.Threads ? 1 : maps;
            ParallelLoop.For(
                (end - first) * maps / each,
                () => new FourierStage<TLanes, TWide>(_spectra),
                (task, stage) =>
                {
                    for (int index = task * each; index < (task + 1) * each; index++)
                    {
                        body(first + index / maps, index % maps, stage);
                    }
                },
                _cancellation);
        }

        /// <summary>The stages with which one thread takes orders.</summary>
        private sealed class Worker(BandShape shape, MeridianPlan? plan, RingSpectra<TLanes> spectra) : IDisposable
        {
            private readonly MeridianStage<TLanes>? _meridians = plan is null ? null : new(plan, spectra);
            private readonly LegendreStage<TLanes, TWide> _legendre = new(
                shape.Lmax,
                shape.Maps,
                maxBlocks: Math.Max(spectra.BlockCount, RingSpectra<TLanes>.BlocksFor(plan?.MaxNodes ?? 0)),
                shape.Spin);

            public void SumOnRings(int firstOrder, int endOrder, Action<LegendreStage<TLanes, TWide>> sum)
            {
                for (int m = firstOrder; m < endOrder && !spectra.Row(m).IsEmpty; m++)
                {
                    int firstPair = spectra.PairOf(spectra.FirstBlockOf(m) * RingSpectra<TLanes>.Groups);
                    _legendre.Start(m, spectra.Pairs.ColatitudesFor(m - shape.Spin), firstPair, spectra.Row(m));
                    sum(_legendre);
                }
            }

            public void SumOnNodes(MeridianGrid grid, int firstOrder, bool isAdjoint, Action<LegendreStage<TLanes, TWide>> sum)
            {
                _meridians!.Start(grid, firstOrder);
                for (int map = 0; isAdjoint && map < shape.Maps; map++)
                {
                    _meridians.Adjoint(map);
                }

                for (int lane = 0; lane < TLanes.Count; lane++)
                {
                    _legendre.Start(firstOrder + lane, grid.Nodes, _meridians.FirstNode, _meridians.NodeRow(lane));
                    sum(_legendre);
                }

                for (int map = 0; !isAdjoint && map < shape.Maps; map++)
                {
                    _meridians.Synthesize(map);
                }
            }

            public void Dispose()
            {
                _meridians?.Dispose();
                _legendre.Dispose();
            }
        }
    }
}
