using Hgmca.Simulation;
using Hgmca.Wavelets;

namespace Hgmca.Benchmarks;

/// <summary>Checks the accuracy targets that are quick enough for CI.</summary>
internal static class AccuracyReport
{
    private static readonly HgmcaOptions s_standard = new() { Depth = 3, Sources = 5 };

    /// <returns>Whether every target is met.</returns>
    public static bool Print()
    {
        var paper = KnownSky.Paper();
        using var remade = ObservedSkies.RemadePaperSky();
        (RmsError error, double worstPixel) = remade.Print("remade paper sky", "");
        HealpixMap byDefault = Separate(paper.Sky);
        List<(string Name, double Result, double Max)> controls = [];

        Checks.Begin();
        bool met = CheckDefault(paper, byDefault, controls) & CheckMethods(paper) & CheckInvariance(paper, byDefault)
            & CheckModelTwo() & CheckWmap() & ScienceChecks.CheckSz(controls)
            & ScienceChecks.CheckMaskedSpectra(paper.Simulation.Mask!, controls) & PolarizationReport.Check()
            & Checks.AtMost("remade paper sky: masked", error.Masked, 3)
            & Checks.AtMost("worst pixel against the CMB's brightest", worstPixel, paper.Simulation.Cmb.Storage.Max(Math.Abs))
            & Checks.AllCaught(controls);
        Console.WriteLine(met ? "\nAll accuracy targets are met." : "\nAn accuracy target is MISSED.");
        return met;
    }

    private static bool CheckDefault(KnownSky paper, HealpixMap byDefault, List<(string, double, double)> controls)
    {
        const double MaxRmse = 1.7, MaxMasked = 0.40, MaxCl = 0.02, MaxCl200 = 0.01;
        (Score clean, Score miscalibrated) = (paper.Scorer.Score(byDefault), paper.Scorer.Score(byDefault.Scale(1.02)));
        controls.AddRange(
            ("the default's map, 2 % too large: rmse", miscalibrated.Rmse.WholeSky, MaxRmse),
            ("masked", miscalibrated.Rmse.Masked!.Value, MaxMasked),
            ("cl", miscalibrated.SpectrumError, MaxCl),
            ("cl200", miscalibrated.SmallScaleSpectrumError!.Value, MaxCl200));

        // The bounds with noise are a tenth above the results. Another draw of it moves them by 1 or 2 %.
        RmsError noisy = Error(KnownSky.NoisyPaper(), new HgmcaOptions());
        HealpixMap offGain = Separate(new(paper.Sky.Maps.Select((map, channel) => channel == 1 ? map.Scale(1.001) : map)));
        return Checks.AtMost("no options: rmse", clean.Rmse.WholeSky, MaxRmse)
            & Checks.AtMost("masked", clean.Rmse.Masked, MaxMasked)
            & Checks.AtMost("cl", clean.SpectrumError, MaxCl)
            & Checks.AtMost("cl200", clean.SmallScaleSpectrumError, MaxCl200)
            & Checks.AtMost("with noise: rmse", noisy.WholeSky, 7.0)
            & Checks.AtMost("masked", noisy.Masked, 2.9)
            & Checks.AtMost("with the gain at 90 GHz off by 0.1 %: masked", paper.Scorer.Score(offGain).Rmse.Masked, 0.5);
    }

    private static bool CheckMethods(KnownSky known)
    {
        Score[] seeds = [.. Enumerable.Range(0, 5).Select(seed => known.Score(known.Fit(s_standard with { Seed = seed })))];
        RmsError gmca = Error(known, new GmcaOptions { Sources = 5 }), wavelet = Error(known, new WaveletIlcOptions());
        double[] byDepth = [.. Enumerable.Range(1, 2).Select(depth => Error(known, s_standard with { Depth = depth }).WholeSky)];
        return Checks.AtMost("HGMCA-3, worst of five seeds: rmse", seeds.Max(score => score.Rmse.WholeSky), 6.0)
            & Checks.AtMost("masked", seeds.Max(score => score.Rmse.Masked), 1.10)
            & Checks.AtMost("cl", seeds.Max(score => score.SpectrumError), 0.14)
            & Checks.AtMost("cl200", seeds.Max(score => score.SmallScaleSpectrumError), 0.06)
            & Checks.AtMost("HGMCA-2 against HGMCA-1: rmse", byDepth[1], byDepth[0])
            & Checks.AtMost("HGMCA-3 against HGMCA-2: rmse", seeds[0].Rmse.WholeSky, byDepth[1])
            & Checks.AtMost("GMCA: rmse", gmca.WholeSky, 8.0)
            & Checks.AtMost("masked", gmca.Masked, 1.45)
            & Checks.AtMost("WavILC: rmse", wavelet.WholeSky, 6.5)
            & Checks.AtMost("masked", wavelet.Masked, 1.85);
    }

    private static bool CheckInvariance(KnownSky known, HealpixMap byDefault)
    {
        HealpixMap truth = known.Simulation.Cmb;
        HealpixMap fromKelvin = Separate(new(known.Sky.Maps.Select(map => map.Scale(1e-6)), known.Sky.Options)).Scale(1e6);
        var wavelets = new WaveletTransform(new ScaleDiscretizedKernels(), truth.Nside);
        HealpixMap roundTrip = wavelets.Synthesize(wavelets.Analyze(truth));
        return Checks.AtMost("effect of maps in K, rms", fromKelvin.Subtract(byDefault).RootMeanSquare(), 0.01)
            & Checks.AtMost("wavelet round trip, rms", roundTrip.Subtract(truth).RootMeanSquare(), 0.01);
    }

    private static bool CheckModelTwo()
    {
        var known = KnownSky.Simulated(ForegroundModel.Model2, seed: 0);
        RmsError deep = Error(known, s_standard with { Depth = 4 }), gmca = Error(known, new GmcaOptions { Sources = 5 });
        return Checks.AtMost("model 2, HGMCA-4 against GMCA: rmse", deep.WholeSky, gmca.WholeSky)
            & Checks.AtMost("masked", deep.Masked, gmca.Masked);
    }

    private static bool CheckWmap()
    {
        var sky = MultiFrequencySky.Read(ReferenceSkies.WmapFiles);
        HealpixMap mask =
            ReferenceSkies.Map("healpy/wmap_temperature_analysis_mask_r9_7yr_v4_udgraded32.fits").Resample(sky.Nside);
        HealpixMap cmb = Separate(sky), ilc = IlcSolver.Fit(sky).Apply(sky);
        return Checks.AtMost($"WMAP: standard deviation (the ILC's is {ilc.StandardDeviation():F1})", cmb.StandardDeviation(), 78)
            & Checks.AtMost("distance from the ILC outside the mask", cmb.Subtract(ilc).Mask(mask).StandardDeviation(), 15);
    }

    private static RmsError Error(KnownSky known, SeparationOptions options) => known.Score(known.Fit(options)).Rmse;

    private static HealpixMap Separate(MultiFrequencySky sky) => HgmcaSolver.Fit(sky).Apply(sky);
}
