using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// Minimises ‖map − Y·a‖ for one field, by solving N·a = w·Yᵀ·map, where w is the pixel area and N = w·YᵀY. N is close to
/// the identity, so the right-hand side is the first guess, and the iterations need no preconditioner. They need no map either.
/// </summary>
internal sealed class IterativeAnalysis
{
    // Below this the gradient is rounding noise, and conjugate directions built from it would grow.
    private const double RoundingFloor = 1e-15;

    // The sets of coefficients that each map needs besides its solution.
    private const int WorkingSets = 3;

    // Above 2.5·nside, a converged fit is kept if it differs from the damped one by this many times its own residual's power.
    private const double MinGainOverResidual = 30;

    private readonly int _lmax;
    private readonly AnalysisOptions _options;
    private readonly Memory<Complex>[] _solution;
    private readonly Memory<Complex>[] _gradient;
    private readonly Memory<Complex>[] _direction;

    // N times the direction.
    private readonly Memory<Complex>[] _image;
    private double _gradientPower;

    private IterativeAnalysis(ITransformEngine engine, AnalysisOptions options, Memory<double>[] maps, Scratch scratch)
    {
        (_lmax, _options, MapPower) = (engine.Lmax, options, engine.PixelArea * maps.Sum(SumOfSquares));
        Solution = Array.ConvertAll(maps, _ => HarmonicCoefficients.Allocate(_lmax));
        _solution = [.. Solution];
        Memory<Complex>[][] sets =
            [.. scratch.TakeRows<Complex>(WorkingSets * maps.Length, Solution[0].Length).Chunk(maps.Length)];
        (_gradient, _direction, _image) = (sets[0], sets[1], sets[2]);
    }

    /// <summary>The coefficients of each of the field's parts.</summary>
    public Complex[][] Solution { get; }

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
    public static IterativeAnalysis[] Run(ITransformEngine engine, Memory<double>[] maps, AnalysisOptions options) =>
        [.. HarmonicEngine.Passes(maps.Length, engine.Parts).SelectMany(pass => RunStably(engine, maps[pass], options))];

    /// <summary>The coefficients of <see cref="Run"/>, without the work that only tells how well they fit.</summary>
    public static Complex[][] Solve(ITransformEngine engine, Memory<double>[] maps, AnalysisOptions options)
    {
        if (!IsDirect(engine, options))
        {
            return [.. Run(engine, maps, options).SelectMany(fit => fit.Solution)];
        }

        Complex[][] solutions = Array.ConvertAll(maps, _ => HarmonicCoefficients.Allocate(engine.Lmax));
        Solve(engine, maps, options, [.. solutions]);
        return solutions;
    }

    /// <summary>The same into given memory.</summary>
    public static void Solve(ITransformEngine engine, Memory<double>[] maps, AnalysisOptions options, Memory<Complex>[] solutions)
    {
        if (!IsDirect(engine, options))
        {
            Solve(engine, maps, options).Index().ToList().ForEach(solution => solution.Item.CopyTo(solutions[solution.Index]));
            return;
        }

        engine.Adjoint(maps, engine.PixelArea, solutions);
        if (options.MaxIterations > 0)
        {
            ((HarmonicEngine)engine).Correct(
                solutions,
                options.Method == AnalysisMethod.FixedPoint
                    ? [.. Enumerable.Repeat(1.0, options.MaxIterations)]
                    : QuadratureCorrection.ConvergingSteps(engine.Nside, engine.Lmax));
        }
    }

    /// <summary>The <see cref="HarmonicAnalysis.Residual"/> of each of some fits to the maps of one pass.</summary>
    public static double[] Residuals(ITransformEngine engine, Memory<double>[] maps, IterativeAnalysis[] fits)
    {
        using var scratch = new Scratch();
        Memory<double>[] images = scratch.TakeRows<double>(maps.Length, maps[0].Length);
        engine.Synthesize(FilteredHarmonics.Plain(fits.SelectMany(fit => fit._solution), engine.Lmax), images);
        return
        [
            .. fits.Zip(
                images.Zip(maps, SquaredDistance).Chunk(engine.Parts),
                (fit, parts) => fit.MapPower > 0 ? Math.Sqrt(engine.PixelArea * parts.Sum() / fit.MapPower) : 0),
        ];
    }

    /// <summary>
    /// Above 2.5·nside the pixels barely determine some modes, and least squares amplifies into them whatever a map holds beyond
    /// the band limit. A few fixed-point steps damp those modes. So least squares stands only where it leaves next to nothing.
    /// </summary>
    private static IterativeAnalysis[] RunStably(ITransformEngine engine, Memory<double>[] maps, AnalysisOptions options)
    {
        if (options.Method == AnalysisMethod.FixedPoint || engine.Lmax <= SphericalHarmonics.DefaultLmax(engine.Nside))
        {
            return RunTogether(engine, maps, options);
        }

        int steps = Math.Min(options.MaxIterations, AnalysisOptions.Healpy().MaxIterations);
        IterativeAnalysis[] damped = RunTogether(engine, maps, AnalysisOptions.Healpy(steps));

        // The residual lies in the fraction of the pixels' freedom that the coefficients leave.
        double spare = 1 - Math.Pow(engine.Lmax + 1, 2) / maps[0].Length;
        if (spare <= 0)
        {
            return damped;
        }

        IterativeAnalysis[] converged = RunTogether(engine, maps, options);
        double[] residuals = Residuals(engine, maps, converged);
        return
        [
            .. converged.Select((fit, i) =>
                spare * fit.SquaredDistanceFrom(damped[i]) > MinGainOverResidual * fit.MapPower * Math.Pow(residuals[i], 2)
                    ? fit
                    : damped[i]),
        ];
    }

    private static IterativeAnalysis[] RunTogether(ITransformEngine engine, Memory<double>[] maps, AnalysisOptions options)
    {
        using var scratch = new Scratch();
        IterativeAnalysis[] all =
            [.. maps.Chunk(engine.Parts).Select(parts => new IterativeAnalysis(engine, options, parts, scratch))];
        Memory<Complex>[] solutions = [.. all.SelectMany(fit => fit._solution)];
        engine.Adjoint(maps, engine.PixelArea, solutions);
        engine.RoundTrip(solutions, [.. all.SelectMany(fit => fit._image)]);
        Array.ForEach(all, fit => fit.Begin());
        while (Array.FindAll(all, fit => fit.IsUnfinished) is [_, ..] active)
        {
            engine.RoundTrip([.. active.SelectMany(fit => fit._direction)], [.. active.SelectMany(fit => fit._image)]);
            Array.ForEach(active, fit => fit.Step());
        }

        return all;
    }

    private static bool IsDirect(ITransformEngine engine, AnalysisOptions options) =>
        options.MaxIterations == 0
        || (engine is HarmonicEngine && options.AllowsNearSteps && QuadratureCorrection.Suits(engine.Nside, engine.Lmax));

    private static double SumOfSquares(Memory<double> map) =>
        ParallelLoop.SumRanges(map.Length, (start, end) => SpanMath.Dot(map.Span[start..end], map.Span[start..end]));

    private static double SquaredDistance(Memory<double> first, Memory<double> second) => ParallelLoop.SumRanges(
        first.Length,
        (start, end) => Math.Pow(TensorPrimitives.Distance<double>(first.Span[start..end], second.Span[start..end]), 2));

    private static Span<double> Reals(Memory<Complex> values, Range range) =>
        MemoryMarshal.Cast<Complex, double>(values.Span[range]);

    private static void AddScaled(
        Memory<Complex>[] first, double factor, Memory<Complex>[] second, Memory<Complex>[] sum, Range range)
    {
        for (int part = 0; part < sum.Length; part++)
        {
            SpanMath.AddScaled(Reals(first[part], range), factor, Reals(second[part], range), Reals(sum[part], range));
        }
    }

    /// <summary>Σ |a_ℓm − b_ℓm|² over both signs of m.</summary>
    private double SquaredDistanceFrom(IterativeAnalysis other)
    {
        return 2 * Sum(Range.All) - Sum(..(_lmax + 1));

        double Sum(Range range) => _solution
            .Zip(other._solution, (a, b) => Math.Pow(TensorPrimitives.Distance<double>(Reals(a, range), Reals(b, range)), 2))
            .Sum();
    }

    private void Begin() => _gradientPower = Product(_gradient, _gradient, before: range =>
    {
        AddScaled(_solution, -1, _image, _gradient, range);
        for (int part = 0; part < _gradient.Length; part++)
        {
            _gradient[part][range].CopyTo(_direction[part][range]);
        }
    });

    // The fixed-point iteration takes unit steps along the gradient.
    private void Step()
    {
        bool isConjugate = _options.Method == AnalysisMethod.ConjugateGradient;
        double previous = _gradientPower, length = isConjugate ? previous / Product(_direction, _image) : 1;
        _gradientPower = Product(_gradient, _gradient, before: range => AddScaled(_gradient, -length, _image, _gradient, range));
        Iterations++;
        ParallelLoop.ForRanges(Solution[0].Length, (start, end) =>
        {
            AddScaled(_solution, length, _direction, _solution, start..end);
            AddScaled(_gradient, isConjugate ? _gradientPower / previous : 0, _direction, _direction, start..end);
        });
    }

    /// <summary>Σ a*_ℓm·b_ℓm over both signs of m. Other work may precede it on each range, while that is in the cache.</summary>
    private double Product(Memory<Complex>[] first, Memory<Complex>[] second, Action<Range>? before = null)
    {
        double all = ParallelLoop.SumRanges(Solution[0].Length, (start, end) =>
        {
            before?.Invoke(start..end);
            return Dot(start..end);
        });
        return 2 * all - Dot(..(_lmax + 1));

        double Dot(Range range) => first.Zip(second, (a, b) => SpanMath.Dot(Reals(a, range), Reals(b, range))).Sum();
    }
}
