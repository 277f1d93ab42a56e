namespace Hgmca.Core;

/// <summary>Several methods tried on one sky. It prints as a table of their scores and times.</summary>
public sealed class MethodComparison
{
    /// <summary>Gathers trials that have been made.</summary>
    /// <param name="trials">At least one, from <see cref="Scorer.Try"/>.</param>
    public MethodComparison(IEnumerable<Trial> trials) => Trials = Guard.NotEmpty<Trial>([.. trials], nameof(trials));

    /// <summary>The trials, in the order given.</summary>
    public IReadOnlyList<Trial> Trials { get; }

    internal Table Table => new(
        "methods",
        "rmse and masked are errors over the whole sky and in the mask; cl and cl200 those of the spectrum in per cent.",
        ["method", .. Score.Columns, "seconds"],
        [.. Trials.Select(trial => (object?[])[trial.Name, .. trial.Score.Cells, Math.Round(trial.Elapsed.TotalSeconds, 1)])]);

    /// <summary>A table with a line for each trial.</summary>
    public override string ToString() => Table.ToString();
}
