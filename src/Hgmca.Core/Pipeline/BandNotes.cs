using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Tells a user what a fit makes of channels that differ in footprint or filter.</summary>
internal static class BandNotes
{
    public static IEnumerable<Note> Of(SkyDescription sky, ChannelBand[] bands)
    {
        if (sky.Footprints is { } footprints)
        {
            IEnumerable<string> regions = footprints.Regions.Zip(
                footprints.Shares, (channels, share) => Invariant($"{channels.Length} channels on {100 * share.Mean():0.#} %"));
            yield return Note.Choice(
                "regions", $"{string.Join(", and ", regions)} of the sky: their footprints differ",
                ("regions", footprints.Regions.Length));
        }

        if (RegionChannels.TransferFrom(sky.Resolution.Lmin) is { } transfer)
        {
            (int first, int whole) = (sky.Resolution.Lmin, transfer.Factors.Length - 1);
            yield return new Note(
                "filtered-result", NoteSeverity.Notice,
                $"no two channels see the multipoles below ell = {first}, so the result lacks them, and is whole from {whole}. Its "
                    + "spectra and r allow for that.").With(("lmin", first), ("whole_from", whole));
        }

        foreach (int channel in Enumerable.Range(0, sky.Maps.Count).Except(bands.SelectMany(band => band.Channels)))
        {
            yield return new(
                "unused-input", NoteSeverity.Notice,
                $"{sky.Maps[channel].Name}: it is not used, since it begins at ell = {sky.Resolution.ChannelLmin[channel]} and the "
                    + $"fit has no use for it after {Math.Min(bands[^1].Lmax, sky.Resolution.ChannelLmax[channel])}.")
            { Channel = channel };
        }
    }

    public static Note CommonFootprint(string obstacle, double skyFraction) => Note.Warning(
        "common-footprint", null,
        Invariant($"{obstacle} cannot use channels that differ in footprint, so the result covers only the {100 * skyFraction:0.#} % ")
            + "of the sky that all share. The GMCA and ILC methods use each channel wherever it observed (`method`).",
        ("sky_fraction", skyFraction));
}
