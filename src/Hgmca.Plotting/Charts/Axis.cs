namespace Hgmca.Plotting;

/// <summary>An axis of a <see cref="Chart"/>.</summary>
/// <param name="Label">Its name and unit.</param>
/// <param name="IsLogarithmic">Whether it runs by decades, and so leaves out what is not positive.</param>
internal sealed record Axis(string Label, bool IsLogarithmic = false)
{
    // The fraction of the data's range that is left free at each end.
    private const double Padding = 0.04;

    /// <summary>The most decades shown. What is fainter runs off the chart.</summary>
    public double Decades { get; init; } = 12;

    /// <summary>The marks, in place of round numbers.</summary>
    public double[]? Marks { get; init; }

    /// <summary>Where a value stands; NaN if it has no place.</summary>
    public double Place(double value) =>
        !double.IsFinite(value) ? double.NaN : !IsLogarithmic ? value : value > 0 ? Math.Log10(value) : double.NaN;

    /// <summary>The places of the two ends, with a margin around some values.</summary>
    public (double Start, double End) Span(IEnumerable<double> values)
    {
        double[] places = [.. values.Select(Place).Where(double.IsFinite).DefaultIfEmpty()];
        double end = places.Max(), start = IsLogarithmic ? Math.Max(places.Min(), end - Decades) : places.Min();
        double margin = end - start > 1e-6 * Math.Abs(end) ? Padding * (end - start)
            : end == 0 || IsLogarithmic ? 1
            : Math.Abs(end) / 10;
        return (start - margin, end + margin);
    }

    /// <summary>The places and the labels of the marks.</summary>
    public (double Place, string Label)[] TicksIn((double Start, double End) span)
    {
        (double min, double max) = IsLogarithmic ? (Math.Pow(10, span.Start), Math.Pow(10, span.End)) : span;
        IEnumerable<double> marks = Marks ?? (IsLogarithmic ? Ticks.Logarithmic(min, max) : Ticks.Even(min, max, 9));
        return [.. marks.Select(mark => (Place(mark), Lettering.Number(mark)))];
    }
}
