using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>The whitened moments of some channels in the patches of one region of the sky, in one bin of ℓ.</summary>
/// <remarks>
/// The bins are cosines in ln ℓ, whose squares add up to 1. Only covariances are wanted, so each bin is sampled with about as
/// many pixels as it has modes, and all of them together cost about one synthesis of each channel.
/// </remarks>
/// <param name="Scale">The bin.</param>
/// <param name="Channels">The channels that carry all of it, by their places in the sky.</param>
/// <param name="Moments">Those of each channel's first component, and then of any second.</param>
/// <param name="Coverage">See <see cref="FitMask.Coverage"/>.</param>
internal sealed record BinPatches(PatchedScale Scale, int[] Channels, MomentTable Moments, double[] Coverage)
{
    /// <summary>The independent modes of a whole sky.</summary>
    public double Modes => Math.Min(Scale.Modes, Scale.PixelCount);

    /// <summary>Measures the used channels of a sky.</summary>
    /// <param name="regions">Some or all of its regions.</param>
    /// <param name="components">The coefficients of all its channels: of T or E, or of E and of B.</param>
    /// <param name="used">The channels to take.</param>
    /// <param name="windowsUpTo">The bins' windows for a band limit, such as <see cref="Spaced"/>.</param>
    /// <param name="mask">The fit's.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>For each region, its bins from the lowest. They share their patches.</returns>
    public static IEnumerable<BinPatches[]> Measure(
        IEnumerable<RegionChannels> regions, IReadOnlyList<HarmonicCoefficients>[] components, int[] used,
        Func<int, double[][]> windowsUpTo, FitMask mask, CancellationToken cancellation) => regions
        .Select(region => region with
        {
            Channels = [.. region.Channels.Intersect(used)],
            Lasts = [.. region.Lasts.Zip(components[0], (last, alm) => Math.Min(last, alm.Lmax))],
        })
        .Where(region => region.Channels.Length > 1)
        .Select(region => InRegion(region, components, windowsUpTo, mask.For(region.Channels, region.Index), cancellation))
        .Where(bins => bins is not []);

    /// <summary>Windows whose centres are a ratio apart, down from the band limit.</summary>
    public static Func<int, double[][]> Spaced(double ratio) => lmax =>
    [
        .. Enumerable.Range(1, int.MaxValue - 1).Select(step => (lmax + 1) / Math.Pow(ratio, step))
            .TakeWhile(peak => peak / ratio > FirstBinMultipole).Reverse().Select(peak => Window(peak, ratio, lmax)),
    ];

    /// <summary>A cosine in ln ℓ that ends a ratio away from its peak on each side.</summary>
    public static double[] Window(double peak, double ratio, int lmax) =>
    [
        .. Enumerable.Range(0, Math.Min(lmax, (int)(peak * ratio)) + 1)
            .Select(l => l * ratio > peak ? Math.Max(0, double.CosPi(Math.Log(l / peak, ratio) / 2)) : 0),
    ];

    public static double[] ModesOf(ReadOnlySpan<double> window) => [.. window.ToArray().Select((h, l) => (2 * l + 1) * h * h)];

    private static BinPatches[] InRegion(
        RegionChannels region, IReadOnlyList<HarmonicCoefficients>[] components, Func<int, double[][]> windowsUpTo,
        FitMask mask, CancellationToken cancellation)
    {
        (double[] Window, int[] Channels)[] bins =
        [
            .. from window in windowsUpTo(region.Lmax)
               let first = Array.FindIndex(window, value => value > 0)
               let channels =
                   Array.FindAll(region.Channels, i => region.Firsts[i] <= first && region.Lasts[i] >= window.Length - 1)
               where channels.Length > 1 && mask.SkyFraction > 0
               select (window, channels),
        ];
        if (bins is [])
        {
            return [];
        }

        int patchNside = PatchNside(ModesOf(bins[^1].Window).Sum(), region.Channels.Length, mask.SkyFraction);
        double[] power = FaintestPower(region, components[0]);
        return Array.ConvertAll(bins, bin =>
        {
            var scale = new PatchedScale(
                new(bin.Window, Math.Max(2 * patchNside, PatchLayout.SamplingNside(bin.Window.Length))),
                PatchTree.LevelWith(12 * patchNside * patchNside));
            double floor = power.Take(bin.Window.Length).Where((_, l) => bin.Window[l] > 0).Max() / MaxWhitening;
            using var synthesis = new ScaleSynthesis([.. components.SelectMany(_ => bin.Channels, (all, i) => all[i])], [scale]);
            MomentTable moments = PatchMoments.OfScale(synthesis.Strips(scale, Whitening, mask, cancellation));
            return new BinPatches(scale, bin.Channels, moments, mask.Coverage(scale));

            double Whitening(int l) => floor > 0 ? (l + 1) / Math.Sqrt(Math.Max(power[l], floor)) : 0;
        });
    }

    private static int PatchNside(double finestModes, int channels, double skyFraction)
    {
        double max = Math.Min(MaxPatches / skyFraction, finestModes / Math.Max(MinModesPerPatch, 4 * channels));
        return 1 << int.Log2((int)Math.Clamp(Math.Sqrt(max / 12), 1, FinestPatchNside));
    }

    // (ℓ + 1)²·C_ℓ of the faintest channel stands for the CMB's. It is nearly flat, so it is averaged over ℓ ± (4 + 5 %).
    private static double[] FaintestPower(RegionChannels region, IReadOnlyList<HarmonicCoefficients> channels)
    {
        PowerSpectrum[] spectra =
            ParallelLoop.Select(region.Channels.Length, i => PowerSpectrum.Of(channels[region.Channels[i]]));
        double[] min = new double[spectra.Max(spectrum => spectrum.Lmax) + 1];
        Array.Fill(min, double.MaxValue);
        foreach ((int channel, PowerSpectrum spectrum) in region.Channels.Zip(spectra))
        {
            for (int l = region.Firsts[channel]; l <= spectrum.Lmax; l++)
            {
                min[l] = Math.Min(min[l], (l + 1.0) * (l + 1) * spectrum[l]);
            }
        }

        int first = Math.Max(ChannelBand.FirstMultipole, region.Lmin);
        return [.. min.Select((_, l) => Math.Max(l, first - 4))
            .Select(l => min[Math.Max(first, l - 4 - l / 20)..Math.Min(min.Length, l + 5 + l / 20)].Average())];
    }
}
