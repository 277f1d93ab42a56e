namespace Hgmca.Cli;

/// <summary>The options that ask for a map of every channel.</summary>
internal sealed class ChannelOutputs
{
    /// <summary>The form of a folder that a run file gives relative to itself.</summary>
    public const string HelpName = "FOLDER";

    private readonly Option<string> _subtracted = CommonOptions.Input(
        "--cmb-subtracted", "Also write each channel without the CMB, at its own nside, beam and unit.", HelpName);

    private readonly Option<string> _residuals = CommonOptions.Input(
        "--residuals", "Also write what the CMB and the fitted foregrounds leave of each channel. It needs frequencies.",
        HelpName);

    public Option<string>[] Folders => [_subtracted, _residuals];

    /// <summary>Refuses before the fit what could not be written after it.</summary>
    /// <exception cref="InvalidInputException">A folder cannot be written, or would hold a file of another role.</exception>
    public void Check(ParseResult parsed, bool overwrite, IEnumerable<string> others)
    {
        foreach (Option<string> option in Folders.Where(parsed.Has))
        {
            AtomicFolder.CheckDestination(parsed.GetRequiredValue(option), overwrite, FilesIn(parsed, option), others);
        }
    }

    /// <returns>What a user should know of the maps.</returns>
    public Note[] Write(ParseResult parsed, SeparatedSky result, FitsWriteOptions options, CancellationToken cancellation)
    {
        List<Note> notes = [];
        options = options with { Cards = [.. ComponentOutputs.OriginIn(options.Cards)] };
        foreach (Option<string> option in Folders.Where(parsed.Has))
        {
            ChannelRemainders maps = option == _subtracted ? result.SubtractCmb(cancellation) : result.Residuals(cancellation);
            string folder = parsed.GetRequiredValue(option);
            notes.AddRange(maps.Notes);
            notes.AddRange(FilesIn(parsed, option).Except(maps.FileNames).Select(name => Note.Warning(
                "stale-file", null, $"{Path.Combine(folder, name)}: it is left from an earlier run with other channels.")));
            maps.Write(folder, options, cancellation);
        }

        return [.. notes];
    }

    private string[] FilesIn(ParseResult parsed, Option<string> option) =>
        new DirectoryInfo(Path.Combine(parsed.GetRequiredValue(option), ".")) is { Exists: true } folder
            ? [.. folder.EnumerateFiles(option == _subtracted ? "nocmb_*.fits" : "residual_*.fits")
                .Select(file => file.Name).Order(StringComparer.Ordinal)]
            : [];
}
