using ScottPlot;

namespace Hgmca.Plotting;

/// <summary>Turns the values of a map into colours.</summary>
internal sealed class ColorRange
{
    // The fraction of pixels that saturate at each end. With less, a few sources take the whole range of colours.
    private const double Tail = 0.001;

    private const int Shades = 256;

    // A range is made even about zero if its shorter side has this fraction of the longer.
    private const double Balance = 0.25;

    private readonly ColorScale _scale;
    private readonly double _knee;
    private readonly EqualizedScale? _equalized;
    private readonly (double Start, double Length) _stretched;
    private readonly SKColor[] _shades;

    /// <param name="shown">A fair sample of the finite values that will be shown.</param>
    /// <param name="options">What the user chose.</param>
    /// <exception cref="InvalidInputException">The given ends do not make a range.</exception>
    public ColorRange(IEnumerable<double> shown, MapPlotOptions options)
    {
        double[] sorted = [.. shown];
        Array.Sort(sorted);
        _scale = options.Scale;
        (Min, Max) = Ends(_scale == ColorScale.Logarithmic ? Array.FindAll(sorted, value => value > 0) : sorted, options);
        (IsCutBelow, IsCutAbove) = (sorted.FirstOrDefault(Min) < Min, sorted.LastOrDefault(Max) > Max);
        _knee = _scale == ColorScale.Asinh ? Knee(sorted, Math.Max(-Min, Max)) : 0;
        _equalized = _scale == ColorScale.Histogram ? new(sorted, Min, Max) : null;
        _stretched = (Stretch(Min), Stretch(Max) - Stretch(Min));

        // White must stand for zero.
        bool isEven = Math.Abs(Position(0) - 0.5) < 0.01;
        IColormap colors = options.Colors == ColorScheme.Diverging || (options.Colors == ColorScheme.Automatic && isEven)
            ? new ScottPlot.Colormaps.Balance()
            : new ScottPlot.Colormaps.Viridis();
        _shades = [.. Enumerable.Range(0, Shades).Select(shade => colors.GetColor(shade / (Shades - 1.0)).ToSKColor())];
    }

    /// <summary>The colour of what is masked or missing. No scheme has it.</summary>
    public static SKColor Gray => new(0x99, 0x99, 0x99);

    public double Min { get; }

    public double Max { get; }

    public bool IsCutBelow { get; }

    public bool IsCutAbove { get; }

    public ReadOnlySpan<SKColor> Colors => _shades;

    /// <summary>Round values in the range, the most wanted first.</summary>
    public IEnumerable<double> Marks => _scale switch
    {
        ColorScale.Logarithmic => Ticks.Logarithmic(Min, Max),
        ColorScale.Histogram => _equalized!.Marks.Where(mark => mark >= Min && mark <= Max),
        ColorScale.Asinh when Math.Max(-Min, Max) > 10 * _knee && Min < Max / 10 && Max > Min / 10 =>
            Ticks.Decades(_knee / 2, Math.Max(-Min, Max), 1).Reverse().SelectMany(size => new[] { size, -size }).Prepend(0)
                .Where(mark => mark >= Min && mark <= Max),
        _ => Ticks.Even(Min, Max, 7).OrderBy(Math.Abs),
    };

    /// <summary>From 0 at the lower end to 1 at the upper.</summary>
    public double Position(double value) => (Stretch(Math.Clamp(value, Min, Max)) - _stretched.Start) / _stretched.Length;

    public SKColor ColorOf(double value) =>
        double.IsNaN(value) ? Gray : _shades[Math.Clamp((int)(Position(value) * Shades), 0, Shades - 1)];

    private static (double, double) Ends(double[] sorted, MapPlotOptions options)
    {
        if (options.Minimum >= options.Maximum
            || (options.Scale == ColorScale.Logarithmic && (options.Minimum ?? options.Maximum) <= 0))
        {
            throw new InvalidInputException(
                "The colours need a minimum below their maximum, and above zero on a logarithmic scale. Change the range.");
        }

        // A few sources on an empty sky are all in the tails.
        int cut = (int)(Tail * sorted.Length) is int tail && sorted.Length > 0 && sorted[tail] < sorted[^(tail + 1)] ? tail : 0;
        (double min, double max) = sorted.Length == 0 ? (1, 1) : (sorted[cut], sorted[^(cut + 1)]);
        if (Math.Min(-min, max) > Balance * Math.Max(-min, max))
        {
            (min, max) = (-Math.Max(-min, max), Math.Max(-min, max));
        }

        (min, max) = (options.Minimum ?? min, options.Maximum ?? max);
        bool isOpen = max - min > 1e-6 * Math.Abs(max) || (options.Minimum, options.Maximum) is (not null, not null);
        return isOpen ? (min, max)
            : options.Minimum is not null ? (min, min + Margin(min))
            : options.Maximum is not null ? (max - Margin(max), max)
            : (min - Margin(min), max + Margin(max));

        static double Margin(double value) => value == 0 ? 1 : Math.Abs(value) / 2;
    }

    private static double Knee(double[] values, double largest) =>
        Math.Clamp(values.Select(Math.Abs).Order().ElementAtOrDefault(values.Length / 2), 1e-6 * largest, largest);

    private double Stretch(double value) => _scale switch
    {
        ColorScale.Asinh => Math.Asinh(value / _knee),
        ColorScale.Logarithmic => Math.Log(value),
        ColorScale.Histogram => _equalized!.FractionBelow(value),
        _ => value,
    };
}
