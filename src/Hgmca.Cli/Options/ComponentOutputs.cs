namespace Hgmca.Cli;

/// <summary>The options that ask for maps of the foregrounds.</summary>
internal sealed class ComponentOutputs
{
    private readonly Option<double?> _frequency = CommonOptions.Number(
        "--component-freq",
        "The frequency in GHz at which they give the brightness. Default: 100.",
        Frequency.MinGigahertz,
        ForegroundMaps.MaxGigahertz);

    public Option<string> Folder { get; } = CommonOptions.Input(
        "--components",
        "Also write maps of dust, synchrotron, free-free and spinning dust, their indices, and what else the method gives.",
        "DIR");

    public Option[] All => [Folder, _frequency];

    /// <summary>Those of a result's cards that hold for other maps of its fit too.</summary>
    public static IEnumerable<FitsCard> OriginIn(IEnumerable<FitsCard> cards) => cards.Where(card =>
        card.Keyword is "CREATOR" or "METHOD" or "MODEL" || card.Keyword.StartsWith("INPUT", StringComparison.Ordinal)
        || card.Keyword.StartsWith("APPLY", StringComparison.Ordinal));

    public bool AreWanted(ParseResult parsed) => parsed.Has(Folder);

    /// <summary>Refuses before the fit what could not be written after it.</summary>
    /// <exception cref="InvalidInputException">The folder cannot be written, or would hold a file of another role.</exception>
    public void Check(ParseResult parsed, bool overwrite, IEnumerable<string> others)
    {
        parsed.RequireFor(Folder, _frequency);
        if (parsed.GetValue(Folder) is { } folder)
        {
            AtomicFolder.CheckDestination(folder, overwrite, FilesOf(folder), others);
        }
    }

    /// <returns>The maps; null if none were asked for.</returns>
    public ForegroundMaps? Write(ParseResult parsed, Separation result, FitsWriteOptions options, CommandContext context)
    {
        if (parsed.GetValue(Folder) is not { } folder)
        {
            return null;
        }

        Frequency? frequency = parsed.GetValue(_frequency) is double gigahertz ? Frequency.FromGigahertz(gigahertz) : null;
        ForegroundMaps? maps = result.Foregrounds(frequency);
        MethodProducts products = result.Sky.MakeProducts(frequency, context.Cancellation);
        options = options with { Cards = [.. OriginIn(options.Cards)] };
        maps?.Write(folder, options, context.Cancellation);
        products.Write(folder, options, context.Cancellation);
        if (maps is null)
        {
            context.Warn($"{folder}: it gets no maps of dust and the other foregrounds, which need frequencies (--freq).");
        }

        IEnumerable<string> written = maps is null
            ? []
            : [.. maps.Temperature.Keys, .. maps.Polarization.Keys, .. maps.Parameters.Keys];
        context.Warn(FilesOf(folder).Except(written.Select(name => $"{name}.fits")).Except(products.FileNames)
            .Select(name => Path.Combine(folder, name))
            .Where(File.Exists)
            .Select(path => $"{path}: it is left from an earlier run, since these channels and this method do not give it."));
        return maps;
    }

    private static string[] FilesOf(string folder) => [.. ForegroundMaps.FileNames, .. MethodProducts.FilesIn(folder)];
}
