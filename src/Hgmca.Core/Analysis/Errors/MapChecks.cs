using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Checks that a map looks like the CMB, which unlike foregrounds is Gaussian and of known amplitude.</summary>
internal static class MapChecks
{
    /// <summary>A check fails on what would happen by chance less often than this.</summary>
    public const double LeastProbability = 1e-3;

    // The checks look at the map at this nside, and need enough pixels for a median.
    private const int SampleNside = 64, FewestSamples = 100;

    // A Gaussian field has 6e-7 of its pixels beyond 5σ.
    private const double OutlierSigmas = 5, MostOutliers = 2e-4;

    // With no beam the CMB has 112 ± 4 µK rms.
    private const double MostMicrokelvin = 160;

    // Up to this multipole a beam hardly matters, so it need not be known. With fewer modes, the dipole takes too many of them.
    private const int LargeScaleLmax = 30, FewestModes = 8;

    // The share of ΛCDM's power that must be there, before sample variance. The real sky has about 0.9 on these scales.
    private const double LeastPower = 0.6;

    /// <param name="maps">A temperature, or the columns of a Stokes map.</param>
    /// <param name="mask">A checked mask of any nside.</param>
    /// <param name="model">The model of the first map; null if it is not built in.</param>
    public static IEnumerable<(bool Passed, string Text)> Of(
        (string Name, HealpixMap Map)[] maps, HealpixMap? mask, SeparationModel? model)
    {
        Pixels[] all = [.. maps.Select(one => Pixels.Of(one.Name, one.Map, mask)).OfType<Pixels>()];
        string where = mask is null ? "" : " unmasked";
        if (all.MaxBy(one => one.Outliers) is { } worst)
        {
            yield return worst.Outliers > MostOutliers
                ? (false, Invariant($"In {worst.Name}, {PrintableText.Round(100 * worst.Outliers)} % of the{where} pixels lie ")
                    + $"beyond {OutlierSigmas} sigma. Foregrounds or noise are left there: mask them.")
                : (true, $"The{where} pixels have no more outliers than a Gaussian sky would.");
        }

        if (all is not [{ Name: not ("Q" or "U") } first, ..]
            || TemperatureUnits.MicrokelvinPer(first.Unit) is not double microkelvin)
        {
            yield break;
        }

        if (first.Sigma * microkelvin > MostMicrokelvin)
        {
            yield return (false, Invariant($"The scatter of {first.Name} is {PrintableText.Round(first.Sigma)} {first.Unit}, ")
                + "far above the CMB's. Foregrounds or noise dominate it, or the unit is wrong.");
        }

        if (PowerIfTooLow(maps[0].Map, microkelvin, mask, model) is double share)
        {
            yield return (false, Invariant($"On large scales {first.Name} has only {PrintableText.Round(100 * share)} % of the ")
                + "CMB's power. The unit is wrong, or wrong gains or beams have cancelled some of the CMB"
                + (model?.OutputBeam is null ? ", or the maps have a beam of several degrees that was not given." : "."));
        }
    }

    // The mean of C_ℓ over ΛCDM's, by modes. A cut moves power to higher ℓ, where it counts for more, so it raises no alarm.
    private static double? PowerIfTooLow(HealpixMap map, double microkelvin, HealpixMap? mask, SeparationModel? model)
    {
        var grid = new HealpixGrid(Math.Min(map.Nside, SampleNside));
        int lmax = Math.Min(Math.Min(LargeScaleLmax, grid.Nside / 2), model?.Bands[^1].Lmax ?? int.MaxValue);
        HealpixMap kept = mask is null ? map.OnGrid(grid) : map.OnGrid(grid).Mask(mask.OnGrid(grid));
        double skyFraction = 1 - ((double)kept.MissingCount / grid.PixelCount);

        double[] beam = (model?.OutputBeam ?? Beam.None).ToWindow(lmax);
        int[] multipoles = [.. Enumerable.Range(0, lmax + 1).Skip(2)];
        double expected = multipoles.Sum(l => ((2 * l) + 1) * Math.Pow(beam[l], 2));
        double modes = skyFraction * expected * expected / multipoles.Sum(l => ((2 * l) + 1) * Math.Pow(beam[l], 4));
        if (!(modes >= FewestModes))
        {
            return null;
        }

        PowerSpectrum theory = StandardCmb.Spectrum(lmax), measured = PowerSpectrum.Of(
            kept.Subtract(kept.FitLeastDipole(mask: null)).Analyze(lmax, AnalysisOptions.Healpy(iterations: 0)).Coefficients);
        double share =
            microkelvin * microkelvin * multipoles.Sum(l => ((2 * l) + 1) * measured[l] / theory[l]) / (skyFraction * expected);
        return ChiSquared.CDF(modes, modes * share / LeastPower) < LeastProbability ? share : null;
    }

    /// <summary>A map's robust rms about its monopole and dipole, and the share of its pixels that lie far beyond that.</summary>
    private sealed record Pixels(string Name, string? Unit, double Sigma, double Outliers)
    {
        public static Pixels? Of(string name, HealpixMap map, HealpixMap? mask)
        {
            var grid = new HealpixGrid(Math.Min(map.Nside, SampleNside));
            HealpixMap sample = HealpixMap.Tabulate(grid, map.Unit, map.Frame, pixel => ValueAt(grid.VectorOf(pixel)));
            if (grid.PixelCount - sample.MissingCount < FewestSamples)
            {
                return null;
            }

            double[] values = Array.FindAll(sample.Subtract(sample.FitLeastDipole(mask: null)).Storage, double.IsFinite);
            double middle = values.Median();
            double[] deviations = Array.ConvertAll(values, value => Math.Abs(value - middle));
            double sigma = RobustScale.DeviationPerMad * deviations.Median();
            return new(name, map.Unit, sigma, (double)deviations.Count(size => size > OutlierSigmas * sigma) / values.Length);

            double ValueAt(SkyVector point) => mask?[mask.Grid.PixelAt(point)] <= 0.5 ? double.NaN : map[map.Grid.PixelAt(point)];
        }
    }
}
