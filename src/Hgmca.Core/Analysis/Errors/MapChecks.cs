using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Checks that a map looks like the CMB, which unlike foregrounds is Gaussian and of known amplitude.</summary>
internal static class MapChecks
{
    /// <summary>A check fails on what would happen by chance less often than this.</summary>
    public const double MinProbability = 1e-3;

    // The checks look at the map at this nside, and need enough pixels for a median.
    private const int SampleNside = 64, MinSamples = 100;

    // A Gaussian field has 6e-7 of its pixels beyond 5σ.
    private const double OutlierSigmas = 5, MaxOutliers = 2e-4;

    // With no beam the CMB has 112 ± 4 µK rms. Q and U have 5 µK, and no satellite's noise takes them this high.
    private const double MaxMicrokelvin = 160;

    // With fewer modes, the dipole takes too many of them.
    private const int MinModes = 8;

    // The multipoles whose power is checked, by spin. A beam hardly matters there, so it need not be known. EE begins above the
    // bump of reionisation, whose height is uncertain.
    private const int TemperatureLmax = 30, PolarizationLmin = 16, PolarizationLmax = 64;

    // The fraction of ΛCDM's power that must be there, before sample variance. The real sky has about 0.9 in TT. The limits on EE
    // leave room for another optical depth, for a beam of 2° that was not given, and for residual foregrounds.
    private const double MinTemperaturePower = 0.6, MinPolarizationPower = 0.2, MaxPolarizationPower = 10;

    /// <param name="fields">A scalar map, or Q and U, or both; each with its model if that has weights.</param>
    /// <param name="mask">A checked mask of any nside.</param>
    public static IEnumerable<Note> Of((SeparationModel? Model, HealpixMap[] Maps)[] fields, HealpixMap? mask)
    {
        Pixels[][] samples = [.. fields.Select(field => field.Maps
            .Select((map, i) => Pixels.Of(field.Maps.Length > 1 ? $"{"QU"[i]}" : fields.Length > 1 ? "I" : "the map", map, mask))
            .OfType<Pixels>().ToArray())];
        IEnumerable<Note?> amplitudes = fields.Zip(samples)
            .SelectMany(field => field.Second is [] ? [] : Amplitude(field.First.Model, field.First.Maps, field.Second, mask));
        return amplitudes.Prepend(Outliers(samples.SelectMany(field => field), mask is null ? "" : " unmasked")).OfType<Note>();
    }

    private static Note? Outliers(IEnumerable<Pixels> maps, string where) =>
        maps.MaxBy(map => map.Outliers) is not { } worst ? null : Note.Check(
            "outliers", worst.Outliers <= MaxOutliers,
            worst.Outliers > MaxOutliers
                ? Invariant($"In {worst.Name}, {PrintableText.Round(100 * worst.Outliers)} % of the{where} pixels lie beyond ")
                    + Invariant($"{OutlierSigmas} sigma. Foregrounds or noise are left there: mask them.")
                : $"The{where} pixels have no more outliers than a Gaussian sky would.",
            ("fraction", worst.Outliers));

    private static IEnumerable<Note?> Amplitude(SeparationModel? model, HealpixMap[] maps, Pixels[] samples, HealpixMap? mask)
    {
        // A scalar map of E or B has neither field's spectrum.
        if (TemperatureUnits.MicrokelvinPer(maps[0].Unit) is not double microkelvin
            || (maps.Length == 1 && model?.Record.Field > SkyField.T))
        {
            yield break;
        }

        Pixels widest = samples.MaxBy(map => map.Sigma)!;
        yield return widest.Sigma * microkelvin <= MaxMicrokelvin ? null : Note.Check(
            "scatter-too-high", passed: false,
            Invariant($"The scatter of {widest.Name} is {PrintableText.Round(widest.Sigma)} {maps[0].Unit}, far above the ")
                + "CMB's. Foregrounds or noise dominate it, or the unit is wrong.",
            ("scatter", widest.Sigma));

        if (LargeScales.Of(maps, microkelvin, mask, model) is not { } power)
        {
            yield break;
        }

        string subject = maps.Length > 1 ? "Q and U have" : $"{widest.Name} has";
        double min = maps.Length > 1 ? MinPolarizationPower : MinTemperaturePower;
        yield return ChiSquared.CDF(power.Modes, power.Modes * power.Ratio / min) >= MinProbability ? null : Note.Check(
            "power-too-low", passed: false,
            Invariant($"On large scales {subject} only {PrintableText.Round(100 * power.Ratio)} % of the CMB's power. The unit ")
                + "is wrong, all the maps were filtered (`Channel.Transfer`), or wrong gains or beams have cancelled "
                + "some of the CMB"
                + (model?.OutputBeam is null ? ", or the maps have a beam of several degrees that was not given." : "."),
            ("ratio", power.Ratio));

        // Noise is the same in E and B, so their difference is free of it.
        double excess = power.Ratio - power.RatioOfB,
            chance = Math.Sqrt(2 / power.Modes) * double.Hypot(power.Ratio, power.RatioOfB);
        yield return maps.Length == 1 || excess < MaxPolarizationPower + OutlierSigmas * chance ? null : Note.Check(
            "power-too-high", passed: false,
            Invariant($"On large scales {subject} {PrintableText.Round(excess)} times the CMB's power in E, beyond what B has. ")
                + "The unit is wrong, or foregrounds dominate them.",
            ("ratio", excess));
    }

    /// <summary>The mean of TT or EE over ΛCDM's, by modes; the same of BB over EE; and the number of those modes.</summary>
    /// <remarks>A cut moves TT's power to higher ℓ, where it counts for more, so it raises no alarm.</remarks>
    private sealed record LargeScales(double Ratio, double RatioOfB, double Modes)
    {
        public static LargeScales? Of(HealpixMap[] maps, double microkelvin, HealpixMap? mask, SeparationModel? model)
        {
            (var grid, bool isScalar) = (new HealpixGrid(Math.Min(maps[0].Nside, SampleNside)), maps.Length == 1);
            int lmax = isScalar ? Math.Min(TemperatureLmax, grid.Nside / 2) : Math.Min(PolarizationLmax, grid.Nside);
            lmax = Math.Min(lmax, model?.Bands[^1].Lmax ?? lmax);
            HealpixMap[] kept =
                [.. maps.Select(map => mask is null ? map.OnGrid(grid) : map.OnGrid(grid).Mask(mask.OnGrid(grid)))];
            double skyFraction = 1 - (double)kept[0].MissingCount / grid.PixelCount;
            TransferFunction? transfer = model?.Transfer;
            double[] beam = [.. (model?.OutputBeam ?? Beam.None).ToWindow(lmax).Select((gain, l) => gain * (transfer?[l] ?? 1))];
            int[] multipoles = [.. Enumerable.Range(0, lmax + 1).Skip(isScalar ? ChannelBand.FirstMultipole : PolarizationLmin)];
            double expected = multipoles.Sum(l => (2 * l + 1) * Math.Pow(beam[l], 2));
            double modes = skyFraction * expected * expected / multipoles.Sum(l => (2 * l + 1) * Math.Pow(beam[l], 4));
            if (!(modes >= MinModes))
            {
                return null;
            }

            PowerSpectrum theory = isScalar ? StandardCmb.Spectrum(lmax) : StandardCmb.Spectra(lmax, lensing: 0).EE;
            kept = isScalar ? [kept[0].Subtract(kept[0].FitLeastDipole(mask: null))] : kept;
            double scale = microkelvin * microkelvin / (skyFraction * expected);
            double[] ratios = [.. FieldTransforms.Of(maps.Length).ToHarmonics(kept, lmax, AnalysisOptions.Healpy(0), default)
                .Select(PowerSpectrum.Of).Select(measured => scale * multipoles.Sum(l => (2 * l + 1) * measured[l] / theory[l]))];
            return new(ratios[0], isScalar ? 0 : ratios[1], modes);
        }
    }

    /// <summary>
    /// A map's robust rms about its monopole and dipole, and the fraction of its pixels that lie far beyond that.
    /// </summary>
    private sealed record Pixels(string Name, double Sigma, double Outliers)
    {
        public static Pixels? Of(string name, HealpixMap map, HealpixMap? mask)
        {
            var grid = new HealpixGrid(Math.Min(map.Nside, SampleNside));
            HealpixMap sample = HealpixMap.Tabulate(grid, map.Unit, map.Frame, pixel => ValueAt(grid.VectorOf(pixel)));
            if (grid.PixelCount - sample.MissingCount < MinSamples)
            {
                return null;
            }

            double[] values = Array.FindAll(sample.Subtract(sample.FitLeastDipole(mask: null)).Storage, double.IsFinite);
            double middle = values.Median();
            double[] deviations = Array.ConvertAll(values, value => Math.Abs(value - middle));
            double sigma = RobustScale.DeviationPerMad * deviations.Median();
            return new(name, sigma, (double)deviations.Count(size => size > OutlierSigmas * sigma) / values.Length);

            double ValueAt(SkyVector point) => mask?[mask.Grid.PixelAt(point)] <= 0.5 ? double.NaN : map[map.Grid.PixelAt(point)];
        }
    }
}
