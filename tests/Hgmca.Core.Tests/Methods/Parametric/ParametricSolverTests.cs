namespace Hgmca.Core.Tests;

public class ParametricSolverTests
{
    private static readonly LawSky s_toy = new();
    private static readonly ParametricModel s_model = ParametricSolver.Fit(s_toy.Sky);
    private static readonly double[] s_fewGigahertz = [23, 70, 143, 217, 280, 353];
    private static readonly SkyOptions s_fewChannels =
        new() { Channels = [.. s_fewGigahertz.Select(at => new Channel { Frequency = Frequency.FromGigahertz(at) })] };
    private static readonly ParametricOptions s_twoForegrounds = new() { Components = [SkyComponent.Dust, SkyComponent.Synchrotron] };

    private static readonly Lazy<(MultiFrequencySky, ParametricModel)> s_misfit = new(() =>
    {
        var sky = new MultiFrequencySky(
            s_fewGigahertz.Select((at, i) => s_toy.Cmb.Add(WrongDust(at)).Add(s_toy.Synchrotron(at)).Add(LawSky.Noise(i))), s_fewChannels);
        return (sky, ParametricSolver.Fit(sky, s_twoForegrounds));
    });

    [Test]
    public void ItFindsTheComponentsAndTheirIndexWithinItsErrors()
    {
        (ForegroundMaps maps, MethodProducts errors) =
            (ForegroundMaps.Of(s_model, s_toy.Sky, Frequency.FromGigahertz(150)), MethodProducts.Of(s_model, s_toy.Sky));

        Assert.That((s_model.HasConverged, s_model.Warnings.Count), Is.EqualTo((true, 0)), string.Join('\n', s_model.Warnings));
        Assert.That(Pull(s_model.Apply(s_toy.Sky), s_toy.Cmb, errors.Temperature["sigma_cmb"]), Is.InRange(0.85, 1.15));
        Assert.That(s_model.FreeFraction, Is.Zero);
        Assert.That(Pull(maps.Parameters["beta_dust"], s_toy.DustIndex, errors.Parameters["sigma_beta_dust"]), Is.LessThan(1.5));
        Assert.That(Difference.Relative(maps.Temperature["dust"].Values, s_toy.Dust(150).Values), Is.LessThan(0.01));
        Assert.That(errors.Parameters["chi2"].Mean() / (LawSky.Gigahertz.Length - s_model.Components.Count), Is.InRange(0.7, 1.3));

        // The priors alone would miss by 0.115 and 0.1.
        Assert.That(Difference.Rms(maps.Parameters["beta_dust"].Values, s_toy.DustIndex.Values), Is.LessThan(0.02));
        Assert.That(maps.Parameters["beta_synchrotron"].Mean(), Is.EqualTo(-3.1).Within(0.02));

        static double Pull(HealpixMap map, HealpixMap truth, HealpixMap sigma) =>
            Math.Sqrt(Enumerable.Range(0, truth.Values.Length).Average(pixel => Math.Pow((map[pixel] - truth[pixel]) / sigma[pixel], 2)));
    }

    [Test]
    public void AMisfitIsToldAndTakenUpWhereItIs()
    {
        (MultiFrequencySky sky, ParametricModel model) = s_misfit.Value;
        ParametricModel strict = ParametricSolver.Fit(sky, s_twoForegrounds with { FreeSeds = false });
        HealpixMap map = model.Apply(sky);

        Assert.That((model.HasConverged, strict.FreeFraction), Is.EqualTo((true, 0)));
        Assert.That(model.FreeFraction, Is.GreaterThan(0.3));
        Assert.That(Verdict.Of(model, map).Notes.Single(note => note.Code == "free-seds").Severity, Is.EqualTo(NoteSeverity.Warning));
        Assert.That(strict.Warnings, Has.Some.Contain("`no-free-seds` forbids"));
        Assert.That(Error(map), Is.LessThan(0.3 * Error(strict.Apply(sky))).And.LessThan(1.2 * Error(HierarchicalIlcSolver.Fit(sky).Apply(sky))));
        Assert.That(Unexplained(model), Is.LessThan(0.7 * Unexplained(strict)));

        static double Error(HealpixMap cmb) => Difference.Rms(cmb.Values, s_toy.Cmb.Values);

        double Unexplained(ParametricModel fitted) => Difference.Rms(
            ForegroundMaps.Of(fitted, sky, Frequency.FromGigahertz(143)).Temperature.Values.Aggregate((a, b) => a.Add(b)).Values,
            sky.Maps[2].Subtract(s_toy.Cmb).Values);
    }

    [Test]
    public void FreeSedsKeepTheCmbWholeIgnoreOffsetsAndAreSaved()
    {
        using var folder = new TemporaryFolder();
        (MultiFrequencySky sky, ParametricModel model) = s_misfit.Value;
        var shifted = new MultiFrequencySky(sky.Maps.Select((map, i) => map.Add(HealpixMap.FromFunction(map.Grid, _ => 1e4 * i).WithUnit(map.Unit))));

        model.WriteFits(folder["model.fits"]);
        var read = (ParametricModel)SeparationModel.ReadFits(folder["model.fits"]);

        Assert.That(Difference.Rms(model.Apply(new(sky.Maps.Select(_ => s_toy.Cmb))).Values, s_toy.Cmb.Values), Is.LessThan(0.01));
        Assert.That(model.Apply(shifted).Subtract(model.Apply(sky)).StandardDeviation(), Is.LessThan(0.01));
        Assert.That(model.EffectiveWeights.MeanAtMultipole(30).Sum(), Is.EqualTo(1).Within(1e-9));
        Assert.That(read.Apply(sky).Values.ToArray(), Is.EqualTo(model.Apply(sky).Values.ToArray()));
        Assert.That(Sigma(read), Is.EqualTo(Sigma(model)));
        Assert.That(Peers.FitsVerify(folder["model.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
        Fuzzer.Run(folder["model.fits"], 30, path => SeparationModel.ReadFits(path));

        double[] Sigma(SeparationModel fitted) => [.. MethodProducts.Of(fitted, sky).Temperature["sigma_cmb"].Values];
    }

    [Test]
    public void ForegroundsAloneAreNotRefusedForTheirMisfit()
    {
        var sky = new MultiFrequencySky(s_fewGigahertz.Select((_, i) => s_toy.Dust(353).Resample(8).Scale(i + 1)), s_fewChannels);

        Assert.That(ParametricSolver.Fit(sky, s_twoForegrounds).Notes.Select(note => note.Code), Does.Contain("sed-fit"));
    }

    [Test]
    public void AMisfitInQAndUIsTakenUpToo()
    {
        StokesMap cmb = Seeded.WhiteModes(60, 1).Synthesize(LawSky.Nside).Select(part => part.Scale(0.2));
        var sky = new PolarizedSky(s_fewGigahertz.Select((at, i) => cmb.Add(new(
            WrongDust(at).Add(LawSky.Noise(i)).WithUnit(null), s_toy.Synchrotron(at).Add(LawSky.Noise(50 + i)).WithUnit(null)))), s_fewChannels);

        PolarizedModel model = PolarizedSolver.Fit(sky, s_twoForegrounds), strict = PolarizedSolver.Fit(sky, s_twoForegrounds with { FreeSeds = false });

        Assert.That(StokesToy.Size(model.Apply(sky).Subtract(cmb)), Is.LessThan(0.5 * StokesToy.Size(strict.Apply(sky).Subtract(cmb))));
    }

    [Test]
    public void EveryWidthThreadCountAndUnitGivesTheSameMap([Values] VectorWidth width)
    {
        using IDisposable lanes = Compute.UseVectorWidth(width), threads = Compute.UseThreads(3);
        var scaled = new MultiFrequencySky(s_toy.Channels.Select(map => map.Scale(1e-6).WithUnit(null)), LawSky.Options);

        HealpixMap map = ParametricSolver.Fit(scaled).Apply(scaled).Scale(1e6);

        Assert.That(Difference.Rms(map.Values, s_model.Apply(s_toy.Sky).Values), Is.LessThan(1e-3));
    }

    [Test]
    public void BeamsHolesAndOffsetsLeaveTheCmbWholeAndTheModelIsSavedWhole()
    {
        using var folder = new TemporaryFolder();
        Beam[] beams = [.. LawSky.Gigahertz.Select((_, i) => Beam.Gaussian(Angle.FromDegrees(i < 2 ? 9 : 2)))];
        SkyOptions options =
            new() { Channels = [.. LawSky.Options.Channels.Zip(beams, (channel, beam) => channel with { Beam = beam })], OutputBeam = beams[^1] };
        HealpixMap cap = HealpixMap.FromFunction(s_toy.Cmb.Grid, point => point.Theta > 0.3 ? 1 : 0), truth = s_toy.Cmb.Smooth(beams[^1]);
        var sky = new MultiFrequencySky(s_toy.Signals.Select((map, i) => map.Smooth(beams[i]).Add(LawSky.Noise(i))
            .Add(HealpixMap.FromFunction(map.Grid, _ => 1e4 * (i % 3)).WithUnit(map.Unit)).Mask(cap)), options);

        ParametricModel model = ParametricSolver.Fit(sky);
        model.WriteFits(folder["model.fits"]);
        var read = (ParametricModel)SeparationModel.ReadFits(folder["model.fits"]);

        Assert.That(model.Bands, Has.Count.GreaterThan(1));
        Assert.That(model.Apply(sky).Subtract(truth).RemoveDipole().RootMeanSquare(), Is.LessThan(0.1 * truth.RootMeanSquare()));
        Assert.That(model.Apply(new(beams.Select(beam => s_toy.Cmb.Smooth(beam)))).Subtract(truth).RootMeanSquare(), Is.LessThan(0.01));
        Assert.That(read.Apply(sky).Values.ToArray(), Is.EqualTo(model.Apply(sky).Values.ToArray()));
        Assert.That(Dust(read), Is.EqualTo(Dust(model)));
        Assert.That(Peers.FitsVerify(folder["model.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
        Fuzzer.Run(folder["model.fits"], 30, path => SeparationModel.ReadFits(path));

        double[] Dust(SeparationModel own) => [.. ForegroundMaps.Of(own, sky).Temperature["dust"].Values];
    }

    [Test]
    public void QAndUShareTheirParametersAndAPureECmbGetsNoBModes()
    {
        PolarizedHarmonics modes = Seeded.WhiteModes(60, 1);
        StokesMap cmb = new PolarizedHarmonics(modes.E, modes.B.Filter(new double[61])).Synthesize(LawSky.Nside).Select(part => part.Scale(0.2));
        var sky = new PolarizedSky(LawSky.Gigahertz.Select((at, i) => cmb.Add(new(
            s_toy.Dust(at).Add(LawSky.Noise(i)).WithUnit(null),
            s_toy.Synchrotron(at).Subtract(s_toy.Dust(at).Scale(0.5)).Add(LawSky.Noise(50 + i)).WithUnit(null)))), LawSky.Options);

        PolarizedModel model = PolarizedSolver.Fit(sky, new ParametricOptions());

        Assert.That(((ParametricModel)model.B).Components, Is.EqualTo(new[] { "cmb", "dust", "synchrotron" }));
        Assert.That(StokesToy.Size(model.Apply(sky).Subtract(cmb)), Is.LessThan(0.05 * StokesToy.Size(sky.Maps[4].Subtract(cmb))));
        Assert.That(model.B.Apply(new PolarizedSky(sky.Maps.Select(_ => cmb)).B).RootMeanSquare(), Is.LessThan(1e-4 * StokesToy.Size(cmb)));
        Assert.That(Difference.Relative(ForegroundMaps.OfPolarized(model, sky).Polarization["dust"].Q.Values, s_toy.Dust(100).Values), Is.LessThan(0.1));
    }

    [Test]
    public void ALawOfTheUsersOwnIsFittedThroughBandpassesAndAFixedParameterStaysFixed()
    {
        Channel[] channels = [.. LawSky.Options.Channels.Select(own => own with { Bandpass = TopHat(own.Frequency.Gigahertz) })];
        EmissionSpectrum truth = EmissionSpectrum.PowerLaw(-2.8), dust = EmissionSpectrum.ModifiedBlackBody(1.6, 18);
        var sky = new MultiFrequencySky(
            channels.Select((own, i) => s_toy.Cmb.Add(LawSky.Noise(i)).Add(s_toy.Synchrotron(30).Scale(truth.ResponseAt(own.Frequency, own.Bandpass)))
                .Add(s_toy.Dust(353).Scale(dust.ResponseAt(own.Frequency, own.Bandpass)))),
            new() { Channels = channels });
        var law = SkyComponent.FromLaw("radio", [new("slope", -1, 0.3)], (at, own) => Math.Pow(at.Gigahertz / 30, own[0]));

        ParametricModel model = ParametricSolver.Fit(sky, new()
        {
            Components = [SkyComponent.Dust, law],
            Priors = new Dictionary<string, ParameterPrior> { ["temperature_dust"] = ParameterPrior.Fixed(18) },
        });

        Assert.That(model.Parameters.Select(one => one.Name), Is.EqualTo(new[] { "beta_dust", "slope_radio" }));
        Assert.That(model.Parameters.Select(one => one.Mean), Is.EqualTo(new[] { 1.6, -0.8 }).Within(0.005));

        static Bandpass TopHat(double center)
        {
            double[] gigahertz = [.. Enumerable.Range(0, 21).Select(i => center * (0.8 + 0.02 * i))];
            return new(gigahertz, [.. gigahertz.Select(_ => 1.0)]);
        }
    }

    [Test]
    public void CarbonMonoxideIsTakenOutOnlyIfItIsAskedFor()
    {
        HealpixMap lines = s_toy.Synchrotron(30).Scale(0.1);
        double Response(Channel own) => SkyComponent.CarbonMonoxide.ResponseAt(own.Frequency, null, [0.6, 0.3]);
        var sky = new MultiFrequencySky(
            s_toy.Channels.Zip(LawSky.Options.Channels, (map, own) => map.Add(lines.Scale(Response(own) / Response(LawSky.Options.Channels[4])))),
            LawSky.Options);

        ParametricModel with = ParametricSolver.Fit(sky, new() { Components = [SkyComponent.Dust, SkyComponent.Synchrotron, SkyComponent.CarbonMonoxide] });

        Assert.That(Difference.Relative(ForegroundMaps.Of(with, sky).Temperature["co"].Values, lines.Values), Is.LessThan(0.1));
        Assert.That(ParametricSolver.Fit(sky, new() { Components = [SkyComponent.Dust, SkyComponent.Synchrotron] }).Warnings, Has.Some.Contain("the SEDs"));
    }

    // At 408 MHz the two SEDs are 14 % apart.
    [Test]
    public void FreeFreeIsMappedWithTheSedThatWasFitted([Values] bool isSuperseded)
    {
        SkyComponent freeFree = isSuperseded ? SkyComponent.Superseded.Single() : SkyComponent.FreeFree;
        double[] gigahertz = [0.408, 30, 100, 143];
        var options = new SkyOptions { Channels = [.. gigahertz.Select(at => new Channel { Frequency = Frequency.FromGigahertz(at) })] };
        HealpixMap truth = s_toy.Synchrotron(30).Scale(0.1);
        double Response(Channel channel) => freeFree.ResponseAt(channel.Frequency, null, []) / freeFree.ResponseAt(Frequency.FromGigahertz(100), null, []);
        var sky = new MultiFrequencySky(options.Channels.Select((channel, i) => s_toy.Cmb.Add(truth.Scale(Response(channel))).Add(LawSky.Noise(i))), options);

        ParametricModel model = ParametricSolver.Fit(sky, new() { Components = [freeFree], Calibration = CalibrationMode.Off });

        Assert.That(Difference.Relative(ForegroundMaps.Of(model, sky).Temperature["free-free"].Values, truth.Values), Is.LessThan(0.02));
    }

    [Test]
    public void ItSaysWhenItIsCutShortAndRefusesWhatItCannotFit()
    {
        Assert.That(ParametricSolver.Fit(s_toy.Sky, new() { MaxIterations = 4 }).Warnings, Has.Some.Contain("not converged in 4"));
        Assert.That(Refusal(new(), new(s_toy.Channels)), Does.Contain("needs its frequency"));
        Assert.That(Refusal(new() { Priors = new Dictionary<string, ParameterPrior> { ["beta"] = new(1, 1) } }), Does.Contain("beta_dust"));
        Assert.That(Refusal(new() { Components = [SkyComponent.Dust, SkyComponent.FromSpectrum("again", EmissionSpectrum.Cmb)] }), Does.Contain("cannot tell"));
        Assert.That(Refusal(new() { Components = [SkyComponent.FromLaw("odd", [new("x", 1, 1)], (_, own) => own[0])] }), Does.Contain("changes sign"));

        static string Refusal(ParametricOptions options, MultiFrequencySky sky = null) =>
            Assert.Throws<InvalidInputException>(() => ParametricSolver.Fit(sky ?? s_toy.Sky, options)).Message;
    }

    [Test]
    public void TheTreeGivesThePosteriorOfADenseGaussian()
    {
        (var tree, var random, double[][] steps) = (new GaussianTree(depth: 2, parameters: 2), new Random(3), [[1, 2], [0.3, 0.1], [0.05, 0.2]]);
        Matrix<double> prior = CreateMatrix.Dense(96, 96, (a, b) =>
            a % 2 != b % 2 ? 0 : steps[0][a % 2] + (a / 8 == b / 8 ? steps[1][a % 2] : 0) + (a == b ? steps[2][a % 2] : 0));
        (Matrix<double> precision, Vector<double> pull) = (prior.Inverse(), CreateVector.Dense(96, _ => random.NextDouble() - 0.5));
        for (int leaf = 0; leaf < 48; leaf++)
        {
            Matrix<double> root = CreateMatrix.Dense(2, 2, (_, _) => random.NextDouble()), curvature = root.TransposeAndMultiply(root);
            precision.SetSubMatrix(2 * leaf, 2 * leaf, precision.SubMatrix(2 * leaf, 2, 2 * leaf, 2) + curvature);
            GaussianTree.Join(pull.AsArray().AsSpan(2 * leaf, 2), curvature.ToRowMajorArray(), tree.Leaves[leaf]);
        }

        tree.Solve([.. steps.Select(variances => TreeStep.Independent(variances))], default);

        (Matrix<double> covariance, Vector<double> mean) = (precision.Inverse(), precision.Solve(pull));
        double[] expected =
            [.. Enumerable.Range(0, 48).SelectMany(leaf => mean.SubVector(2 * leaf, 2).Concat(covariance.SubMatrix(2 * leaf, 2, 2 * leaf, 2).Enumerate()))];
        Assert.That(tree.Leaves.Values, Is.EqualTo(expected).Within(1e-9));
    }

    // Two channels see more than a modified black body gives, as a line or a second kind of grain would make them.
    private static HealpixMap WrongDust(double gigahertz) => s_toy.Dust(gigahertz).Add(s_toy.Dust(353).Scale(gigahertz is 70 or 143 ? 0.01 : 0));
}
