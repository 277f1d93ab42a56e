using static Hgmca.Healpix.MemoryBudget;

namespace Hgmca.Core;

/// <summary>Estimates the most memory that a fit, or the use of a model, holds at one time. The maps are included.</summary>
internal static class JobMemory
{
    // The collector cannot pack large arrays with no gaps.
    private const double CollectorSlack = 1.1;

    /// <summary>For work on the pixels alone.</summary>
    public static double ForPixels(SkyDescription sky) => sky.MapBytes + 5 * MapBytes(sky.Nside);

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

        // Maps with holes are filled a pass at a time.
        double analysis = (QuadratureCorrection.Suits(sky.Nside, lmax)
                ? HarmonicEngine.WorkingBytes(sky.Nside, lmax, count)
                : IterativeAnalysis.WorkingBytes(sky.Nside, lmax, count))
            + Math.Min(count, HarmonicEngine.MapsPerPass) * MapBytes(sky.Nside);
        double scales = bands.Index().Max(entry => Math.Max(fitOf?.Invoke(entry.Index) ?? 0, ToApply(entry.Item)));
        return CollectorSlack * (sky.MapBytes + ForHarmonics(sky, lmax) + 2 * MapBytes(sky.Nside))
            + Math.Max(analysis, scales + HarmonicEngine.WorkingBytes(sky.Nside, lmax, count));

        double ToApply(ChannelBand band) =>
            ForStrips(sky, band) + ForScale(sky, band, BandWeights.ScalesAtOnce) + 4 * HarmonicBytes(band.Lmax);
    }

    /// <summary>Refuses work that would take some bytes on one field, while the others and the result are held.</summary>
    public static void Require(double bytes, PolarizedDescription sky, int lmax)
    {
        SkyDescription own = sky.Polarization;
        double field = own.MapBytes + ForHarmonics(own, lmax) + HarmonicBytes(lmax) + 2 * MapBytes(own.Nside);

        // Spin 2 iterates on the coefficients at every size.
        double spin = SpinEngine.WorkingBytes(lmax, own.Maps.Count)
            + (QuadratureCorrection.Suits(own.Nside, lmax) ? IterativeAnalysis.WorkingBytes(own.Nside, lmax, own.Maps.Count) : 0);
        Require(bytes + CollectorSlack * (sky.FieldCount - 1) * field + spin, own);
    }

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
}
