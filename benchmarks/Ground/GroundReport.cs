using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Prints how well surveys from the ground are separated, alone and with a satellite.</summary>
internal sealed class GroundReport(int seed)
{
    private const int PolarizedNside = 128;

    // The targets that have a control. Errors of maps are in µK, and angles in degrees.
    private const double MaxErrorInside = 6.2, MaxResponseError = 0.02, MaxErrorMapFactor = 1.3;
    private const double MaxAngleError = 0.15, MaxAnglePull = 3, MaxFalseB = 0.05;

    // Both skies have the same noise, so chance hardly moves this ratio. With no correction at all it is only 1.09, at seed 1.
    private const double MaxAngleCost = 1.03;

    private readonly List<(string Name, double Result, double Max)> _checks = [], _controls = [];

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        PrintTemperature();
        PrintPolarization();
        return Checks.AllMet(_checks) & Checks.AllCaught(_controls);
    }

    private void PrintTemperature()
    {
        (var skies, HealpixMap mask) = (new JointSky(seed), ReferenceSkies.Map("paper-sky/mask.fits"));
        DirectoryInfo folder = Directory.CreateTempSubdirectory("hgmca-ground-");
        MultiFrequencySky throughCar = skies.ThroughCar(folder.FullName);
        folder.Delete(recursive: true);

        Markdown.Table("channels", "inside", "within 3° of the edge", "outside");
        SeparatedSky satellite = Separate(skies.Satellite()), result = Separate(skies.Joint());
        double[] alone = Row("the satellite alone", Error(satellite));
        double[] joint = Row("joined", Error(result)), stated = Row("its error map", result.EstimateErrors().Temperature!.Total);
        double[] car = Row("joined, with the ground's maps in CAR", Error(Separate(throughCar)));
        Row("had the ground seen the whole sky, unfiltered", Error(Separate(skies.WholeSky())));

        // Each pair of runs is timed together, since a machine's speed drifts.
        double time = Enumerable.Range(0, 3).Select(_ => Seconds(skies.Joint) / Seconds(skies.WholeSky)).Order().ElementAt(1);
        _checks.AddRange(
            ("error inside the footprint, in µK", joint[0], MaxErrorInside),
            ("at the edge, over the satellite's", joint[1] / alone[1], 1.05),
            ("outside, over the satellite's", joint[2] / alone[2], 1.05),
            ("the CMB's response, from 1 in any bin", ResponseError(result.Maps[0], mask), MaxResponseError),
            ("error map over error, inside", Checks.FactorFromOne(stated[0] / joint[0]), MaxErrorMapFactor),
            ("error map over error, outside", Checks.FactorFromOne(stated[2] / joint[2]), MaxErrorMapFactor),
            ("CAR over HEALPix, inside", car[0] / joint[0], 1.05),
            ("time over that of ten whole-sky channels", time, 1.5));
        double satelliteStated = Row("the error map of the satellite alone", satellite.EstimateErrors().Temperature!.Total)[0];
        _controls.AddRange(
            ("error inside the footprint, without the ground", alone[0], MaxErrorInside),
            ("the response of a map that is 4 % too small", ResponseError(result.Maps[0].Scale(0.96), mask), MaxResponseError),
            ("an error map that ignores the ground", Checks.FactorFromOne(satelliteStated / joint[0]), MaxErrorMapFactor));

        static SeparatedSky Separate(MultiFrequencySky sky) => HgmcaSolver.Fit(sky).Separate(sky);

        static double Seconds(Func<MultiFrequencySky> sky) => Timing.Best(Compute.Threads, () => Separate(sky()));

        HealpixMap Error(SeparatedSky separated) => separated.Maps[0].WithUnit(null).Subtract(JointSky.Cmb).RemoveMonopole(mask);

        double[] Row(string name, HealpixMap errors)
        {
            double[] rms = [Rms(depth => depth > 0), Rms(depth => Math.Abs(depth) < 3), Rms(depth => depth <= 0)];
            Markdown.Row(name, [.. rms.Select(value => $"{value:F1}")]);
            return rms;

            double Rms(Func<double, bool> isKept) => Math.Sqrt(errors.Storage
                .Where((_, pixel) => mask[pixel] > 0.5 && isKept(JointSky.Depth[pixel])).Average(error => error * error));
        }
    }

    // The slope of the result on the true CMB, in bins that each have enough modes to measure it.
    private static double ResponseError(HealpixMap result, HealpixMap mask)
    {
        var estimator = new MasterEstimator(
            mask.Apodize(Angle.FromDegrees(2)), new() { BinEdges = [2, 10, 30, 60, 80, 100, 130, 200, 300, 400, 500, 600] });
        return estimator.Cross(result.WithUnit(null), JointSky.Cmb).Dl
            .Zip(estimator.Estimate(JointSky.Cmb).Dl, (cross, power) => Math.Abs(cross / power - 1)).Max();
    }

    private void PrintPolarization()
    {
        var ground = new Instrument(Instrument.SoSat.Channels.Select(channel => channel with { Transfer = null }));
        Markdown.Table("Q and U", "rms error", "residual BB over lensing's");
        (SimulatedSky sound, PolarizedModel model, double plain) = Row("SO's small telescopes", ground);
        Row("with no hit map in the fit", ground, useHits: false);
        (SimulatedSky turned, PolarizedModel ofTurned, double withAngles) =
            Row("with angles off by 1° rms", ground.WithAngleErrors(Angle.FromDegrees(1), seed));
        double uncorrected =
            Row("the same, with `--no-calibrate`", turned.Instrument, new() { Calibration = CalibrationMode.Off }).Bb;
        double withPlanck = Row("joined with Planck", ground.Join(Instrument.PlanckPolarized)).Bb;

        PolarizationAngles angles = ((SeparationModel)ofTurned.B).Calibration!.Angles!;
        double[] misses = [.. angles.Values.Zip(turned.Instrument.Channels, (angle, channel) =>
            angle.Degrees - channel.PolarizationAngle.Degrees)];
        Markdown.Table("GHz", "miss of the angle in degrees", "its stated error");
        foreach ((int i, InstrumentChannel channel) in ground.Channels.Index())
        {
            Markdown.Row($"{channel.Frequency.Gigahertz}", $"{misses[i]:F3}", $"{angles.Errors[i].Degrees:F3}");
        }

        (double ofStokes, double ofScalar) = FalseB(sound, model);
        _checks.AddRange(
            ("angles at 93 and 145 GHz, largest miss in degrees", misses[2..4].Max(Math.Abs), MaxAngleError),
            ("at 93 to 225 GHz, in stated errors", WorstPull(misses), MaxAnglePull),
            ("error of B with wrong angles, over that without", Math.Sqrt(withAngles / plain), MaxAngleCost),
            ("error of B with Planck, over that without", Math.Sqrt(withPlanck / plain), 1.02),
            ("BB of a pure E over lensing's, in Q and U", ofStokes, MaxFalseB),
            ("the same in the scalar map of B", ofScalar, MaxFalseB));

        double[] trueAngles = [.. turned.Instrument.Channels.Select(channel => channel.PolarizationAngle.Degrees)];
        _controls.AddRange(
            ("angles left at zero: largest miss", trueAngles[2..4].Max(Math.Abs), MaxAngleError),
            ("in stated errors", WorstPull(trueAngles), MaxAnglePull),
            ("error of B with those, over that with true angles", Math.Sqrt(uncorrected / plain), MaxAngleCost),
            ("BB of a pure E that is turned by 2°, over lensing's", FalseB(sound, model, turnDegrees: 2).OfStokes, MaxFalseB));

        double WorstPull(double[] degrees) => Enumerable.Range(2, 3).Max(i => Math.Abs(degrees[i]) / angles.Errors[i].Degrees);
    }

    private (SimulatedSky Sky, PolarizedModel Model, double Bb) Row(
        string name, Instrument instrument, HgmcaOptions? options = null, bool useHits = true)
    {
        var simulated = SimulatedSky.Simulate(new()
        {
            Instrument = instrument,
            Nside = PolarizedNside,
            Seed = seed,
            Polarization = new(),
            OutputFwhm = Angle.FromArcminutes(30),
        });
        SkyOptions described = simulated.Polarization!.ToSky().E.Options;
        var sky = new PolarizedSky(simulated.Polarization.Maps.Select(map => map.WithoutI), described);
        sky = useHits ? sky.WithHits(simulated.Hits) : sky;
        PolarizedModel model = PolarizedSolver.Fit(sky, options);
        (StokesMap result, StokesMap truth, HealpixMap weights) =
            (model.Apply(sky), simulated.Polarization.Cmb, WeightsOf(simulated));
        var error = new StokesMap(null, result.Q.Subtract(truth.Q), result.U.Subtract(truth.U));
        double rms = Math.Sqrt(error.Columns.Average(map => Math.Pow(Weighted(map, weights).RootMeanSquare(), 2)))
            / weights.RootMeanSquare();
        double bb = OverLensing(new PolarizedMasterEstimator(weights, Bins).Estimate(error).BB).Average();
        Markdown.Row(name, $"{rms:F3}", $"{bb:F2}");
        return (simulated, model, bb);
    }

    private static MasterOptions Bins =>
        new() { BinEdges = [30, 50, 80, 120, 180, 250], Beam = Beam.Gaussian(Angle.FromArcminutes(30)), PureB = true };

    // The hits, without the margin that a ground survey alone flags. Pure modes need weights that fall smoothly to zero.
    private static HealpixMap WeightsOf(SimulatedSky sky) =>
        PixelSet.CutBy(sky.Hits[0]!).Grow(Angle.FromDegrees(2.5)).CutFrom(sky.Hits[0]!)
            .FillMissing(0).Apodize(Angle.FromDegrees(5));

    private static HealpixMap Weighted(HealpixMap map, HealpixMap weights) =>
        map.WithStorage([.. map.Storage.Zip(weights.Storage, (value, weight) => weight > 0 ? weight * value : 0)]);

    private static IEnumerable<double> OverLensing(BinnedSpectrum spectrum)
    {
        PowerSpectrum lensing = CleanedSpectra.StandardTheory(3 * PolarizedNside)["BB"];
        return spectrum.Bins.Zip(spectrum.Dl, (bin, power) =>
            power / bin.Multipoles.Average(l => PowerSpectrum.Flattening(l) * lensing[l]));
    }

    // The largest BB in any bin, of a CMB with no B that has passed through the survey's beams, its footprint and a model.
    private static (double OfStokes, double OfScalar) FalseB(SimulatedSky survey, PolarizedModel model, double turnDegrees = 0)
    {
        int lmax = SphericalHarmonics.DefaultLmax(PolarizedNside);
        PolarizedHarmonics cmb =
            new PolarizedSpectra(null, CleanedSpectra.StandardTheory(lmax)["EE"], new(new double[lmax + 1])).Draw(1);
        (double sin, double cos) = Math.SinCos(2 * Angle.FromDegrees(turnDegrees).Radians);
        cmb = new(cmb.E.Filter([.. Enumerable.Repeat(cos, lmax + 1)]), cmb.E.Filter([.. Enumerable.Repeat(sin, lmax + 1)]));
        (var outside, HealpixMap weights) = (PixelSet.CutBy(survey.Hits[0]!), WeightsOf(survey));
        var sky = new PolarizedSky(survey.Instrument.Channels.Select(channel =>
            cmb.Smooth(Beam.Gaussian(channel.Fwhm)).Synthesize(PolarizedNside).Select(outside.CutFrom)));
        return (
            OverLensing(new PolarizedMasterEstimator(weights, Bins).Estimate(model.Apply(sky)).BB).Max(Math.Abs),
            OverLensing(new MasterEstimator(weights, Bins).Estimate(model.B.Apply(sky.B))).Max(Math.Abs));
    }
}
