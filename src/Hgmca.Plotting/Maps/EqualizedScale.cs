using MathNet.Numerics.Interpolation;

namespace Hgmca.Plotting;

/// <summary>
/// The share of a map's values that lie below a given one, which gives each colour the same area of the picture.
/// </summary>
internal sealed class EqualizedScale
{
    // As many as there are shades: more could not be seen.
    private const int Quantiles = 256;

    // More labels would overlap on the colour bar.
    private const int MarkCount = 6;

    private readonly LinearSpline _shareAt, _valueAt;

    /// <param name="sorted">The map's values, in rising order.</param>
    /// <param name="least">The value of the lowest colour.</param>
    /// <param name="most">That of the highest.</param>
    public EqualizedScale(double[] sorted, double least, double most)
    {
        double[] within = Array.FindAll(sorted, value => value > least && value < most);

        // A value that many pixels share stands in the middle of its run.
        (double Value, double Share)[] knots =
        [
            (least, 0),
            .. Enumerable.Range(1, within.Length == 0 ? 0 : Quantiles - 1).Select(i => (double)i / Quantiles)
                .GroupBy(share => within[(int)(share * within.Length)], (value, run) => (value, run.Average())),
            (most, 1),
        ];
        double[] values = [.. knots.Select(knot => knot.Value)], shares = [.. knots.Select(knot => knot.Share)];
        (_shareAt, _valueAt) = (LinearSpline.InterpolateSorted(values, shares), LinearSpline.InterpolateSorted(shares, values));
    }

    /// <summary>Round values that are about evenly spread over the colours.</summary>
    public IEnumerable<double> Marks =>
        from i in Enumerable.Range(0, MarkCount)
        let share = (i + 0.5) / MarkCount
        let step = Ticks.RoundUp((ValueAt(share + 0.03) - ValueAt(share - 0.03)) / 2)
        select Math.Round(ValueAt(share) / step) * step;

    /// <summary>From 0 at the least value to 1 at the most.</summary>
    public double ShareBelow(double value) => _shareAt.Interpolate(value);

    private double ValueAt(double share) => _valueAt.Interpolate(share);
}
