namespace Hgmca.Core;

/// <summary>Sets channels to zero in the faintest sky. Laws of emission cannot be fitted through offsets.</summary>
internal static class ZeroLevels
{
    // Pixels of 3.7° sample a smoothing of 10°. Finer ones would add only time, and coarser ones blur the faintest places.
    private const int CoarseNside = 16;

    // This fraction of the sky sets the zero levels, and this share any dipoles.
    private const double FaintFraction = 0.05, DipoleFraction = 0.3;

    /// <summary>Whether a sky's monopoles and dipoles are those of its foregrounds.</summary>
    public static bool AreOwn(MultiFrequencySky sky, ChannelOffsets? offsets) =>
        offsets?.AreForeign != true && sky.Options.Remove == default;

    /// <summary>
    /// Changes coefficients that nobody else holds, and gives the levels that they had. Foreign dipoles go too.
    /// </summary>
    /// <remarks>The faintest sky is found by rank, which offsets in the level do not change.</remarks>
    public static Vector<double> Remove(
        HarmonicCoefficients[] channels, bool hasForeignDipole, FitMask mask, CancellationToken cancellation)
    {
        int lmax = Math.Min(2 * CoarseNside, channels.Min(channel => channel.Lmax));
        double[] window = Beam.Gaussian(Angle.FromDegrees(10)).ToWindow(lmax);
        HealpixMap[] coarse = [.. channels.Select(channel => channel.Filter(window).Synthesize(CoarseNside, cancellation))];
        double[] present = mask.On(coarse[0].Grid) ?? [.. coarse[0].Storage.Select(_ => 1.0)];
        HealpixMap faint = Faintest(hasForeignDipole ? [.. coarse.Select(map => map.RemoveDipole())] : coarse, 1);
        if (hasForeignDipole)
        {
            // The dipole is fitted where the sky is faint, which shows only once the dipole is gone.
            for (int round = 0; round < 2; round++)
            {
                faint = Faintest([.. coarse.Select(map => map.Subtract(map.FitLeastDipole(faint)))], DipoleFraction);
            }

            foreach ((int i, HealpixMap dipole) in coarse.Select(map => map.FitLeastDipole(faint)).Index().ToArray())
            {
                dipole.ToHarmonics(lmax: 1, options: null, cancellation)
                    .AddFilteredTo([-1, -1], channels[i].Storage, channels[i].Lmax);
                coarse[i] = coarse[i].Subtract(dipole);
            }
        }

        faint = Faintest(coarse, FaintFraction);
        Vector<double> levels = CreateVector.DenseOfEnumerable(coarse.Select(map => map.Mask(faint).Mean()));
        foreach ((HarmonicCoefficients channel, double level) in channels.Zip(levels))
        {
            channel.Storage[0] -= Math.Sqrt(4 * Math.PI) * level;
        }

        return levels;

        HealpixMap Faintest(HealpixMap[] maps, double fraction)
        {
            double[] scales = [.. maps.Select(map => 1 / Math.Max(double.Epsilon, map.StandardDeviation()))];
            int[] ranked = PatchTree.Ranked(
                present, pixel => present[pixel] * maps.Zip(scales, (map, scale) => scale * map[pixel]).Sum());
            double[] chosen = new double[present.Length];
            Array.ForEach(ranked[..(int)Math.Ceiling(fraction * ranked.Length)], pixel => chosen[pixel] = 1);
            return maps[0].WithStorage(chosen).WithUnit(null);
        }
    }
}
