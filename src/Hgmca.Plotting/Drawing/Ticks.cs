namespace Hgmca.Plotting;

/// <summary>Round numbers to mark on an axis.</summary>
internal static class Ticks
{
    /// <summary>At most about a number of multiples of 1, 2 or 5 times a power of ten.</summary>
    public static IEnumerable<double> Even(double least, double most, int count)
    {
        double step = RoundUp((most - least) / count), first = Math.Ceiling(least / step - 1e-9);
        return Enumerable.Range(0, count + 2).Select(i => (first + i) * step).Where(tick => tick <= most + 1e-9 * step);
    }

    /// <summary>Some multiples of every power of ten between two positive values.</summary>
    public static IEnumerable<double> Decades(double least, double most, params int[] multiples) =>
        from power in Enumerable.Range((int)Math.Floor(Math.Log10(least)), (int)(Math.Log10(most) - Math.Log10(least)) + 2)
        from multiple in multiples
        let tick = multiple * Math.Pow(10, power)
        where tick >= least * (1 - 1e-9) && tick <= most * (1 + 1e-9)
        select tick;

    /// <summary>The marks of a logarithmic axis: denser where it is short, and every few decades where it is long.</summary>
    public static IEnumerable<double> Logarithmic(double least, double most) => (Math.Log10(most) - Math.Log10(least)) switch
    {
        < 0.8 => Even(least, most, 6),
        < 3.2 => Decades(least, most, 1, 2, 5),
        double span => Decades(least, most, 1).Where(tick => Math.Round(Math.Log10(tick)) % Math.Ceiling(span / 10) == 0),
    };

    /// <summary>The first of 1, 2, 5, 10, 20… times a power of ten that is at least a positive value.</summary>
    public static double RoundUp(double value)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return decade * (value / decade) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
    }
}
