using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Checks the constraints of the ILC methods, and the spectra of a masked sky.</summary>
internal static class ScienceChecks
{
    private const int Realizations = 100;

    /// <summary>Clusters in a Planck sky with beams and noise, through every ILC. Each figure is the worst of the five.</summary>
    public static bool CheckSz()
    {
        var options =
            new SimulationOptions { Nside = 128, Instrument = Instrument.Planck, ExtraForegrounds = [SzClusters.Draw(128)] };
        var simulation = SimulatedSky.Simulate(options);
        MultiFrequencySky sky = simulation.ToSky(), clusters = new(simulation.Component("sz"));

        // The first channel has the widest beam, which is that of the results.
        HealpixMap y = clusters.Maps[0].Scale(1 / EmissionSpectrum.ThermalSz.ResponseAt(Instrument.Planck.Channels[0].Frequency));
        ConstrainedOptions[] methods =
        [
            new IlcOptions(), new WaveletIlcOptions(), new HarmonicIlcOptions(), new NeedletIlcOptions(),
            new HierarchicalIlcOptions(),
        ];
        ISeparationModel[] keeping = [.. methods.Select(method => Fit(method with { Preserved = EmissionSpectrum.ThermalSz }))];
        ISeparationModel[] nulling = [.. methods.Select(method => Fit(method with { Nulled = [EmissionSpectrum.ThermalSz] }))];
        double alone = keeping.Max(model => Difference(model.Apply(clusters)));
        double slope = keeping.Max(model => SlopeError(model.Apply(sky)));
        double left = nulling.Max(model => model.Apply(clusters).RootMeanSquare()) / clusters.Maps[0].RootMeanSquare();
        return Checks.AtMost("SZ alone through a y model: relative error", alone, 1e-5)
            & Checks.AtMost("the y map's slope against the true y, less 1", slope, 0.05)
            & Checks.AtMost("SZ left in a CMB map that nulls it, over that at 30 GHz", left, 1e-6);

        ISeparationModel Fit(SeparationOptions method) => method.CreateSolver().Fit(sky);

        double Difference(HealpixMap map) => map.WithUnit(y.Unit).Subtract(y).RootMeanSquare() / y.RootMeanSquare();

        double SlopeError(HealpixMap map)
        {
            double[] truth = y.Mask(simulation.Mask!).RemoveMonopole().FillMissing(0).Storage;
            return Math.Abs(truth.Zip(map.Storage, (a, b) => a * b).Sum() / truth.Sum(value => value * value) - 1);
        }
    }

    /// <summary>CMB skies with a beam and a pixel window, under a Galactic mask with a taper of 2°.</summary>
    public static bool CheckMaskedSpectra(HealpixMap mask)
    {
        int lmax = 3 * mask.Nside - 1;
        PowerSpectrum theory = StandardCmb.Spectrum(lmax);
        var options = new MasterOptions { Beam = Beam.Gaussian(Angle.FromArcminutes(30)), PixelWindow = true };
        var estimator = new MasterEstimator(mask.Apodize(Angle.FromDegrees(2)), options);
        double[] smoothing = [.. options.Beam.ToWindow(lmax).Zip(Beam.PixelWindow(mask.Nside).ToWindow(lmax), (a, b) => a * b)];
        BinnedSpectrum[] estimates =
        [
            .. Enumerable.Range(0, Realizations)
                .Select(seed => estimator.Estimate(theory.Draw(seed).Filter(smoothing).Synthesize(mask.Nside))),
        ];

        // Against the plain mean of D_ℓ in each bin, which owes nothing to the estimator.
        double[] pulls = [.. estimator.Bins.Select((bin, i) =>
        {
            double mean = estimates.Average(spectrum => spectrum.Dl[i]);
            double variance = estimates.Sum(spectrum => Math.Pow(spectrum.Dl[i] - mean, 2)) / (Realizations - 1);
            return (mean - bin.Multipoles.Average(theory.Dl)) / Math.Sqrt(variance / Realizations);
        })];
        return Checks.AtMost(
            $"masked spectra: largest bias of {pulls.Length} bins, in errors of the mean", pulls.Max(Math.Abs), 3.5)
            & Checks.AtMost("χ² of the biases, for each bin", pulls.Average(pull => pull * pull), 1.8);
    }
}
