namespace Hgmca.Plotting;

/// <summary>What an <see cref="HtmlReport"/> should show besides what the models know.</summary>
public sealed record ReportOptions
{
    /// <summary>The heading of the page.</summary>
    public string? Title { get; init; }

    /// <summary>A map of any nside. The verdict and the quick spectrum use where it is above one half.</summary>
    public HealpixMap? Mask { get; init; }

    /// <summary>Maps of the foregrounds, to show after the result.</summary>
    public ForegroundMaps? Foregrounds { get; init; }

    /// <summary>The errors of the result, to show after it.</summary>
    public MapErrors? Errors { get; init; }

    /// <summary>Its spectra with errors and without the beam, which take the place of the quick ones.</summary>
    public Bandpowers? Spectra { get; init; }

    /// <summary>
    /// The C_ℓ in µK² over which those are drawn, by name. By default <see cref="CleanedSpectra.StandardTheory"/>.
    /// </summary>
    public IReadOnlyDictionary<string, PowerSpectrum>? Theory { get; init; }

    /// <summary>Its null tests, which join the verdict.</summary>
    public NullTests? NullTests { get; init; }

    /// <summary>More warnings, to list after those of the fit.</summary>
    public IReadOnlyList<string> Warnings { get; init => field = [.. value]; } = [];

    /// <summary>More notes for the verdict.</summary>
    public IReadOnlyList<Note> Notes { get; init => field = [.. value]; } = [];

    /// <summary>More cards, to list after the model's <see cref="SeparationModel.Provenance"/>.</summary>
    public IReadOnlyList<FitsCard> Cards { get; init => field = [.. value]; } = [];

    internal IEnumerable<Note> AllNotes =>
        [.. Notes, .. NullTests?.Notes ?? [], .. Verdict.Given(Warnings.Concat(Spectra?.Warnings ?? []))];

    internal IEnumerable<TheoryFit>? Fits => Theory is null ? null : Spectra?.CompareAllWith(Theory);
}
