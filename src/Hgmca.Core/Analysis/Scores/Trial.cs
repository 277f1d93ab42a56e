namespace Hgmca.Core;

/// <summary>One method tried on a sky whose CMB is known.</summary>
[TypeFormatterSource]
public sealed record Trial
{
    internal Trial(Scorer scorer, ISeparationModel model, HealpixMap map, Score score, TimeSpan elapsed) =>
        (Scorer, Name, Model, Map, Score, Elapsed) = (scorer, model.Method, model, map, score, elapsed);

    /// <summary>Its name in a <see cref="MethodComparison"/>. By default that of the method.</summary>
    public string Name { get; init => field = Guard.NotNull(value, nameof(Name)); }

    /// <summary>What it learned.</summary>
    public ISeparationModel Model { get; }

    /// <summary>Its CMB map.</summary>
    public HealpixMap Map { get; }

    /// <summary>That map's errors.</summary>
    public Score Score { get; }

    /// <summary>The time taken to fit the model and make the map.</summary>
    public TimeSpan Elapsed { get; }

    internal Scorer Scorer { get; }

    /// <summary>The name and the headline figures.</summary>
    public override string ToString() => $"{Name}: {Score}";
}
