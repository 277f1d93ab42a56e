namespace Hgmca.Cli;

/// <summary>What a <see cref="SeparationJob"/> gives.</summary>
/// <param name="Sky">The maps, and the way to all else that their model can tell.</param>
/// <param name="Request">What was asked for.</param>
/// <param name="WriteModel">Writes the model, perhaps over a file. An interrupt does not stop this.</param>
/// <param name="PseudoInverseError">Measures what the blind selection needs; of E and B together if there are such.</param>
/// <param name="Cancellation">Stops further work.</param>
internal sealed record Separation(
    SeparatedSky Sky, FitRequest Request, Action<string, bool> WriteModel, Func<double?> PseudoInverseError,
    CancellationToken Cancellation)
{
    /// <summary>The result's columns: a temperature, or Stokes maps.</summary>
    public HealpixMap[] Maps => [.. Sky.Maps];

    /// <summary>The model of the temperature, or else of E.</summary>
    public SeparationModel Model => (SeparationModel)Sky.Models[0].Model;

    /// <summary>The fit, in a line.</summary>
    public string Summary => Sky.Models.Count == 1
        ? Request.Summarize(Model)
        : string.Join("; ", Sky.Models.Select(fit => $"{fit.Field} by {Request.Summarize(fit.Model)}"));

    /// <summary>What the user should know of the fit.</summary>
    public string[] Warnings => Sky.Notes.Concat(Request.Notes).ToWarnings();

    /// <summary>The cards that record how the map was made.</summary>
    public IReadOnlyList<FitsCard> Provenance => [.. Sky.Provenance, .. Request.Cards()];

    public MapErrors Errors => field ??= Sky.EstimateErrors(Cancellation);

    /// <summary>Separates the foregrounds, for a frequency. It gives null if the channels have none.</summary>
    public ForegroundMaps? Foregrounds(Frequency? frequency) =>
        Model.SkyOptions.Channels.All(channel => channel.Frequency is not null)
            ? Sky.MapForegrounds(frequency, Cancellation)
            : null;
}
