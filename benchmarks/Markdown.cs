namespace Hgmca.Benchmarks;

/// <summary>Prints tables in the form that docs/ holds them.</summary>
internal static class Markdown
{
    private static readonly (string Name, string Format, Func<Score, double?> Of)[] s_figures =
    [
        ("rmse", "F2", score => score.Rmse.WholeSky),
        ("masked", "F3", score => score.Rmse.Masked),
        ("cl", "F3", score => score.SpectrumError),
        ("cl200", "F3", score => score.SmallScaleSpectrumError),
    ];

    public static string[] ScoreColumns => [.. s_figures.Select(figure => figure.Name)];

    public static void Table(string title, params string[] columns)
    {
        Console.WriteLine();
        Row(title, columns);
        Row("---", [.. columns.Select(_ => "---")]);
    }

    public static void Row(string name, params string[] cells) => Console.WriteLine($"| {name} | {string.Join(" | ", cells)} |");

    public static string Duration(double seconds) => seconds < 1 ? $"{1000 * seconds:G3} ms" : $"{seconds:G3} s";

    public static string Short(double value) => value < 1e-3 ? $"{value:0.0e0}" : $"{value:G2}";

    public static string[] Cells(Score score) => Ranges([score]);

    /// <summary>The least and the most of each figure, or one number if they print alike.</summary>
    public static string[] Ranges(Score[] scores) =>
    [
        .. from figure in s_figures
           let min = scores.Min(figure.Of)?.ToString(figure.Format, null)
           let max = scores.Max(figure.Of)?.ToString(figure.Format, null)
           select min == max ? min : $"{min}–{max}",
    ];
}
