namespace Hgmca.Benchmarks;

/// <summary>Compares the spectra of inpainted skies with those of the whole ones, and counts a draw's transforms.</summary>
internal static class InpaintingReport
{
    private const int Nside = 64, CostNside = 256;

    // A bin is biased if it is off by this fraction and by three of its errors besides.
    private const double MaxBias = 0.02, MaxPairs = 150;

    private static readonly int[] s_edges = [2, 10, 20, 40, 64, 96, 128, 2 * Nside + 16];
    private static readonly string[] s_names = ["TT", "EE", "BB", "TE"];

    /// <returns>Whether the targets are met.</returns>
    public static bool Print(int firstSeed, int draws)
    {
        List<(string Name, double Result, double Max)> checks = [];
        foreach ((string name, double noise) in new[] { ("no noise", 0.0), ("5 µK·arcmin", 5) })
        {
            Markdown.Table(
                $"{name}: inpainted over whole, {draws} skies",
                [.. s_edges.Zip(s_edges[1..], (first, end) => $"ℓ {first}–{end - 1}")]);
            (PolarizedSpectra Whole, PolarizedSpectra Filled)[] skies =
                [.. Enumerable.Range(firstSeed, draws).Select(seed => Measure(seed, noise))];
            foreach (string spectrum in s_names)
            {
                (double Bias, double Error)[] bins =
                    [.. s_edges.Zip(s_edges[1..], (first, end) => BiasOf(skies, spectrum, first, end))];
                Markdown.Row(spectrum, [.. bins.Select(bin => $"{1 + bin.Bias:F3} ± {bin.Error:F3}")]);
                double worst = bins.Max(bin => Math.Abs(bin.Bias) - 3 * bin.Error);
                checks.Add(($"{name}: {spectrum}'s bias beyond 3σ", worst, MaxBias));
            }
        }

        StokesMap sky = Sky(CostNside, firstSeed, noise: 0);
        HealpixMap mask = Mask(CostNside);
        checks.Add(($"pairs of transforms for T at nside {CostNside}", Pairs(() => sky.I!.InpaintGaussian(mask), 1), MaxPairs));
        checks.Add(("the same for I, Q and U", Pairs(() => sky.InpaintGaussian(mask), 3), MaxPairs));
        return Checks.AllMet(checks);
    }

    private static (PolarizedSpectra, PolarizedSpectra) Measure(int seed, double noise)
    {
        StokesMap sky = Sky(Nside, seed, noise), filled = sky.InpaintGaussian(Mask(Nside), new() { Seed = seed }).Map;
        return (sky.Analyze().Coefficients.Spectra(), filled.Analyze().Coefficients.Spectra());
    }

    // Each multipole is weighed by its mean in the whole skies. TE, which has zeros, is regressed on that mean.
    private static (double Bias, double Error) BiasOf(
        (PolarizedSpectra Whole, PolarizedSpectra Filled)[] skies, string name, int first, int end)
    {
        int[] multipoles = [.. Enumerable.Range(first, end - first)];
        double[] weights =
            [.. multipoles.Select(l => name == "TE" ? Mean("TE", l) / (Mean("TT", l) * Mean("EE", l)) : 1 / Mean(name, l))];
        double scale = skies.Average(sky => Band(sky.Whole));
        double[] changes = [.. skies.Select(sky => (Band(sky.Filled) - Band(sky.Whole)) / scale)];
        double bias = changes.Average();
        return (bias, Math.Sqrt(changes.Sum(change => Math.Pow(change - bias, 2)) / (skies.Length * (skies.Length - 1.0))));

        double Mean(string spectrum, int l) => skies.Average(sky => sky.Whole.ByName[spectrum][l]);

        double Band(PolarizedSpectra spectra) => multipoles.Zip(weights, (l, weight) => weight * spectra.ByName[name][l]).Sum();
    }

    private static double Pairs(Func<object> inpaint, int maps)
    {
        using var tally = new TransformTally();
        inpaint();
        return tally.Counts.Where(count => count.Key.Nside == CostNside).Sum(count => count.Value) / (2.0 * maps);
    }

    // The lensed CMB under a beam of three pixels.
    private static StokesMap Sky(int nside, int seed, double noise)
    {
        var grid = new HealpixGrid(nside);
        var normals = new NormalStream(~seed);
        double deviation = noise / grid.PixelSize.Arcminutes;
        var beam = Beam.Gaussian(Angle.FromRadians(3 * grid.PixelSize.Radians));
        return StandardCmb.Spectra(3 * nside - 1, lensing: 1).Draw(seed).Smooth(beam).Synthesize(nside)
            .Select(map => new([.. map.Values.ToArray().Select(value => value + deviation * normals.Next())]));
    }

    // A Galactic cut that widens towards the centre, and holes of 1 to 3.5 pixels in radius. It keeps 78 % of the sky.
    private static HealpixMap Mask(int nside)
    {
        (var grid, var random) = (new HealpixGrid(nside), new Random(1));
        double[] kept =
        [
            .. Enumerable.Range(0, (int)grid.PixelCount).Select(pixel => grid.VectorOf(pixel))
                .Select(point => Math.Abs(point.Z) > 0.2 + 0.1 * point.X ? 1.0 : 0),
        ];
        for (int hole = 0; hole < nside * nside / 50; hole++)
        {
            SkyDirection center = grid.DirectionOf(random.Next(kept.Length));
            var radius = Angle.FromRadians((1 + 2.5 * random.NextDouble()) * grid.PixelSize.Radians);
            Array.ForEach(grid.QueryDisc(center, radius), pixel => kept[pixel] = 0);
        }

        return new(kept);
    }
}
