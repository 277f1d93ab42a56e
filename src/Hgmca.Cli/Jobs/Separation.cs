namespace Hgmca.Cli;

/// <summary>What a <see cref="SeparationJob"/> gives.</summary>
/// <param name="Maps">The result's columns: a temperature, or Stokes maps.</param>
/// <param name="Summary">The fit, in a line.</param>
/// <param name="Choices">What it chose.</param>
/// <param name="Warnings">All that the user should know.</param>
/// <param name="Provenance">The cards that record how the map was made.</param>
/// <param name="Channels">The table of the channels.</param>
/// <param name="WriteModel">Writes the model, perhaps over a file. An interrupt does not stop this.</param>
/// <param name="Describe">Draws the report.</param>
/// <param name="PseudoInverseError">Measures what the blind selection needs; of E and B together if there are such.</param>
/// <param name="Foregrounds">Separates the foregrounds, for a frequency. It gives null if the channels have none.</param>
/// <param name="Products">Makes what only this method gives, for a frequency.</param>
/// <param name="Tables">What the method measured besides the map.</param>
internal sealed record Separation(
    HealpixMap[] Maps, string Summary, IReadOnlyList<string> Choices, IReadOnlyList<string> Warnings,
    IReadOnlyList<FitsCard> Provenance, ResultTable Channels, Action<string, bool> WriteModel,
    Func<ReportOptions, HtmlReport> Describe, Func<double?> PseudoInverseError,
    Func<Frequency?, ForegroundMaps?> Foregrounds, Func<Frequency?, MethodProducts> Products,
    IReadOnlyList<ResultTable> Tables)
{
    /// <summary>The model of the temperature, or else of E.</summary>
    public required SeparationModel Model { get; init; }

    /// <summary>What the report shows in any case.</summary>
    public required ReportOptions Notes { get; init; }

    public required Lazy<MapErrors> Errors { get; init; }

    /// <summary>Whether its seed was chosen among several.</summary>
    public required bool IsOfEnsemble { get; init; }

    /// <summary>Gives the verdict, from what a report would be told and the spectra's fits to a theory.</summary>
    public required Func<ReportOptions, TheoryFit[], Verdict> Judge { get; init; }

    /// <summary>Measures the debiased spectra, under some weights.</summary>
    public required Func<HealpixMap, MasterOptions, Bandpowers> Spectra { get; init; }
}
