using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>
/// The transforms of one kind of field, between maps and coefficients. A list holds each field's <see cref="Parts"/> in turn:
/// Q and U, or E and B. Its maps share an nside, and its coefficients a band limit.
/// </summary>
internal sealed class FieldTransforms
{
    private readonly int _spin;

    private FieldTransforms(int spin) => _spin = spin;

    public static FieldTransforms Scalar { get; } = new(0);

    public static FieldTransforms Spin2 { get; } = new(2);

    public int Parts => _spin == 0 ? 1 : 2;

    public static FieldTransforms ForSpin(int spin) => spin switch { 0 => Scalar, 2 => Spin2, _ => new(spin) };

    public static FieldTransforms Of(int parts) => parts == 1 ? Scalar : Spin2;

    /// <summary>The fields of a temperature, of Q and U, or of I, Q and U.</summary>
    public static T[][] FieldsOf<T>(T[] columns) => columns.Length > 2 ? [columns[..1], columns[1..]] : [columns];

    public HealpixMap[] Synthesize(HarmonicCoefficients[] sets, int nside, CancellationToken cancellation)
    {
        double[][] maps = Array.ConvertAll(sets, _ => HealpixMap.Allocate(nside));
        Engine(nside, sets[0].Lmax, cancellation).Synthesize(Array.ConvertAll(sets, set => set.Through(null)), [.. maps]);
        return [.. sets.Zip(maps, (set, map) => new HealpixMap(new(nside), map, set.Unit, set.Frame))];
    }

    public HarmonicCoefficients[] Adjoint(HealpixMap[] maps, int lmax, CancellationToken cancellation)
    {
        Complex[][] sums = Array.ConvertAll(maps, _ => HarmonicCoefficients.Allocate(lmax));
        Engine(maps[0].Nside, lmax, cancellation).Adjoint(OnRings(maps), 1, [.. sums]);
        return Label(sums, lmax, maps);
    }

    /// <summary>The coefficients of <see cref="Analyze"/>, without the synthesis that measures the residual.</summary>
    public HarmonicCoefficients[] ToHarmonics(
        HealpixMap[] maps, int lmax, AnalysisOptions options, CancellationToken cancellation) =>
        Label(IterativeAnalysis.Solve(Engine(maps[0].Nside, lmax, cancellation), OnRings(maps), options), lmax, maps);

    /// <summary>An analysis for each map. The parts of a field have the same figures.</summary>
    public HarmonicAnalysis[] Analyze(HealpixMap[] maps, int lmax, AnalysisOptions options, CancellationToken cancellation)
    {
        ITransformEngine engine = Engine(maps[0].Nside, lmax, cancellation);
        return [.. HarmonicEngine.Passes(maps.Length, Parts).SelectMany(pass => Together(maps[pass]))];

        IEnumerable<HarmonicAnalysis> Together(HealpixMap[] some)
        {
            Memory<double>[] pixels = OnRings(some);
            IterativeAnalysis[] fits = IterativeAnalysis.Run(engine, pixels, options);
            double[] residuals = IterativeAnalysis.Residuals(engine, pixels, fits);
            return Label(fits.SelectMany(fit => fit.Solution), lmax, some).Select(
                (set, i) => new HarmonicAnalysis(set, fits[i / Parts].Iterations, residuals[i / Parts], fits[i / Parts].Error));
        }
    }

    private static Memory<double>[] OnRings(HealpixMap[] maps) =>
        Array.ConvertAll(maps, map => map.FillMissing(0).Reorder(PixelOrdering.Ring).Storage.AsMemory());

    private static HarmonicCoefficients[] Label(IEnumerable<Complex[]> values, int lmax, HealpixMap[] maps) =>
        [.. values.Zip(maps, (alm, map) => new HarmonicCoefficients(alm, lmax, map.Unit, map.Frame))];

    public ITransformEngine Engine(int nside, int lmax, CancellationToken cancellation) =>
        Engine(RingPairs.ForHealpix(nside), lmax, cancellation);

    public ITransformEngine Engine(RingPairs pairs, int lmax, CancellationToken cancellation) => _spin switch
    {
        0 or 2 => new HarmonicEngine(pairs, lmax, cancellation) { Spin = _spin },
        _ => new TensorEngine(pairs, lmax, _spin, cancellation),
    };
}
