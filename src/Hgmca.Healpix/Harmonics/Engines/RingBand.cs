using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>The stages of a transform on one band of rings, for the maps of one pass. Each uses all the threads.</summary>
internal abstract class RingBand : IDisposable
{
    private readonly Scratch _scratch = new();

    public static RingBand Create(BandShape shape, CancellationToken cancellation) => Compute.VectorWidth switch
    {
        VectorWidth.Bits512 => new Vectorized<Lanes512<double>>(shape, cancellation),
        VectorWidth.Bits256 => new Vectorized<Lanes256<double>>(shape, cancellation),
        VectorWidth.Bits128 => new Vectorized<Lanes128<double>>(shape, cancellation),
        _ => new Vectorized<OneLane<double>>(shape, cancellation),
    };

    /// <summary>Sums over ℓ.</summary>
    public abstract void FromHarmonics(FilteredHarmonics[] fields);

    /// <summary>Sums over m.</summary>
    public abstract void ToPixels(Memory<double>[] maps, RingStrip strip);

    /// <summary>The adjoint of <see cref="ToPixels"/>.</summary>
    public abstract void FromPixels(Memory<double>[] maps);

    /// <summary>The three stages above in turn, without making the pixels.</summary>
    public abstract void FromHarmonicsThroughPixels(FilteredHarmonics[] fields);

    /// <summary>Adds the adjoint of <see cref="FromHarmonics"/>, times a weight, to some coefficients.</summary>
    /// <param name="weight">The weight.</param>
    /// <param name="coefficients">The coefficients.</param>
    /// <param name="start">Sets those of a map in a range just before they are added to; null if they are set.</param>
    public abstract void ToHarmonics(double weight, Memory<Complex>[] coefficients, Action<int, Range>? start);

    public void Dispose() => _scratch.Dispose();

    private sealed class Vectorized<TLanes> : RingBand
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        private readonly BandShape _shape;
        private readonly CancellationToken _cancellation;
        private readonly RingSpectra<TLanes> _spectra;

        public Vectorized(BandShape shape, CancellationToken cancellation) =>
            (_shape, _cancellation, _spectra) = (shape, cancellation, new(shape, _scratch));

        public override void FromHarmonics(FilteredHarmonics[] fields) => ForEachOrder((_, stage) => stage.Synthesize(fields));

        public override void ToPixels(Memory<double>[] maps, RingStrip strip) =>
            ForEachGroup((group, map, stage) => stage.Synthesize(group, map, maps[map].Span, strip));

        public override void FromPixels(Memory<double>[] maps) =>
            ForEachGroup((group, map, stage) => stage.Adjoint(group, map, maps[map].Span));

        public override void FromHarmonicsThroughPixels(FilteredHarmonics[] fields)
        {
            ForEachOrder((m, stage) =>
            {
                stage.Synthesize(fields);
                RingAliasing<TLanes>.Weigh(_spectra, m);
            });
            ParallelLoop.For(
                _spectra.GroupCount * _shape.Maps,
                task => RingAliasing<TLanes>.Fold(_spectra, task / _shape.Maps, task % _shape.Maps, _shape.AliasesOnly),
                _cancellation);
        }

        public override void ToHarmonics(double weight, Memory<Complex>[] coefficients, Action<int, Range>? start)
        {
            ForEachOrder((_, stage) => stage.Adjoint(weight, coefficients), before: start is null ? null : StartOrder);

            void StartOrder(int m)
            {
                int origin = HarmonicCoefficients.IndexOf(_shape.Lmax, 0, m);
                for (int map = 0; map < coefficients.Length; map++)
                {
                    start(map, (origin + m)..(origin + _shape.Lmax + 1));
                }
            }
        }

        private void ForEachOrder(Action<int, LegendreStage<TLanes>> body, Action<int>? before = null) => ParallelLoop.For(
            _shape.Lmax + 1,
            () => new LegendreStage<TLanes>(_shape.Lmax, _shape.Maps, _spectra.BlockCount, _shape.SinePower),
            (m, stage) =>
            {
                before?.Invoke(m);
                if (!_spectra.Row(m).IsEmpty)
                {
                    int firstPair = _spectra.PairOf(_spectra.BlocksOf(m).First * RingSpectra<TLanes>.Groups);
                    stage.Start(m, _spectra.Pairs.ColatitudesFor(m + _shape.SinePower), firstPair, _spectra.Row(m));
                    body(m, stage);
                }
            },
            _cancellation);

        // A group's maps share its tables, so they are parted only if there are too few groups to go round.
        private void ForEachGroup(Action<int, int, FourierStage<TLanes>> body)
        {
            int maps = _shape.Maps, each = _spectra.GroupCount < 4 * Compute.Threads ? 1 : maps;
            ParallelLoop.For(
                _spectra.GroupCount * maps / each,
                () => new FourierStage<TLanes>(_spectra),
                (task, stage) =>
                {
                    for (int index = task * each; index < (task + 1) * each; index++)
                    {
                        body(index / maps, index % maps, stage);
                    }
                },
                _cancellation);
        }
    }
}
