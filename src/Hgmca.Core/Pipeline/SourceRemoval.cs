namespace Hgmca.Core;

/// <summary>
/// The stage that finds the <see cref="SeparationModel.CompactSources"/> of a temperature with frequencies, and takes them out
/// if the data favour that.
/// </summary>
public sealed record SourceRemoval : IStage
{
    /// <summary>Up to 50,000 positions, to be measured and removed beside those that the search finds.</summary>
    public SourceCatalog? Catalog { get; init; }

    /// <inheritdoc/>
    /// <exception cref="InvalidInputException">The catalogue is too long, or its frame is unknown.</exception>
    public FittedStage? Fit(StageInput input)
    {
        if (Guard.NotNull(input).Channels.Spin != 0 || (Catalog is null && !input.Options.SeeksSources(input.Channels.Count)))
        {
            return null;
        }

        input.Fit.Progress?.Report(new("Compact sources", 0.25));
        ChannelBand first = input.Fit.Bands[0];
        var finder = new SourceFinder(input.Sky, first, input.Options.ConstraintsIn(input.Sky.Description), Catalog);
        SourceSubtraction? sources =
            finder.Find(input.Leading, hasRoom: JobMemory.Allows(input.Fit.BytesWithCopy), input.Cancellation);
        finder.Notes.ForEach(input.Report);
        return sources;
    }
}
