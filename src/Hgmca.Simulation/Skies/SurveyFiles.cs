namespace Hgmca.Simulation;

/// <summary>
/// What a folder needs when its maps' headers cannot describe the sky: hit maps, transfer functions, and a run file that names
/// them. Channels that share hits or a filter share its file.
/// </summary>
internal static class SurveyFiles
{
    private const string Heading = "# The run file of a simulated survey, for hgmca separate.";
    private const string PlaceCard = "CHANNUM", HitsCard = "HITSFILE", SplitsCard = "NSPLITS",
        TransferCard = HeaderChecks.TransferFileKeyword;

    public static bool AreNeeded(Instrument instrument, SplitSet splits) =>
        splits.AreCounted || instrument.Channels.Any(channel => channel is not { Telescope: null, Hits: null, Transfer: null });

    /// <summary>Adds the name of each file, and what writes it to a given path.</summary>
    public static void AddTo(Dictionary<string, Action<string>> files, SimulatedSky sky, CancellationToken cancellation)
    {
        List<string> lines =
        [
            Heading,
            "# Frequencies, beams and noise levels are in the maps' headers.",
            "version: 1",
            .. sky.Polarization is null ? [] : (string[])["pol: true"],
            FormattableString.Invariant($"out-fwhm: {Math.Round(sky.OutputFwhm.Arcminutes, 9)}"),
            "channels:",
        ];
        foreach ((int index, InstrumentChannel channel) in sky.Instrument.Channels.Index())
        {
            lines.Add($"  - map: {SkyFolder.FileOf(SkyFolder.Total, channel)}");
            if (HitsFile(sky, index) is { } hits)
            {
                lines.Add($"    hits: {hits}");
                files[hits] = path => sky.Hits[index]!.WriteFits(path, null, cancellation);
            }

            if (TransferFile(sky, index) is { } transfer)
            {
                lines.Add($"    transfer: {transfer}");
                files[transfer] = path => channel.Transfer!.WriteText(path, Math.Max(2, 3 * sky.Cmb.Nside - 1), overwrite: false);
            }

            if (sky.HasSplits)
            {
                lines.Add($"    splits: [{string.Join(", ", sky.Splits.Names.Select(name => SkyFolder.FileOf(name, channel)))}]");
            }
        }

        files[SimulatedSky.RunFile] = path => TextOutput.Write(path, $"{string.Join('\n', lines)}\n");
    }

    /// <summary>The path of a run file that a simulation left in a folder, or null.</summary>
    public static string? RunFileIn(string folder) =>
        Path.Combine(folder, SimulatedSky.RunFile) is var path
        && File.Exists(path)
        && File.ReadLines(path).FirstOrDefault() == Heading ? path : null;

    /// <summary>The cards by which a channel's maps lead to these files.</summary>
    public static IEnumerable<FitsCard> CardsOf(SimulatedSky sky, int channel) => new FitsCard?[]
    {
        new(PlaceCard, channel + 1, "place among the survey's channels"),
        HitsFile(sky, channel) is { } hits ? new(HitsCard, hits, "its hits") : null,
        TransferFile(sky, channel) is { } transfer ? new(TransferCard, transfer, "its filter, as factors on a_lm") : null,
        sky.Splits.AreCounted ? new(SplitsCard, sky.SplitCount, "splits whose mean is the sky") : null,
    }.OfType<FitsCard>();

    /// <summary>A channel's place from 1, or 0 if its header has none.</summary>
    public static double PlaceIn(FitsHeader header) => Number(header, PlaceCard, 1, MultiFrequencySky.MaxChannels);

    public static SplitSet SplitsIn(FitsHeader header) =>
        new((int)Number(header, SplitsCard, 2, SimulationOptions.MaxSplits), AreHalves: false);

    /// <summary>Each channel's hits and filter, from the files that its header names.</summary>
    /// <exception cref="InvalidInputException">One cannot be read.</exception>
    public static (HealpixMap?[] Hits, TransferFunction?[] Transfers) Read(
        string folder, FitsHeader[] headers, CancellationToken cancellation)
    {
        return (
            Each(HitsCard, path => HealpixMap.ReadFits(path, null, cancellation)),
            Each(TransferCard, path => TransferFunction.Read(path)));

        T?[] Each<T>(string keyword, Func<string, T> read)
            where T : class
        {
            string?[] names = Array.ConvertAll(headers, header => SoftwareVersion.Wrote(header) ? header.Text(keyword) : null);
            Dictionary<string, T> byName = names.OfType<string>().Distinct()
                .ToDictionary(name => name, name => read(Path.Combine(folder, Path.GetFileName(name))));
            return Array.ConvertAll(names, name => name is null ? null : byName[name]);
        }
    }

    private static double Number(FitsHeader header, string keyword, double min, double max) =>
        SoftwareVersion.Wrote(header) ? SkyFiles.Within(header, keyword, min, max) ?? 0 : 0;

    private static string? HitsFile(SimulatedSky sky, int channel) =>
        NumberOf(sky.Hits, channel) is > 0 and int number ? $"hits_{number}.fits" : null;

    private static string? TransferFile(SimulatedSky sky, int channel) =>
        NumberOf([.. sky.Instrument.Channels.Select(band => band.Transfer)], channel) is > 0 and int number
            ? $"transfer_{number}.txt"
            : null;

    // Its place from 1 among the different ones, or 0 for null.
    private static int NumberOf(IReadOnlyList<object?> all, int channel) =>
        Array.IndexOf([.. all.OfType<object>().Distinct()], all[channel]) + 1;
}
