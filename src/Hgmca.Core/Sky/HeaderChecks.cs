using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Compares what a user states of some files with their names and headers.</summary>
internal static class HeaderChecks
{
    public const string OrderRemedy =
        "Give the frequencies, beams and units in the order of the maps; a pattern such as map_*.fits puts 100 before 30.";

    /// <summary>In the header of a simulated map: the file of its transfer function.</summary>
    public const string TransferFileKeyword = "TRANFILE";

    private const double FrequencyTolerance = InstrumentFiles.FrequencyTolerance;

    // Our own headers are exact, but a user may round them.
    private const double OwnTolerance = 0.02;

    // A real beam's table has only roughly the width of its nominal Gaussian.
    private const double TableTolerance = 0.1;

    // Beams that are all below this many arcminutes, and this fraction of a pixel, change next to nothing.
    private const double SuspectArcminutes = 4, SuspectPixels = 0.35;

    /// <summary>The warnings, from what was given for each file, its header, and what that says if we wrote it.</summary>
    public static IEnumerable<Note> Of(string[] paths, Channel[] typed, MapDescription[] maps, Channel[] inHeaders) =>
        new[] { Frequencies(paths, typed, maps, inHeaders), Beams(paths, typed, maps, inHeaders), Filters(paths, typed, maps) }
            .OfType<Note>();

    private static Note? Filters(string[] paths, Channel[] channels, MapDescription[] maps) => Summarize(
        "transfer-conflict",
        maps.Select((map, i) => (i, channels[i].Transfer is null && SoftwareVersion.Wrote(map.Header)
            && map.Header.Text(TransferFileKeyword) is { } file
                ? $"{paths[i]}: it was filtered by {file}, but it is taken to be unfiltered"
                : null)),
        "Give that transfer function, as the run.yaml of its simulation does.");

    private static Note? Frequencies(string[] paths, Channel[] typed, MapDescription[] maps, Channel[] inHeaders)
    {
        double[] stated = [.. typed.Select(channel => channel.Frequency?.Gigahertz).OfType<double>()];
        return Summarize("frequency-conflict", Enumerable.Range(0, paths.Length).Select(i => (i, Conflict(i))), OrderRemedy);

        // The surest evidence decides: a header that we wrote, then any FREQ card, then the file's name.
        string? Conflict(int i)
        {
            if (typed[i].Frequency is not { Gigahertz: double gigahertz })
            {
                return null;
            }

            if (inHeaders[i].Frequency is { } written)
            {
                return Agree(written.Gigahertz, gigahertz, OwnTolerance) ? null : Finding(i, "header", written.Gigahertz);
            }

            bool hasCard = FitsHeader.TryParseNumber(maps[i].Header.Text(SkyFiles.FrequencyKeyword) ?? "", out double card);
            if (hasCard && OfAnother([card, card / 1e3, card / 1e9], gigahertz) is double inHeader)
            {
                return Finding(i, "card FREQ", inHeader);
            }

            if (FileNames.Gigahertz(paths[i]) is double named)
            {
                return Agree(named, gigahertz, FrequencyTolerance) ? null : Finding(i, "name", named);
            }

            return OfAnother(TellingNumbers(i), gigahertz) is double inName ? Finding(i, "name", inName) : null;
        }

        // A number with no unit counts only if it is the frequency that was given for another map.
        double? OfAnother(double[] numbers, double gigahertz) =>
            numbers.Any(number => Agree(number, gigahertz, FrequencyTolerance))
                ? null
                : numbers.Cast<double?>()
                    .FirstOrDefault(number => stated.Any(other => Agree(number!.Value, other, FrequencyTolerance)));

        // A number that several names share is an nside or a version.
        double[] TellingNumbers(int i) => Array.FindAll(
            FileNames.Candidates(paths[i]),
            number => Agree(number, typed[i].Frequency!.Gigahertz, FrequencyTolerance)
                || (number >= 10 && paths.Count(path => FileNames.Candidates(path).Contains(number)) == 1));

        string Finding(int i, string place, double gigahertz) =>
            Invariant($"{paths[i]}: its {place} says {gigahertz:G6} GHz, but it is taken to be at {typed[i].Frequency}");
    }

    private static Note? Beams(string[] paths, Channel[] typed, MapDescription[] maps, Channel[] inHeaders)
    {
        int[] wrong =
            [.. Enumerable.Range(0, paths.Length).Where(i => typed[i].Beam is { } beam && inHeaders[i].Beam is { } written
            && !Agree(written.Fwhm.Arcminutes, beam.Fwhm.Arcminutes, beam.Lmax is null ? OwnTolerance : TableTolerance))];
        if (wrong.Length > 0)
        {
            bool areDegrees =
                wrong.All(i => Agree(inHeaders[i].Beam!.Fwhm.Degrees, typed[i].Beam!.Fwhm.Arcminutes, FrequencyTolerance));
            return Summarize(
                "beam-conflict",
                wrong.Select(i => (i, (string?)
                    $"{paths[i]}: its header states a beam of {inHeaders[i].Beam}, but it is taken to have {typed[i].Beam}")),
                areDegrees
                    ? "Give the widths in arcminutes, not degrees."
                    : "Give the beams in the order of the maps, or give none.");
        }

        int widest = Enumerable.Range(0, paths.Length).MaxBy(i => typed[i].Beam?.Fwhm.Radians ?? 0);
        double pixel = maps[widest].Grid.PixelSize.Arcminutes;
        return typed[widest].Beam is { Lmax: null, Fwhm.Arcminutes: double arcminutes and > 0 and < SuspectArcminutes }
            && arcminutes < SuspectPixels * pixel && inHeaders[widest].Beam is null
            ? Note.Warning(
                "beam-too-narrow", widest,
                Invariant($"{paths[widest]}: its beam of {arcminutes:G3} arcmin is the widest, yet far below its pixels of ")
                    + Invariant($"{pixel:G3} ")
                    + "arcmin. If the widths are in degrees, multiply them by 60: `Angle.FromArcminutes` takes arcminutes.",
                ("fwhm_arcmin", arcminutes))
            : null;
    }

    private static bool Agree(double first, double second, double tolerance) =>
        Math.Abs(first - second) <= tolerance * Math.Max(first, second);

    private static Note? Summarize(string code, IEnumerable<(int Channel, string? Text)> findings, string remedy) =>
        findings.Where(finding => finding.Text is not null).ToArray() is [var first, .. var others]
            ? Note.Warning(
                code, first.Channel,
                $"{first.Text}{(others is [] ? "" : $", and so on for {others.Length + 1} maps in all")}. {remedy}",
                ("maps", others.Length + 1))
            : null;
}
