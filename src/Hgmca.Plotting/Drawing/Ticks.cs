namespace Hgmca.Plotting;

/// <summary>Round numbers to mark on an axis.</summary>
internal static class Ticks
{
    /// <summary>At most about a number of multiples of 1, 2 or 5 times a power of ten.</summary>
    public static IEnumerable<double> Even(double min, double max, int count)
    {
        double step = RoundUp((max - min) / count), first = Math.Ceiling(min / step - 1e-9);
        return Enumerable.Range(0, count + 2).Select(i => (first + i) * step).Where(tick => tick <= max + 1e-9 * step);
    }

    /// <summary>Some multiples of every power of ten between two positive values.</summary>
    public static IEnumerable<double> Decades(double min, double max, params int[] multiples) =>
        from power in Enumerable.Range((int)Math.Floor(Math.Log10(min)), (int)(Math.Log10(max) - Math.Log10(min)) + 2)
        from multiple in multiples
        let tick = multiple * Math.Pow(10, power)
        where tick >= min * (1 - 1e-9) && tick <= max * (1 + 1e-9)
        select tick;

    /// <summary>The marks of a logarithmic axis: denser where it is short, and every few decades where it is long.</summary>
    public static IEnumerable<double> Logarithmic(double min, double max) => (Math.Log10(max) - Math.Log10(min)) switch
    {
        < 0.8 => Even(min, max, 6),
        < 3.2 => Decades(min, max, 1, 2, 5),
        double span => Decades(min, max, 1).Where(tick => Math.Round(Math.Log10(tick)) % Math.Ceiling(span / 10) == 0),
    };

    /// <summary>The first of 1, 2, 5, 10, 20… times a power of ten that is at least a positive value.</summary>
    public static double RoundUp(double value)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return decade * (value / decade) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
    }
}
