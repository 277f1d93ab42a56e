using static Hgmca.Healpix.MemoryBudget;

namespace Hgmca.Core;

/// <summary>Estimates the most memory that a fit, or the use of a model, holds at one time. The maps are included.</summary>
internal static class JobMemory
{
    // The collector cannot pack large arrays with no gaps.
    private const double CollectorSlack = 1.1;

    /// <summary>For work on the pixels alone.</summary>
    public static double ForPixels(SkyDescription sky) =>
        sky.MapBytes + (sky.IsPacked ? sky.HeldBytes : 0) + 5 * MapBytes(sky.Nside);

    /// <summary>The maps of one of a band's finest scales: by default, of all its channels.</summary>
    public static double ForScale(SkyDescription sky, ChannelBand band, int? maps = null) =>
        (maps ?? band.Channels.Count) * MapBytes(PatchLayout.FinestNside(sky.Nside, band.Lmax));

    /// <summary>The same for work that takes them a strip at a time.</summary>
    public static double ForStrips(SkyDescription sky, ChannelBand band, int? maps = null) =>
        (maps ?? band.Channels.Count) * (double)sizeof(double)
            * HarmonicEngine.StripLength(PatchLayout.FinestNside(sky.Nside, band.Lmax));

    /// <summary>For work that analyses the channels, and then holds what the fit of each band needs, or one scale.</summary>
    public static double ForTransforms(SkyDescription sky, IReadOnlyList<ChannelBand> bands, Func<int, double>? fitOf = null)
    {
        (int lmax, int count) = (bands[^1].Lmax, sky.Maps.Count);
        double analysis = ForAnalysis(sky, lmax);
        double scales = bands.Index().Max(entry => Math.Max(fitOf?.Invoke(entry.Index) ?? 0, ToApply(entry.Item)));
        return ForChannels(sky, lmax) + CollectorSlack * 2 * MapBytes(sky.Nside)
            + Math.Max(analysis, scales + HarmonicEngine.WorkingBytes(sky.Nside, lmax, count));

        double ToApply(ChannelBand band) =>
            ForStrips(sky, band) + ForScale(sky, band, BandWeights.ScalesAtOnce) + 4 * HarmonicBytes(band.Lmax);
    }

    /// <summary>For work that would take some bytes on one of T, E and B, while the others and the result are held.</summary>
    public static double ForStokes(double bytes, PolarizedDescription stokes, int lmax)
    {
        SkyDescription sky = stokes.Polarization;
        double channels = ForChannels(sky, lmax), result = HarmonicBytes(lmax) + MapBytes(sky.Nside);

        // A temperature keeps a second copy of its coefficients, without the compact sources.
        double others = (stokes.FieldCount - 1) * channels + (stokes.Temperature is null ? 0 : ForHarmonics(sky, lmax));

        // The analysis is over before a fit takes its memory.
        double analysis = ForAnalysis(sky, lmax);

        // The models' weights and the tables of pixels. A map for each field matched the peaks of Planck at nside 512 and 1024.
        double tables = stokes.FieldCount * MapBytes(sky.Nside);
        return others + tables + Math.Max(bytes, channels + analysis + result) + (stokes.FieldCount - 2) * result;
    }

    /// <summary>An estimate that was made for one sky, for another of the same channels that may be held differently.</summary>
    public static double WithMapsOf(SkyDescription sky, double bytes, SkyDescription planned) =>
        bytes + CollectorSlack * (sky.HeldBytes - planned.HeldBytes);

    /// <summary>Refuses the work of <see cref="ForStokes"/>.</summary>
    public static void Require(double bytes, PolarizedDescription sky, int lmax) =>
        Require(ForStokes(bytes, sky, lmax), sky.Polarization);

    /// <exception cref="InvalidInputException">The estimate is more than the machine has.</exception>
    public static void Require(double bytes, SkyDescription sky) => MemoryBudget.Require(
        bytes,
        $"This work on {sky.Maps.Count} maps at nside {sky.Nside}",
        "Lower the band limit, downgrade the maps",
        AvailableWithNative);

    /// <summary>Whether the machine has that much.</summary>
    public static bool Allows(double bytes) => bytes <= AvailableWithNative;

    /// <summary>One copy of the channels' coefficients.</summary>
    public static double ForHarmonics(SkyDescription sky, int lmax) =>
        sky.Resolution.ChannelLmax.Sum(last => HarmonicBytes(Math.Min(last, lmax)));

    // The maps of one field and their coefficients.
    private static double ForChannels(SkyDescription sky, int lmax) => CollectorSlack * (sky.HeldBytes + ForHarmonics(sky, lmax));

    // Maps are unpacked, and their holes filled, a pass at a time.
    private static double ForAnalysis(SkyDescription sky, int lmax)
    {
        int maps = Math.Min(sky.Maps.Count, ChannelAnalysis.MapsAtOnce(sky));
        return maps * MapBytes(sky.Nside) + (!QuadratureCorrection.Suits(sky.Nside, lmax)
            ? IterativeAnalysis.WorkingBytes(sky.Nside, lmax, maps)
            : HarmonicEngine.WorkingBytes(sky.Nside, lmax, maps));
    }
}
