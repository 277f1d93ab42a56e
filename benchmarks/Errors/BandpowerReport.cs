using Hgmca.Simulation;
using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Prints how the stated errors of binned spectra compare with their scatter, for docs/methods/errors.md.</summary>
internal sealed class BandpowerReport(int seed, int skies)
{
    private const int Nside = 128, Lmax = 256;
    private const double MaxOffset = 0.15, MaxPureScatter = 1.5;

    // The controls state errors that are too large or too small by this factor.
    private const double WrongFactor = 1.25;

    private static readonly Beam s_beam = Beam.Gaussian(Angle.FromArcminutes(60));
    private static readonly PolarizedSpectra s_theory = StandardCmb.Spectra(3 * Nside - 1, lensing: 1);

    private readonly List<(string Name, double Result, double Max)> _checks = [], _controls = [];

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        HealpixMap galactic = ReferenceSkies.Map("paper-sky/mask.fits").OnGrid(new(Nside));
        galactic = galactic.WithStorage([.. galactic.Storage.Select(Math.Floor)]).WithFrame(CoordinateFrame.Unknown);
        HealpixMap patch = Cap(0.02);
        Markdown.Table($"over {skies} skies", "spectrum", "stated error over the scatter", "χ² for each bin");
        foreach (bool pure in (bool[])[false, true])
        {
            Rows("a Galactic mask", galactic.Apodize(Angle.FromDegrees(3)), MultipoleBin.Even(2, Lmax, 20), pure);
            Rows("2 % of the sky, from ℓ = 30", patch.Apodize(Angle.FromDegrees(5)), MultipoleBin.Even(30, Lmax, 36), pure);
        }

        PrintPurity();
        PrintRealSky();
        return Checks.AllMet(_checks) & Checks.AllCaught(_controls);
    }

    private static HealpixMap Cap(double fraction) => Scans
        .Cap(Nside, SkyDirection.FromDegrees(40, -55), Angle.FromRadians(Math.Acos(1 - 2 * fraction)))
            .WithFrame(CoordinateFrame.Unknown);

    private StokesMap Draw(int index, double microkelvinArcminutes, bool withE = true)
    {
        int skySeed = KeyedRandom.Seed(seed, 0, index);
        HarmonicCoefficients[] fields = s_theory.Draw(skySeed).Fields;
        double[] window = s_beam.ForPolarization().ToWindow(s_theory.Lmax);
        StokesMap sky = new PolarizedHarmonics(
            fields[0].Filter(s_beam.ToWindow(s_theory.Lmax)), fields[1].Filter(withE ? window : new double[window.Length]),
            fields[2].Filter(window)).Synthesize(Nside);
        double deviation = GaussianNoise.PerPixel(microkelvinArcminutes, Nside);
        return StokesMap.Of([.. sky.Columns.Select((map, column) =>
            map.Add(map.WithStorage(GaussianNoise.Draw(Nside, KeyedRandom.Seed(skySeed, 1, column), deviation))))]);
    }

    private void Rows(string name, HealpixMap mask, MultipoleBin[] bins, bool pure)
    {
        var estimator = new PolarizedMasterEstimator(
            mask, new() { BinEdges = [.. bins.Select(bin => bin.Lmin), Lmax + 1], Beam = s_beam, PureB = pure });
        Bandpowers[] all = [.. Enumerable.Range(0, skies).Select(i => estimator.Measure(Draw(i, microkelvinArcminutes: 2)))];
        var white = new PowerSpectrum([.. Enumerable.Repeat(Math.Pow(Angle.FromArcminutes(2).Radians, 2), s_theory.Lmax + 1)]);
        all = Array.ConvertAll(
            all, measured => measured.LessNoise(Enum.GetValues<SkyField>().ToDictionary(field => field, _ => white)));
        var misstated = new List<(double Error, double ChiSquared)>();
        foreach (string spectrum in all[0].Names.Where(fields => !pure || fields.Contains('B')))
        {
            double[] ratios = [.. estimator.Bins.Select((_, bin) =>
                all.Average(measured => measured.Errors(spectrum)[bin])
                / all.Select(measured => measured[spectrum].Dl[bin]).StandardDeviation())];
            double chiSquared =
                all.Average(measured => measured.CompareWith(spectrum, s_theory.ByName).ChiSquared) / ratios.Length;
            string label = pure ? $"{spectrum}, pure" : spectrum;
            Markdown.Row(name, label, $"{ratios.Min():F2} to {ratios.Max():F2}", $"{chiSquared:F2}");
            (double errorOffset, double chiSquaredOffset) = Offsets(factor: 1);
            _checks.AddRange(
                ($"{name}, {label}: the worst bin's error is off by", errorOffset, MaxOffset),
                ("and χ² by", chiSquaredOffset, MaxOffset));
            misstated.AddRange(Offsets(WrongFactor), Offsets(1 / WrongFactor));

            (double, double) Offsets(double factor) =>
                (ratios.Max(ratio => Math.Abs(factor * ratio - 1)), Math.Abs(chiSquared / (factor * factor) - 1));
        }

        string control = $"{name}{(pure ? ", pure" : "")}, errors wrong by a factor of {WrongFactor}";
        _controls.AddRange(
            ($"{control}: the worst bin's is off by at least", misstated.Min(offsets => offsets.Error), MaxOffset),
            ("and χ² by", misstated.Min(offsets => offsets.ChiSquared), MaxOffset));
    }

    private void PrintPurity()
    {
        Markdown.Table("BB on a tenth of the sky", "scatter over that with no E: first bin", "worst bin");
        foreach (bool pure in (bool[])[false, true])
        {
            var estimator = new PolarizedMasterEstimator(
                Cap(0.1).Apodize(Angle.FromDegrees(5)), new() { Lmax = Lmax, Beam = s_beam, PureB = pure });
            double[] ratios = [.. Scatter(withE: true).Zip(Scatter(withE: false), (with, without) => with / without)];
            string kind = pure ? "pure" : "plain";
            Markdown.Row(kind, $"{ratios[0]:F2}", $"{ratios.Max():F2}");
            (pure ? _checks : _controls).Add(($"{kind} B's scatter over that with no E", ratios.Max(), MaxPureScatter));

            IEnumerable<double> Scatter(bool withE)
            {
                BinnedSpectrum[] all =
                    [.. Enumerable.Range(0, skies / 4).Select(i => estimator.Estimate(Draw(i, 0, withE).WithoutI).BB)];
                return estimator.Bins.Select((_, bin) => all.Select(binned => binned.Dl[bin]).StandardDeviation());
            }
        }
    }

    private void PrintRealSky()
    {
        (MultiFrequencySky sky, HealpixMap mask) = (RealSky.Read(8), ReferenceSkies.Map("real-sky/common_mask.fits"));
        var estimator = new MasterEstimator(
            mask.Apodize(Angle.FromDegrees(1)),
            new() { BinEdges = [.. Enumerable.Range(0, 12).Select(i => 30 + 20 * i)], Beam = s_beam, PixelWindow = true });
        Bandpowers ours = CleanedSpectra.Of(HgmcaSolver.Fit(sky), sky, estimator);
        Markdown.Table("eight real channels, from ℓ = 30 to 249, against", "χ²", "bins", "mean ratio");

        // Planck measured the same sky, so it must agree better than errors that hold the cosmic variance allow.
        Row("Planck's measured spectrum", "TT-full_R3.01", maxChiSquared: 1);
        Row("Planck's best fit", "base-plikHM-TTTEEE-lowl-lowE-lensing-minimum-theory_R3.01", maxChiSquared: 2);

        void Row(string name, string file, double maxChiSquared)
        {
            IReadOnlyDictionary<string, PowerSpectrum> theory =
                Bandpowers.ReadTheory(ReferenceSkies.PathOf($"planck-files/COM_PowerSpect_CMB-{file}.txt"));
            var raised = new PowerSpectrum([.. theory["TT"].Values.ToArray().Select(power => 1.1 * power)]);
            TheoryFit fit = ours.CompareWith("TT", theory);
            TheoryFit misfit = ours.CompareWith("TT", new Dictionary<string, PowerSpectrum> { ["TT"] = raised });
            double ratio = ours["TT"].Dl.Zip(fit.Expected.Dl, (measured, theirs) => measured / theirs).Average();
            Markdown.Row(name, $"{fit.ChiSquared:F1}", $"{fit.DegreesOfFreedom}", $"{ratio:F3}");
            _checks.Add(($"χ² for each bin against {name}", fit.ChiSquared / fit.DegreesOfFreedom, maxChiSquared));
            _controls.Add(($"χ² against 1.1 times {name}", misfit.ChiSquared / misfit.DegreesOfFreedom, maxChiSquared));
        }
    }
}
