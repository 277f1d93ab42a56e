using Hgmca.Wavelets;

namespace Hgmca.Benchmarks;

/// <summary>Prints the tables of docs/accuracy.md.</summary>
internal static class AccuracyReport
{
    private static readonly Score s_target = new(6.0, 1.10, 0.14, 0.06);

    /// <returns>Whether every target is met.</returns>
    public static bool Print()
    {
        bool met = PrintPaperSky() & PrintWmap();
        Console.WriteLine(met ? "All accuracy targets are met." : "An accuracy target is MISSED.");
        return met;
    }

    private static bool PrintPaperSky()
    {
        var sky = MultiFrequencySky.Read(ReferenceSkies.PaperSkyFiles);
        HealpixMap truth = ReferenceSkies.Map("paper-sky/cmb_truth.fits"), mask = ReferenceSkies.Map("paper-sky/mask.fits");
        var standard = new HgmcaOptions { Depth = 3, Sources = 5 };

        Console.WriteLine($"| paper sky | rmse | masked | cl | cl200 | sweeps |\n| --- | --- | --- | --- | --- | --- |");
        Console.WriteLine($"| target for depth 3, five sources | {s_target} | |");
        Score[] seeds =
            [.. Enumerable.Range(0, 5).Select(seed => Row($"depth 3, five sources, seed {seed}", standard with { Seed = seed }))];
        Array.ForEach([0, 1, 2, 4], depth => Row($"depth {depth}", standard with { Depth = depth }));
        Row("masked region halved", standard with { Mask = mask });
        Row("seven sources", standard with { Sources = 7 });
        Row("seven sources, depth 0", standard with { Sources = 7, Depth = 0 });
        Row("no refit", standard with { Refit = false, MaxSweeps = 200 });
        Row("paper preset", HgmcaOptions.Paper(sweeps: 1000));

        var inKelvin = new MultiFrequencySky(sky.Maps.Select(map => map.Scale(1e-6)));
        double unitEffect = Score.Rms(Score.Difference(Separate(inKelvin).Scale(1e6), Separate(sky)));
        var wavelets = new WaveletTransform(new ScaleDiscretizedKernels(), truth.Nside);
        double roundTrip = Score.Rms(Score.Difference(wavelets.Synthesize(wavelets.Analyze(truth)), truth));
        Console.WriteLine($"\nThe same maps in K change the result by {unitEffect:G2} uK rms (target 0.01).");
        Console.WriteLine($"A wavelet round trip of the true CMB errs by {roundTrip:G2} uK rms (target 0.01).\n");
        return seeds.All(score => score.IsWithin(s_target)) && unitEffect < 0.01 && roundTrip < 0.01;

        Score Row(string name, HgmcaOptions options)
        {
            HgmcaModel model = HgmcaSolver.Fit(sky, options);
            var score = Score.Of(model.Apply(sky), truth, mask);
            Console.WriteLine($"| {name} | {score} | {model.Convergence.Sweeps} |");
            return score;
        }
    }

    private static bool PrintWmap()
    {
        // The whole-sky minimum-variance weights of these five maps.
        double[] ilcWeights = [0.0173, -0.1260, -0.6587, 1.8538, -0.0865];
        var sky = MultiFrequencySky.Read(ReferenceSkies.WmapFiles);
        HealpixMap mask = ReferenceSkies.Map("healpy/wmap_temperature_analysis_mask_r9_7yr_v4_udgraded32.fits")
            .Resample(sky.Nside);
        HealpixMap cmb = Separate(sky);
        var ilc = new HealpixMap([.. Enumerable.Range(0, cmb.Values.Length)
            .Select(pixel => sky.Maps.Zip(ilcWeights, (map, weight) => weight * map[pixel]).Sum())]);

        double distance = Score.Difference(cmb, ilc).Mask(mask).StandardDeviation();
        Console.WriteLine(
            $"WMAP: standard deviation {cmb.StandardDeviation():F1} uK (target 78; plain ILC {ilc.StandardDeviation():F1}).");
        Console.WriteLine($"WMAP: {distance:F1} uK rms from the plain ILC outside the mask (target 15).");
        return cmb.StandardDeviation() <= 78 && distance <= 15;
    }

    private static HealpixMap Separate(MultiFrequencySky sky) => HgmcaSolver.Fit(sky).Apply(sky);
}
