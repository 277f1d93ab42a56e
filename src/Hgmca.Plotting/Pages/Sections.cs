namespace Hgmca.Plotting;

/// <summary>The parts that reports and notebooks are made of.</summary>
internal static class Sections
{
    // More pictures of one kind would make a page heavy, and tell little.
    public const int MaxMaps = 16;
    private const int MaxVariations = 4;

    public static (string Name, HealpixMap Map)[] Named(StokesMap map) =>
        [.. map.Columns.Zip(map.Letters, (column, letter) => ($"Stokes {letter}", column))];

    public static Picture Mollweide((string Name, HealpixMap Map) named) => named.Map.PlotMollweide(new() { Title = named.Name });

    public static void Warnings(Html page, IEnumerable<string> warnings)
    {
        string[] all = [.. warnings.Distinct()];
        page.Box(all.Length > 0, all.Length > 0 ? "Warnings" : "No fit gave a warning.", inside => inside.List(all));
    }

    public static void Model(Html page, SeparationModel model, bool inFull)
    {
        model.Tables.ToList().ForEach(table => page.Paragraph($"{table.Title}:").Table(table));
        page.Figure(model.PlotWeights());
        if (model.Calibration is { } calibration
            && (inFull || calibration.IsSignificant)
            && calibration.Responses.Any(response => response.IsMeasured))
        {
            page.Figure(model.PlotResponses());
        }

        if (model is MixingModel mixing)
        {
            page.Figure(mixing.PlotMixingColumns()).Paragraph(
                (mixing.Depth > 0 ? "Bars span the patches. " : "") + "A foreground without a name may mix physical ones.");
            int shown = inFull && mixing.Depth > 0 ? Math.Min(mixing.SourceCount - 1, MaxVariations) : 0;
            page.Figures(Enumerable.Range(1, shown).Select(source => mixing.PlotMixingVariation(source)));
        }

        if (inFull && model is not IlcModel)
        {
            page.Figures([model.PlotKernels(), .. model is MixingModel swept ? new[] { swept.Convergence.Plot() } : []]);
        }
    }

    public static void Fields(Html page, IReadOnlyList<(SkyField Field, ISeparationModel Model)> models, bool inFull)
    {
        foreach ((SkyField field, ISeparationModel model) in models)
        {
            if (model is SeparationModel known)
            {
                Model(models.Count > 1 ? page.Heading($"Model of {field}", 4) : page, known, inFull);
            }
        }
    }

    /// <summary>What few readers need, folded away.</summary>
    public static void Internals(
        Html page, string summary, IEnumerable<string> choices, Action<Html>? model, IEnumerable<FitsCard> cards)
    {
        page.Heading("Inside the fit").Folded(
            "What the fit chose for itself",
            inside => inside.Paragraph($"{summary}.").List(choices.Select(choice => $"Chose {choice}.")));
        if (model is not null)
        {
            page.Folded("Weights, SEDs and convergence", model);
        }

        page.Folded("Every card of the result's header", inside => inside.Table(new(
            "", ["keyword", "value", "meaning"], [.. cards.Select(card => new[] { card.Keyword, card.Value, card.Comment })])));
    }

    // The channels at the two ends show the two kinds of foreground.
    public static void Channels(Html page, ResultTable table, ObservedMaps observed)
    {
        (SkyDescription sky, HealpixMap[] maps) = (observed.Description, [.. observed.Channels.Select(parts => parts[0])]);
        string field = observed.Channels[0].Length > 1 ? ", Stokes Q" : "";
        if (table.Title.Split(": ", 2) is [_, string outcome])
        {
            page.Paragraph($"A channel's gain is its response to the CMB. Here {outcome}.");
        }

        page.Table(table);
        string[] names = ChannelNames.Of(sky);
        int[] order = [.. Enumerable.Range(0, maps.Length).OrderBy(i => sky.Channels[i].Frequency?.Gigahertz)];
        int[] others = [.. order[1..^1].Take(MaxMaps)];
        page.Figures([Draw(order[0]), Draw(order[^1])]);
        if (others.Length > 0)
        {
            page.Folded(
                others.Length < maps.Length - 2 ? $"{others.Length} of the other channels" : "The other channels",
                inside => inside.Figures(ParallelLoop.Select(others.Length, i => Draw(others[i]))));
        }

        Picture Draw(int i) => maps[i].PlotMollweide(new() { Title = names[i] + field, Scale = ColorScale.Histogram });
    }
}
