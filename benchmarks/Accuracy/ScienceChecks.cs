using Hgmca.Simulation;
using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Checks the constraints of the ILC methods, and the spectra of a masked sky.</summary>
internal static class ScienceChecks
{
    private const int Realizations = 100;
    private const double MaxSlopeError = 0.01, MaxSzLeft = 1e-6;

    // For 25 unbiased bins, chance exceeds each of these once or twice in a hundred times.
    private const double MaxPull = 3.5, MaxChiSquared = 1.8;

    /// <summary>Clusters in a Planck sky with beams and noise, through every ILC. Each figure is the worst of the five.</summary>
    public static bool CheckSz(List<(string, double, double)> controls)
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
        double left = nulling.Max(SzLeft);
        controls.AddRange(
            ("a y map that is 3 % too small: its slope, less 1", SlopeError(keeping[0].Apply(sky).Scale(0.97)), MaxSlopeError),
            ("SZ left in a CMB map that does not null it", SzLeft(Fit(methods[0])), MaxSzLeft));
        return Checks.AtMost("SZ alone through a y model: relative error", alone, 1e-5)
            & Checks.AtMost("the y map's slope against the true y, less 1", slope, MaxSlopeError)
            & Checks.AtMost("SZ left in a CMB map that nulls it, over that at 30 GHz", left, MaxSzLeft);

        ISeparationModel Fit(SeparationOptions method) => method.CreateSolver().Fit(sky);

        double SzLeft(ISeparationModel model) => model.Apply(clusters).RootMeanSquare() / clusters.Maps[0].RootMeanSquare();

        double Difference(HealpixMap map) => map.WithUnit(y.Unit).Subtract(y).RootMeanSquare() / y.RootMeanSquare();

        double SlopeError(HealpixMap map)
        {
            double[] truth = y.Mask(simulation.Mask!).RemoveMonopole().FillMissing(0).Storage;
            return Math.Abs(truth.Zip(map.Storage, (a, b) => a * b).Sum() / truth.Sum(value => value * value) - 1);
        }
    }

    /// <summary>CMB skies with a beam and a pixel window, under a Galactic mask with a taper of 2°.</summary>
    public static bool CheckMaskedSpectra(HealpixMap mask, List<(string, double, double)> controls)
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

        (double[] pulls, double[] biased) = (Pulls(gain: 1), Pulls(gain: 1.005));
        controls.AddRange(
            ("masked spectra that are 0.5 % too large: largest bias", biased.Max(Math.Abs), MaxPull),
            ("χ² of the biases, for each bin", biased.Average(pull => pull * pull), MaxChiSquared));
        return Checks.AtMost(
            $"masked spectra: largest bias of {pulls.Length} bins, in errors of the mean", pulls.Max(Math.Abs), MaxPull)
            & Checks.AtMost("χ² of the biases, for each bin", pulls.Average(pull => pull * pull), MaxChiSquared);

        // Against the plain mean of D_ℓ in each bin, which owes nothing to the estimator.
        double[] Pulls(double gain) => [.. estimator.Bins.Select((bin, i) =>
        {
            (double mean, double scatter) = estimates.Select(spectrum => gain * spectrum.Dl[i]).MeanStandardDeviation();
            return (mean - bin.Multipoles.Average(theory.Dl)) / (scatter / Math.Sqrt(Realizations));
        })];
    }
}
