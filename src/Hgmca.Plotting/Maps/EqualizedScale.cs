using MathNet.Numerics.Interpolation;

namespace Hgmca.Plotting;

/// <summary>
/// The fraction of a map's values that lie below a given one, which gives each colour the same area of the picture.
/// </summary>
internal sealed class EqualizedScale
{
    // As many as there are shades: more could not be seen.
    private const int Quantiles = 256;

    // More labels would overlap on the colour bar.
    private const int MarkCount = 6;

    private readonly LinearSpline _fractionAt, _valueAt;

    /// <param name="sorted">The map's values, in rising order.</param>
    /// <param name="min">The value of the lowest colour.</param>
    /// <param name="max">That of the highest.</param>
    public EqualizedScale(double[] sorted, double min, double max)
    {
        double[] within = Array.FindAll(sorted, value => value > min && value < max);

        // A value that many pixels share stands in the middle of its run.
        (double Value, double Share)[] knots =
        [
            (min, 0),
            .. Enumerable.Range(1, within.Length == 0 ? 0 : Quantiles - 1).Select(i => (double)i / Quantiles)
                .GroupBy(fraction => within[(int)(fraction * within.Length)], (value, run) => (value, run.Average())),
            (max, 1),
        ];
        double[] values = [.. knots.Select(knot => knot.Value)], fractions = [.. knots.Select(knot => knot.Share)];
        (_fractionAt, _valueAt) =
            (LinearSpline.InterpolateSorted(values, fractions), LinearSpline.InterpolateSorted(fractions, values));
    }

    /// <summary>Round values that are about evenly spread over the colours.</summary>
    public IEnumerable<double> Marks =>
        from i in Enumerable.Range(0, MarkCount)
        let fraction = (i + 0.5) / MarkCount
        let step = Ticks.RoundUp((ValueAt(fraction + 0.03) - ValueAt(fraction - 0.03)) / 2)
        select Math.Round(ValueAt(fraction) / step) * step;

    /// <summary>From 0 at the least value to 1 at the most.</summary>
    public double FractionBelow(double value) => _fractionAt.Interpolate(value);

    private double ValueAt(double fraction) => _valueAt.Interpolate(fraction);
}
