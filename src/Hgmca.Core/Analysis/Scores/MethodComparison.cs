namespace Hgmca.Core;

/// <summary>Several methods tried on one sky. It prints as a table of their scores and times.</summary>
[TypeFormatterSource]
public sealed class MethodComparison
{
    /// <summary>Gathers trials that have been made.</summary>
    /// <param name="trials">At least one, from <see cref="Scorer.Try"/>.</param>
    public MethodComparison(IEnumerable<Trial> trials) => Trials = Guard.NotEmpty<Trial>([.. trials], nameof(trials));

    /// <summary>The trials, in the order given.</summary>
    public IReadOnlyList<Trial> Trials { get; }

    /// <summary>A row for each trial: its name, its <see cref="Score.Figures"/> and its seconds.</summary>
    public ResultTable Table => new(
        "Rms errors on the whole and on the kept sky, and errors of the spectrum in per cent at all ell and from 200",
        ["method", .. Score.FigureNames, "seconds"],
        [.. Trials.Select(trial => (object?[])[trial.Name, .. trial.Score.Figures, Math.Round(trial.Elapsed.TotalSeconds, 1)])]);

    /// <summary>A table with a line for each trial.</summary>
    public override string ToString() => Table.ToString();
}
