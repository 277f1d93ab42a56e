using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Tells a user what a fit makes of channels that differ in footprint or filter.</summary>
internal static class BandNotes
{
    public static IEnumerable<Note> Of(SkyDescription sky, ChannelBand[] bands)
    {
        if (sky.Footprints is { } footprints)
        {
            foreach ((int region, int[] channels) in footprints.Regions.Index())
            {
                (double area, int? start) =
                    (footprints.Fractions[region].Mean(), Array.Find(bands, band => band.Region == region)?.Lmin);
                string place = Invariant($"the {channels.Length} channels that cover {100 * area:0.#} % of the sky");
                string choice =
                    start is null ? $"no weights of their own for {place}: they would not beat those of the wider channels"
                    : start <= bands[0].Lmin ? $"weights of their own for {place}: the footprints differ"
                    : $"weights of their own for {place}, from ell = {start}: there they beat the wider channels";
                yield return Note.Choice(
                    "region", choice, ("region", region), ("sky_fraction", area), ("lmin", start ?? double.NaN));
            }
        }

        if (RegionChannels.TransferFrom(sky.Resolution.Lmin) is { } transfer)
        {
            (int first, int whole) = (sky.Resolution.Lmin, transfer.Factors.Length - 1);
            yield return new Note(
                "filtered-result", NoteSeverity.Notice,
                $"no two channels see the multipoles below ell = {first}, so the result lacks them, and is whole from {whole}. "
                    + "Its spectra and r allow for that.").With(("lmin", first), ("whole_from", whole));
        }

        IEnumerable<int> used = bands.SelectMany(band => band.Channels);
        if (Enumerable.Range(0, sky.Maps.Count).Except(used).ToArray() is [int unused, .. var more])
        {
            string names = sky.Maps[unused].Name + (more is [] ? "" : $" and {more.Length} more");
            yield return new(
                "unused-input", NoteSeverity.Notice,
                $"{names}: not used, since the other channels do as well at every multipole of the fit, up to {bands[^1].Lmax}.")
            { Channel = unused };
        }
    }

    public static Note CommonFootprint(string obstacle, double skyFraction) => Note.Warning(
        "common-footprint", null,
        Invariant($"{obstacle} cannot use channels that differ in footprint, so the result has only the {100 * skyFraction:0.#}")
            + " % of the sky that all share. The GMCA and ILC methods use each channel wherever it observed (`method`).",
        ("sky_fraction", skyFraction));
}
