using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Hgmca.Healpix;

/// <summary>Analyses a CAR field after continuing it into its holes and past its edge, so that neither rings.</summary>
/// <remarks>
/// A low-pass filter F errs on the known pixels by what it takes out of the continued map x. So a smooth surface is only the
/// start, from which the missing pixels descend on xᵀ·(1 − F)·x. Chebyshev's steps shrink the error as 1/(2k + 1). They do not
/// depend on the values, so channels with one footprint all pass through one linear operator.
/// </remarks>
internal static class CarContinuation
{
    // Each costs an analysis and a synthesis, and k of them leave 1/(2k + 1) of the error.
    private const int Steps = 8;

    // On each grid of the smooth start. Fewer leave kinks from the coarser grid for the costly steps to mend.
    private const int Relaxations = 4;

    // The rows beyond the data, in wavelengths of the band limit. The map falls to zero across them, as erfc does from −3 to 3.
    private const double MarginWavelengths = 10, TaperReach = 3;

    /// <summary>The rings on which some rows are continued.</summary>
    public static CarGeometry RingsFor(CarGeometry geometry, int firstRow, int lastRow, int lmax) =>
        geometry.Rings(firstRow, lastRow, (int)(MarginWavelengths * 360 / Math.Abs(geometry.RowStep) / Math.Max(lmax, 1)));

    /// <summary>The unfiltered coefficients, as far as the filter goes, and the relative rms of what lies beyond.</summary>
    /// <param name="geometry">The pixels.</param>
    /// <param name="field">One plane, or Q and U, with NaN in the same pixels and not in all.</param>
    /// <param name="filter">F(ℓ), which falls smoothly from 1 to 0 if pixels are missing.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static (HarmonicCoefficients[] Sets, double Residual) Analyze(
        CarGeometry geometry, double[][] field, double[] filter, CancellationToken cancellation)
    {
        int lmax = filter.Length - 1;
        int firstRow = Array.FindIndex(field[0], double.IsFinite) / geometry.Width;
        int lastRow = Array.FindLastIndex(field[0], double.IsFinite) / geometry.Width;
        CarGeometry rings = RingsFor(geometry, firstRow, lastRow, lmax);
        var transform = new CarTransform(rings, cancellation);
        double[][] continued = Array.ConvertAll(field, plane => CarMap.OnRings(geometry, plane, rings));
        double[][] work = Array.ConvertAll(field, _ => new double[rings.PixelCount]);
        bool[] isMissing = Array.ConvertAll(continued[0], double.IsNaN);
        if (isMissing.Contains(true))
        {
            Descend(Taper(rings, isMissing));
        }

        HarmonicCoefficients[] sets = AnalyzeContinued();
        transform.Synthesize(sets, work);
        double all = SumOfSquares((part, pixel) => continued[part][pixel]);
        return (sets, all > 0 ? Math.Sqrt(SumOfSquares((part, pixel) => continued[part][pixel] - work[part][pixel]) / all) : 0);

        HarmonicCoefficients[] AnalyzeContinued()
        {
            ParallelLoop.For(work.Length, part => continued[part].CopyTo(work[part], 0), cancellation);
            return transform.Analyze(work, lmax);
        }

        void Descend(double[] taper)
        {
            double[][] steps = Array.ConvertAll(field, _ => new double[rings.PixelCount]);
            foreach (double[] plane in continued)
            {
                Fill(plane, rings.Width, cancellation);
                ParallelLoop.Fill(plane, pixel => plane[pixel] * taper[pixel / rings.Width]);
            }

            for (int k = 1; k <= Steps; k++)
            {
                transform.Synthesize(Array.ConvertAll(AnalyzeContinued(), set => set.Filter(filter)), work);
                (double momentum, double rate) = ((2.0 * k - 3) / (2 * k + 1), 4.0 * (2 * k - 1) / (2 * k + 1));
                ParallelLoop.For(rings.Height * field.Length, StepRow, cancellation);

                void StepRow(int task)
                {
                    (int row, int part) = Math.DivRem(task, field.Length);
                    (double[] map, double[] filtered, double[] step) = (continued[part], work[part], steps[part]);
                    for (int pixel = row * rings.Width, end = pixel + rings.Width; pixel < end; pixel++)
                    {
                        double descent = isMissing[pixel] ? taper[row] * (filtered[pixel] - map[pixel]) : 0;
                        map[pixel] += step[pixel] = momentum * step[pixel] + rate * descent;
                    }
                }
            }
        }

        double SumOfSquares(Func<int, int, double> valueOf) =>
            ParallelLoop.Select(rings.Height, row => SquaresIn(row, valueOf), cancellation).Sum();

        double SquaresIn(int row, Func<int, int, double> valueOf)
        {
            double sum = 0;
            for (int pixel = row * rings.Width, end = pixel + rings.Width; pixel < end; pixel++)
            {
                for (int part = 0; !isMissing[pixel] && part < field.Length; part++)
                {
                    double value = valueOf(part, pixel);
                    sum += value * value;
                }
            }

            return sum * rings.PixelAreaIn(row);
        }
    }

    // A factor for each row. The whole sky has no first or last row at which to end.
    private static double[] Taper(CarGeometry rings, bool[] isMissing)
    {
        int first = Array.IndexOf(isMissing, false) / rings.Width, last = Array.LastIndexOf(isMissing, false) / rings.Width;
        return
        [
            .. from row in Enumerable.Range(0, rings.Height)
               let depth = Math.Max((first - row) / (first + 1.0), (row - last) / (double)(rings.Height - last))
               select depth <= 0 || rings is { Variant: not null, RowsToPoles: (0, 0) }
                   ? 1
                   : SpecialFunctions.Erfc(TaperReach * (2 * depth - 1)) / 2,
        ];
    }

    // A surface close to the solution of Laplace's equation: a plane of half the size is filled, interpolated and relaxed.
    private static void Fill(double[] plane, int width, CancellationToken cancellation)
    {
        bool[] isMissing = Array.ConvertAll(plane, double.IsNaN);
        if (!isMissing.Contains(true))
        {
            return;
        }

        int height = plane.Length / width, coarseWidth = (width + 1) / 2, coarseHeight = (height + 1) / 2;
        double[] coarse = ParallelLoop.Fill(new double[coarseWidth * coarseHeight], MeanOfChildren);
        Fill(coarse, coarseWidth, cancellation);
        ParallelLoop.Fill(plane, pixel => isMissing[pixel] ? Interpolate(pixel / width, pixel % width) : plane[pixel]);

        // Even and odd rows take turns, so the order of the tasks does not matter.
        for (int pass = 0; pass < 2 * Relaxations; pass++)
        {
            int parity = pass % 2;
            ParallelLoop.For((height + 1 - parity) / 2, i => Relax(plane, isMissing, width, 2 * i + parity), cancellation);
        }

        double MeanOfChildren(int parent)
        {
            (double sum, int count) = (0, 0);
            for (int child = 0; child < 4; child++)
            {
                int row = parent / coarseWidth * 2 + child / 2, column = parent % coarseWidth * 2 + child % 2;
                if (row < height && column < width && !isMissing[row * width + column])
                {
                    (sum, count) = (sum + plane[row * width + column], count + 1);
                }
            }

            return sum / count;
        }

        double Interpolate(int row, int column)
        {
            int near = row / 2 * coarseWidth, far = Math.Clamp(row / 2 + row % 2 * 2 - 1, 0, coarseHeight - 1) * coarseWidth;
            int close = column / 2, beside = (close + column % 2 * 2 - 1 + coarseWidth) % coarseWidth;
            return (9 * coarse[near + close] + 3 * (coarse[near + beside] + coarse[far + close]) + coarse[far + beside]) / 16;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Relax(double[] plane, bool[] isMissing, int width, int row)
    {
        int start = row * width, end = start + width, up = row > 0 ? width : 0, down = end < plane.Length ? width : 0;
        for (int pixel = start; pixel < end; pixel++)
        {
            if (isMissing[pixel])
            {
                double sides = plane[(pixel > start ? pixel : end) - 1] + plane[pixel + 1 < end ? pixel + 1 : start];
                plane[pixel] = (sides + plane[pixel - up] + plane[pixel + down]) / 4;
            }
        }
    }
}
