using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Prints the error of B on PySM's model 1 through LiteBIRD, with and without the physical SEDs.</summary>
internal static class LiteBirdReport
{
    private const int Skies = 4, Lmax = 128;

    /// <returns>Whether the default meets its targets.</returns>
    public static bool Print(int seed)
    {
        Markdown.Table(
            $"B in µK, mean of {Skies} skies", "whole sky", "faintest 60 %", "r that the foregrounds' residual mimics there");
        SimulatedSky[] skies = [.. Enumerable.Range(seed * Skies, Skies).Select(drawn => PysmSkies.LiteBird(drawn))];
        double[] ours = Row("`hgmca`", new HgmcaOptions());
        double[] blind = Row("`hgmca --no-sed-prior`", new HgmcaOptions { SedPrior = false });
        Row("`hierarchical-ilc`", new HierarchicalIlcOptions());
        Row("`nilc`", new NeedletIlcOptions());
        Row("`parametric`", new ParametricOptions());
        return Checks.AllMet(
        [
            ("the default's B", ours[0], 0.055), ("masked", ours[1], 0.036), ("the r that it mimics", ours[2], 0.003),
            ("masked, over that with no SEDs", ours[1] / blind[1], 0.95),
        ]);

        double[] Row(string name, SeparationOptions options)
        {
            double[][] each = Array.ConvertAll(skies, sky => Errors(sky, options));
            double[] means = [.. Enumerable.Range(0, 3).Select(figure => each.Average(figures => figures[figure]))];
            Markdown.Row(name, [.. means.Select(mean => $"{mean:F4}")]);
            return means;
        }
    }

    private static double[] Errors(SimulatedSky simulation, SeparationOptions options)
    {
        SimulatedPolarization stokes = simulation.Polarization!;
        StokesMap[] foregrounds = [.. stokes.Component("dust").Zip(stokes.Component("synchrotron"), (a, b) => a.Add(b))];
        StokesMap at100 = foregrounds[PysmSkies.ChannelAt(simulation, 100)];
        HealpixMap intensity =
            HealpixMap.Tabulate(at100.Q.Grid, unit: null, at100.Q.Frame, i => double.Hypot(at100.Q[i], at100.U[i]));
        HealpixMap mask = SkyCuts.Faintest(intensity.Smooth(Beam.Gaussian(Angle.FromDegrees(5))), 0.6);

        PolarizedSky sky = SkyOf(stokes.Maps);
        PolarizedModel model = PolarizedSolver.Fit(sky, options);
        HealpixMap error = ModesOfB(model.Apply(sky).Subtract(stokes.Cmb.WithoutI));
        HealpixMap residual = ModesOfB(model.Apply(SkyOf(foregrounds))).Mask(mask).FillMissing(0);
        PowerSpectrum left = PowerSpectrum.Of(residual.Analyze(Lmax).Coefficients);
        double[] tensors = StandardCmb.TensorB(Lmax);
        double[] beam = Beam.Gaussian(simulation.OutputFwhm).ForPolarization().ToWindow(Lmax);
        IEnumerable<int> bump = Enumerable.Range(30, 71);
        double mimicked = bump.Sum(l => left[l]) / mask.Mean() / bump.Sum(l => tensors[l] * beam[l] * beam[l]);
        return [error.RootMeanSquare(), error.Mask(mask).RootMeanSquare(), mimicked];

        PolarizedSky SkyOf(IEnumerable<StokesMap> maps) =>
            new(maps.Select(map => map.WithoutI), PysmSkies.FrequenciesOf(simulation));
    }

    private static HealpixMap ModesOfB(StokesMap map) =>
        FieldTransforms.Spin2.ToHarmonics([map.Q, map.U], SphericalHarmonics.DefaultLmax(map.Nside), new(), default)[1]
            .Filter(Beam.None.ToWindow(Lmax)).Synthesize(map.Nside);
}
