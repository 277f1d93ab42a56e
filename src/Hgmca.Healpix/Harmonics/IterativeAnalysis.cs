using System.Numerics;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// Minimises ‖map − Y·a‖ for one map, by solving N·a = w·Yᵀ·map, where w is the pixel area and N = w·YᵀY. N is close to the
/// identity, so the right-hand side is the first guess, and the iterations need no preconditioner. They need no map either.
/// </summary>
internal sealed class IterativeAnalysis
{
    // Below this the gradient is rounding noise, and conjugate directions built from it would grow.
    private const double RoundingFloor = 1e-15;
    private const int WorkingSets = 3;
    private const int LeastNsideForNearSteps = 256;

    private readonly int _lmax;
    private readonly AnalysisOptions _options;
    private readonly Memory<Complex> _gradient;
    private readonly Memory<Complex> _direction;

    // N times the direction.
    private readonly Memory<Complex> _image;
    private double _gradientPower;

    private IterativeAnalysis(int lmax, AnalysisOptions options, double mapPower, Memory<Complex>[] working)
    {
        (_lmax, _options, MapPower, Solution) = (lmax, options, mapPower, HarmonicCoefficients.Allocate(lmax));
        (_gradient, _direction, _image) = (working[0], working[1], working[2]);
    }

    public Complex[] Solution { get; }

    /// <summary>∫ map² dΩ.</summary>
    public double MapPower { get; }

    public int Iterations { get; private set; }

    /// <summary>See <see cref="HarmonicAnalysis.Error"/>.</summary>
    public double Error => MapPower > 0 ? Math.Sqrt(_gradientPower / MapPower) : 0;

    private bool IsUnfinished => Iterations < _options.MaxIterations && Error > Math.Max(_options.Tolerance, RoundingFloor);

    /// <summary>The memory that an analysis takes, besides the maps and their coefficients.</summary>
    public static double WorkingBytes(int nside, int lmax, int maps) =>
        Math.Min(maps, HarmonicEngine.MapsPerPass) * WorkingSets * MemoryBudget.HarmonicBytes(lmax)
        + HarmonicEngine.WorkingBytes(nside, lmax, maps);

    /// <summary>Analyses RING maps with no missing pixels. They share transforms, but each stops as it would alone.</summary>
    public static IterativeAnalysis[] Run(
        Memory<double>[] maps, int nside, int lmax, AnalysisOptions options, CancellationToken cancellation) =>
        [.. HarmonicEngine.Passes(maps.Length).SelectMany(pass => RunTogether(maps[pass], nside, lmax, options, cancellation))];

    private static IterativeAnalysis[] RunTogether(
        Memory<double>[] maps, int nside, int lmax, AnalysisOptions options, CancellationToken cancellation)
    {
        var engine = new HarmonicEngine(nside, lmax, cancellation);
        using var scratch = new Scratch();
        Memory<Complex>[] working = scratch.TakeRows<Complex>(WorkingSets * maps.Length, HarmonicCoefficients.CountFor(lmax));
        var all = new IterativeAnalysis[maps.Length];
        for (int i = 0; i < all.Length; i++)
        {
            all[i] = new(lmax, options, engine.PixelArea * SumOfSquares(maps[i]), working[(WorkingSets * i)..]);
        }

        Memory<Complex>[] solutions = Array.ConvertAll(all, one => one.Solution.AsMemory());
        engine.Adjoint(maps, engine.PixelArea, solutions);
        engine.RoundTrip(solutions, Array.ConvertAll(all, one => one._image));
        Array.ForEach(all, one => one.Begin());

        // The steps only correct the first guess, so an error in their operator enters at the second order.
        Action<Memory<Complex>[], Memory<Complex>[]> roundTrip =
            options.AllowsNearSteps && nside >= LeastNsideForNearSteps && lmax <= SphericalHarmonics.DefaultLmax(nside)
                ? engine.NearRoundTrip
                : engine.RoundTrip;
        while (Array.FindAll(all, one => one.IsUnfinished) is [_, ..] active)
        {
            roundTrip(Array.ConvertAll(active, one => one._direction), Array.ConvertAll(active, one => one._image));
            Array.ForEach(active, one => one.Step());
        }

        return all;
    }

    private static double SumOfSquares(Memory<double> map) =>
        ParallelLoop.SumRanges(map.Length, (start, end) => SpanMath.Dot(map.Span[start..end], map.Span[start..end]));

    private static Span<double> Reals(Memory<Complex> values, Range range) =>
        MemoryMarshal.Cast<Complex, double>(values.Span[range]);

    private static void AddScaled(
        Memory<Complex> first, double factor, Memory<Complex> second, Memory<Complex> sum, Range range) =>
        SpanMath.AddScaled(Reals(first, range), factor, Reals(second, range), Reals(sum, range));

    private void Begin() => _gradientPower = Product(_gradient, _gradient, before: range =>
    {
        AddScaled(Solution, -1, _image, _gradient, range);
        _gradient[range].CopyTo(_direction[range]);
    });

    // The fixed-point iteration takes unit steps along the gradient.
    private void Step()
    {
        bool isConjugate = _options.Method == AnalysisMethod.ConjugateGradient;
        double previous = _gradientPower, length = isConjugate ? previous / Product(_direction, _image) : 1;
        _gradientPower = Product(_gradient, _gradient, before: range => AddScaled(_gradient, -length, _image, _gradient, range));
        Iterations++;
        ParallelLoop.ForRanges(Solution.Length, (start, end) =>
        {
            AddScaled(Solution, length, _direction, Solution, start..end);
            AddScaled(_gradient, isConjugate ? _gradientPower / previous : 0, _direction, _direction, start..end);
        });
    }

    /// <summary>Σ a*_ℓm·b_ℓm over both signs of m. Other work may precede it on each range, while that is in the cache.</summary>
    private double Product(Memory<Complex> first, Memory<Complex> second, Action<Range>? before = null)
    {
        double all = ParallelLoop.SumRanges(first.Length, (start, end) =>
        {
            before?.Invoke(start..end);
            return Dot(start..end);
        });
        return 2 * all - Dot(..(_lmax + 1));

        double Dot(Range range) => SpanMath.Dot(Reals(first, range), Reals(second, range));
    }
}
