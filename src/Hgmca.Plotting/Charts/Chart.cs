using ScottPlot;
using ScottPlot.TickGenerators;

namespace Hgmca.Plotting;

/// <summary>One line of a <see cref="Chart"/>.</summary>
/// <param name="Name">Its entry in the legend.</param>
/// <param name="X">The points' abscissae, in rising order.</param>
/// <param name="Y">Their ordinates.</param>
internal sealed record Series(string Name, double[] X, double[] Y)
{
    public bool HasLine { get; init; } = true;

    public bool HasMarkers { get; init; }

    /// <summary>The ends of a bar at each point.</summary>
    public (double Low, double High)[] Bars { get; init; } = [];
}

/// <summary>Lines on two axes, drawn by ScottPlot in one style.</summary>
internal sealed class Chart(Axis x, Axis y, IReadOnlyList<Series> series)
{
    private const int Width = 800;
    private const int Height = 460;
    private const int MaxInLegend = 20;
    private const float LegendWidth = 170;

    private static readonly ScottPlot.Palettes.Category10 s_palette = new();
    private static readonly LinePattern[] s_patterns = [LinePattern.Solid, LinePattern.DenselyDashed, LinePattern.Dotted];

    public IReadOnlyList<Series> Series => series;

    public Picture ToPicture(string title) => new(title, new(Width, Height), (canvas, _) => Draw(canvas));

    private static void Dress(IAxis drawn, Axis axis, (double Start, double End) span)
    {
        (double Place, string Label)[] ticks = axis.TicksIn(span);
        (drawn.Min, drawn.Max) = span;
        drawn.TickGenerator = new NumericManual([.. ticks.Select(tick => Tick.Major(tick.Place, tick.Label))]);
        drawn.MinimumSize = drawn.Edge == Edge.Left
            ? 46 + ticks.Select(tick => Lettering.WidthOf(tick.Label, Lettering.TickSize)).DefaultIfEmpty().Max()
            : 52;
        drawn.Label.Text = Lettering.Fit(axis.Label, Lettering.LabelSize, Height - 80);
        drawn.Label.Bold = false;
        (drawn.Label.FontSize, drawn.TickLabelStyle.FontSize) = (Lettering.LabelSize, Lettering.TickSize);
        (drawn.Label.FontName, drawn.TickLabelStyle.FontName) = (Lettering.ChartFont, Lettering.ChartFont);
    }

    private void Draw(SKCanvas canvas)
    {
        using var plot = new Plot();
        (double Start, double End) heights = y.Span(
            series.SelectMany(curve => curve.Y.Concat(curve.Bars.SelectMany(bar => new[] { bar.Low, bar.High }))));
        foreach ((int index, Series curve) in series.Index())
        {
            Add(plot, curve, index, floor: heights.Start - 1);
        }

        Dress(plot.Axes.Bottom, x, x.Span(series.SelectMany(curve => curve.X)));
        Dress(plot.Axes.Left, y, heights);
        (plot.Axes.Top.MinimumSize, plot.Axes.Right.MinimumSize) = (38, 24);
        plot.Axes.GetAxes().ToList().ForEach(axis => axis.FrameLineStyle.AntiAlias = true);
        plot.Legend.IsVisible = false;
        if (series.Count <= MaxInLegend && series.Any(curve => curve.Name.Length > 0))
        {
            Legend legend = plot.ShowLegend(Edge.Right).Legend;
            (legend.FontName, legend.FontSize, legend.OutlineWidth) = (Lettering.ChartFont, Lettering.TickSize, 0);
            (legend.ShadowColor, legend.Orientation) = (Colors.Transparent, Orientation.Vertical);
        }

        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        using var kept = new SKAutoCanvasRestore(canvas);
        plot.Render(canvas, Width, Height);
    }

    private void Add(Plot plot, Series curve, int index, double floor)
    {
        Color color = s_palette.GetColor(index);
        double[] across = Array.ConvertAll(curve.X, x.Place);
        foreach ((double at, (double low, double high)) in across.Zip(curve.Bars).Where(bar => y.Place(bar.Second.High) > floor))
        {
            ScottPlot.Plottables.LinePlot bar = plot.Add.Line(at, double.MaxNumber(y.Place(low), floor), at, y.Place(high));
            (bar.Color, bar.LineWidth) = (color, 1.2f);
        }

        ScottPlot.Plottables.Scatter line = plot.Add.Scatter(across, Array.ConvertAll(curve.Y, y.Place), color);
        (line.LineWidth, line.MarkerSize) = (curve.HasLine ? 1.6f : 0, curve.HasMarkers || curve.X.Length == 1 ? 5 : 0);
        line.LinePattern = s_patterns[index / s_palette.Colors.Length % s_patterns.Length];
        line.LegendText = Lettering.Fit(curve.Name, Lettering.TickSize, LegendWidth);
    }
}
