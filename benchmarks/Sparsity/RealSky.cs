namespace Hgmca.Benchmarks;

/// <summary>
/// WMAP's five maps, then Planck's three and Haslam's, at nside 128 and 1°; and Planck's own results to judge by.
/// </summary>
internal static class RealSky
{
    private static readonly double[] s_gigahertz = [23, 33, 41, 61, 94, 100, 545, 857, 0.408];
    private static readonly string[] s_others = ["planck_100GHz", "planck_545GHz", "planck_857GHz", "haslam_408MHz"];

    public static MultiFrequencySky Read(int channels = 9) => MultiFrequencySky.Read(
        ReferenceSkies.WmapFiles.Concat(s_others.Select(name => ReferenceSkies.PathOf($"real-sky/{name}.fits"))).Take(channels),
        ReferenceSkies.At(s_gigahertz.Take(channels)));

    /// <summary>The rms distance from SMICA, less the monopole and the dipole that fit inside the common mask.</summary>
    public static (double Whole, double Masked) FromSmica(HealpixMap map)
    {
        (HealpixMap smica, HealpixMap mask) =
            (ReferenceSkies.Map("real-sky/smica_half.fits"), ReferenceSkies.Map("real-sky/common_mask.fits"));
        HealpixMap rest = map.WithFrame(smica.Frame).Subtract(smica).RemoveDipole(mask);
        return (rest.StandardDeviation(), rest.Mask(mask).StandardDeviation());
    }

    /// <summary>Radio sources beyond 10° of latitude, matched within half a beam to Planck's catalogue at 30 GHz.</summary>
    /// <returns>How many of its 100 brightest are found, how many are found in all, and how many of those it lacks.</returns>
    public static (int OfBrightest, int Found, int Unmatched) AgainstPlanck(CompactSources sources)
    {
        SourceCatalog planck = SourceCatalog.Read(ReferenceSkies.PathOf("planck-files/COM_PCCS_030_R2.04.fits"));
        SkyDirection[] ours =
            [.. sources.Sources.Where(source => !source.IsDusty).Select(source => source.Position).Where(IsOutside)];
        IEnumerable<SkyDirection> brightest = planck.Positions.Zip(planck.Column("DETFLUX"))
            .OrderByDescending(source => source.Second).Select(source => source.First).Where(IsOutside).Take(100);
        return (brightest.Count(
            position => IsIn(ours, position)), ours.Length, ours.Count(position => !IsIn(planck.Positions, position)));

        static bool IsOutside(SkyDirection position) => Math.Abs(position.Latitude.Degrees) > 10;

        static bool IsIn(IEnumerable<SkyDirection> list, SkyDirection position) =>
            list.Any(other => other.AngleTo(position).Degrees < 0.5);
    }
}
