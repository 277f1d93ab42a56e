using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Hgmca.Healpix;

/// <summary>The scatter of plain EB in the first bins, from small simulations.</summary>
/// <remarks>
/// There the masked B may be nearly all leaked E, which cancels in EB, and the spectrum of E is too steep for a narrow kernel.
/// How much true B lies under the leak is measured from pure modes.
/// </remarks>
internal sealed class LowEbScatter
{
    // The bins that are simulated begin below the first multipole and end by the second.
    private const int MaxLmin = 40, MaxLmax = 80;

    // The skies leave 4 % of chance in an error, and take about half a second.
    private const int Draws = 300, MaxNside = 64;

    // With less of the masked B leaked from E, the narrow kernel errs by under a tenth.
    private const double MinLeakedFraction = 0.2;

    private readonly MasterEngine _engine;
    private readonly HealpixMap _mask, _interior;
    private readonly HealpixMap[][] _skies;

    /// <param name="engine">The mask and the bins.</param>
    /// <param name="skies">The Q and U of one sky, or of two. Only coarse copies are kept.</param>
    public LowEbScatter(MasterEngine engine, HealpixMap[][] skies)
    {
        (_engine, HealpixMap mask) = (engine, engine.Bins.Mask);
        var grid = new HealpixGrid(Enumerable.Range(1, MaxNside).Last(nside => mask.Nside % nside == 0));
        HealpixMap kept = mask.WithStorage(Array.ConvertAll(mask.Storage, weight => weight > 0 ? 1.0 : 0));
        _mask = mask.OnGrid(grid);
        _interior =
            _mask.WithStorage([.. _mask.Storage.Zip(kept.OnGrid(grid).Storage, (weight, part) => part > 0.5 ? weight : 0)]);
        _skies = [.. skies.Select(sky => Array.ConvertAll(sky, map => map.Reorder(PixelOrdering.Ring).Mask(kept).OnGrid(grid)))];
    }

    /// <summary>The number of bins that it serves, from the first.</summary>
    public int BinCount => _engine.Bins.Bins.Count(bin => bin.Lmin < MaxLmin && bin.Lmax <= Math.Min(MaxLmax, 2 * _mask.Nside));

    // Twice the last of those bins holds its neighbour, and most of what leaks into it.
    private int Lmax => Math.Min(Math.Min(2 * _engine.Bins.Bins[BinCount - 1].Lmax + 20, 3 * _mask.Nside - 1), _engine.Bins.Lmax);

    /// <summary>
    /// The variances of EB and of BE in those bins; null if little leaks, or if the mask is too narrow to tell.
    /// </summary>
    /// <param name="maskedOf">The smooth spectrum of the masked E or B of two of the skies.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Dictionary<string, double[]>? Variances(Func<char, int, int, double[]> maskedOf, CancellationToken cancellation)
    {
        if (BinCount == 0 || TrueB(cancellation) is not { } trueB)
        {
            return null;
        }

        (int last, double meanSquare) = (_skies.Length - 1, _engine.Bins.MeanSquare);
        (double[] masked, double[] beneath) = (maskedOf('B', last, last), trueB(last, last));
        if (_engine.Bins.Bins.Take(BinCount).All(bin =>
            meanSquare * bin.Multipoles.Sum(l => beneath[l]) > (1 - MinLeakedFraction) * bin.Multipoles.Sum(l => masked[l])))
        {
            return null;
        }

        (double[] E, double[] B)[] totals = [.. _skies.Select((_, sky) => Spectra(sky, sky))];
        (double[] E, double[] B) shared = Spectra(0, last);
        shared = (Below(shared.E, total => total.E), Below(shared.B, total => total.B));
        Vector<double>[][] draws = ParallelLoop.Select(Draws, Simulate, cancellation);
        return new() { ["EB"] = MeanSquares(0), ["BE"] = MeanSquares(1) };

        // The mask moves power between E and B, and keeps their sum.
        (double[] E, double[] B) Spectra(int first, int second)
        {
            (double[] e, double[] b, double[] pure) =
                (maskedOf('E', first, second), maskedOf('B', first, second), trueB(first, second));
            return ([.. pure.Select((power, l) => l < 2 ? 0 : Math.Max(0, (e[l] + b[l]) / meanSquare - power))], pure);
        }

        double[] Below(double[] spectrum, Func<(double[] E, double[] B), double[]> choose) =>
            [.. spectrum.Select((power, l) => Math.Min(power, totals.Min(total => choose(total)[l])))];

        Vector<double>[] Simulate(int draw)
        {
            HarmonicCoefficients[] common =
                [new PowerSpectrum(shared.E).Draw(6 * draw), new PowerSpectrum(shared.B).Draw(6 * draw + 1)];
            HarmonicCoefficients[][] skies = [.. totals.Select((total, sky) => Masked(last == 0
                ? common
                : [With(common[0], total.E, shared.E, 2 * sky + 2), With(common[1], total.B, shared.B, 2 * sky + 3)]))];
            return [Decoupled("EB", skies), Decoupled("BE", skies)];

            HarmonicCoefficients With(HarmonicCoefficients alm, double[] total, double[] part, int seed) =>
                HarmonicCoefficients.Sum(
                    Lmax, (
                        1, alm), (1, new PowerSpectrum([.. total.Zip(part, (all, some) => all - some)]).Draw(6 * draw + seed)));
        }

        // Fresh maps for every draw would cost as much in page faults as a transform.
        HarmonicCoefficients[] Masked(HarmonicCoefficients[] modes)
        {
            using var scratch = new Scratch();
            Memory<double>[] stokes = scratch.TakeRows<double>(modes.Length, _mask.Storage.Length);
            ITransformEngine engine = FieldTransforms.Spin2.Engine(_mask.Nside, Lmax, cancellation);
            engine.Synthesize(Array.ConvertAll(modes, alm => alm.Through(null)), stokes);
            Array.ForEach(stokes, map => SpanMath.Multiply(map.Span, _mask.Values, map.Span, adds: false));
            Complex[][] masked = Array.ConvertAll(modes, _ => HarmonicCoefficients.Allocate(Lmax));
            engine.Adjoint(stokes, engine.PixelArea, [.. masked]);
            return Array.ConvertAll(masked, values => new HarmonicCoefficients(values, Lmax, null, CoordinateFrame.Unknown));
        }

        double[] MeanSquares(int name) =>
            [.. Enumerable.Range(0, BinCount).Select(bin => draws.Average(draw => draw[name][bin] * draw[name][bin]))];
    }

    private Vector<double> Decoupled(string name, HarmonicCoefficients[][] skies) => _engine.TermsOf(name).Select(term =>
    {
        var spectrum = PowerSpectrum.Cross(skies[0][term.Masked[0] == 'E' ? 0 : 1], skies[^1][term.Masked[1] == 'E' ? 0 : 1]);
        return term.Factor * (term.Coupling.Inverse * _engine.Bins.Binned(l => l <= spectrum.Lmax ? spectrum[l] : 0));
    }).Aggregate((a, b) => a + b);

    private HarmonicCoefficients[] Weighted(HealpixMap[] stokes, HealpixMap mask, CancellationToken cancellation) =>
        FieldTransforms.Spin2.Adjoint(Array.ConvertAll(stokes, map => MaskedBins.Weighted(map, mask)), Lmax, cancellation);

    // For two of the skies, the white B that would give their pure modes at each ℓ.
    private Func<int, int, double[]>? TrueB(CancellationToken cancellation)
    {
        if (PureBModes.Drawn(_interior, cancellation) is not { } pure)
        {
            return null;
        }

        HarmonicCoefficients[] modes =
            [.. _skies.Select(sky => pure.Of(sky[0], sky[1], Weighted(sky, pure.Weights, cancellation)[1], cancellation))];
        Func<int, double> white = pure.WhiteNoise(_ => 1 / (4 * Math.PI * _mask.Grid.PixelArea));
        return (first, second) => [.. _engine.Bins.Smooth(
            [.. PowerSpectrum.Cross(modes[first], modes[second]).Values.ToArray().Select((power, l) => power / white(l))])
            .Select(power => Math.Max(0, power))];
    }
}
