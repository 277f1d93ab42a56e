using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// Minimises ‖map − Y·a‖ for a few maps that share their transforms. With w the pixel area, w·YᵀY is close to the
/// identity, so the first guess is a = w·Yᵀ·map and the iterations (CGLS, or unit steps) need no preconditioner.
/// </summary>
internal sealed class IterativeAnalysis
{
    // Below this the gradient is rounding noise, and conjugate directions built from it would grow.
    private const double RoundingFloor = 1e-15;

    private readonly HarmonicEngine _engine;
    private readonly int _lmax;
    private readonly double _pixelArea;
    private readonly AnalysisOptions _options;
    private readonly Workspace[] _workspaces;

    public IterativeAnalysis(int nside, int lmax, int mapsAtOnce, AnalysisOptions options, CancellationToken cancellation)
    {
        _engine = new(nside, lmax, cancellation);
        (_lmax, _pixelArea, _options) = (lmax, new HealpixGrid(nside).PixelArea, options);
        _workspaces = [.. Enumerable.Range(0, mapsAtOnce).Select(_ => new Workspace(nside, lmax))];
    }

    /// <summary>Analyses RING maps with no missing pixels. Each stops by itself, as it would alone.</summary>
    public HarmonicAnalysis[] Run(HealpixMap[] maps)
    {
        Complex[][] solutions = [.. maps.Select(_ => HarmonicCoefficients.Allocate(_lmax))];
        Workspace[] active = _workspaces[..maps.Length];
        _engine.Adjoint([.. maps.Select(map => map.Storage)], _pixelArea, solutions);
        _engine.Synthesize(solutions, [.. active.Select(work => work.Image)]);
        for (int i = 0; i < maps.Length; i++)
        {
            active[i].Solution = solutions[i];
            active[i].MapPower = Power(maps[i].Storage);
            AddScaled(maps[i].Storage, -1, active[i].Image, active[i].Residual);
        }

        for (int iteration = 0; active.Length > 0; iteration++)
        {
            _engine.Adjoint(
                [.. active.Select(work => work.Residual)], _pixelArea, [.. active.Select(work => work.Gradient)]);
            foreach (Workspace work in active)
            {
                ChooseDirection(work, iteration);
            }

            double tolerance = Math.Max(_options.Tolerance, RoundingFloor);
            active = [.. active.Where(work => iteration < _options.MaxIterations && work.Error > tolerance)];
            _engine.Synthesize([.. active.Select(work => work.Direction)], [.. active.Select(work => work.Image)]);
            Array.ForEach(active, Step);
        }

        return [.. maps.Zip(_workspaces, (map, work) => new HarmonicAnalysis(
            new(work.Solution, _lmax, map.Unit, map.Frame),
            work.Iterations,
            work.Relative(Power(work.Residual)),
            work.Error))];
    }

    private static Span<double> Reals(Complex[] values, int start, int end) =>
        MemoryMarshal.Cast<Complex, double>(values.AsSpan(start..end));

    private static void AddScaled(double[] first, double factor, double[] second, double[] sum) =>
        ParallelLoop.ForRanges(sum.Length, (start, end) => TensorPrimitives.MultiplyAddEstimate(
            second.AsSpan(start..end), factor, first.AsSpan(start..end), sum.AsSpan(start..end)));

    private static void AddScaled(Complex[] first, double factor, Complex[] second, Complex[] sum) =>
        ParallelLoop.ForRanges(sum.Length, (start, end) => TensorPrimitives.MultiplyAddEstimate(
            Reals(second, start, end), factor, Reals(first, start, end), Reals(sum, start, end)));

    private void ChooseDirection(Workspace work, int iteration)
    {
        double gradientPower = Power(work.Gradient);
        if (iteration == 0 || _options.Method == AnalysisMethod.FixedPoint)
        {
            (work.Direction, work.Gradient) = (work.Gradient, work.Direction);
        }
        else
        {
            AddScaled(work.Gradient, gradientPower / work.GradientPower, work.Direction, work.Direction);
        }

        (work.GradientPower, work.Iterations) = (gradientPower, iteration);
    }

    private void Step(Workspace work)
    {
        double length = _options.Method == AnalysisMethod.FixedPoint ? 1 : work.GradientPower / Power(work.Image);
        AddScaled(work.Solution, length, work.Direction, work.Solution);
        AddScaled(work.Residual, -length, work.Image, work.Residual);
    }

    /// <summary>∫ map² dΩ.</summary>
    private double Power(double[] map) =>
        _pixelArea * ParallelLoop.SumRanges(
            map.Length, (start, end) => TensorPrimitives.SumOfSquares<double>(map.AsSpan(start..end)));

    /// <summary>Σ |a_ℓm|² over both signs of m.</summary>
    private double Power(Complex[] values) =>
        2 * ParallelLoop.SumRanges(
            values.Length, (start, end) => TensorPrimitives.SumOfSquares<double>(Reals(values, start, end)))
        - TensorPrimitives.SumOfSquares<double>(Reals(values, 0, _lmax + 1));

    private sealed class Workspace(int nside, int lmax)
    {
        public double[] Residual { get; } = HealpixMap.Allocate(nside);

        /// <summary>The synthesis of <see cref="Direction"/>.</summary>
        public double[] Image { get; } = HealpixMap.Allocate(nside);

        public Complex[] Gradient { get; set; } = HarmonicCoefficients.Allocate(lmax);

        public Complex[] Direction { get; set; } = HarmonicCoefficients.Allocate(lmax);

        public Complex[] Solution { get; set; } = [];

        public double MapPower { get; set; }

        public double GradientPower { get; set; }

        public int Iterations { get; set; }

        public double Error => Relative(GradientPower);

        public double Relative(double power) => MapPower > 0 ? Math.Sqrt(power / MapPower) : 0;
    }
}
