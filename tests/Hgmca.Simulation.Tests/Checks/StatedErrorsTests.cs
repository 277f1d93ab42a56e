using System.Collections;
using System.Numerics;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Hgmca.Simulation.Tests;

/// <summary>What a result says of itself must hold on flawed skies too.</summary>
public class StatedErrorsTests
{
    private static readonly SimulatedSky s_sky =
        SimulatedSky.Simulate(new() { Nside = 64, Instrument = Instrument.PlanckPolarized, Polarization = new(), Splits = true });

    [Test]
    public void NoiseFromSplitsAndRmsMapsPassesTheCalibration([Values] bool fromSplits)
    {
        (MultiFrequencySky first, MultiFrequencySky second) = s_sky.ToSplits();

        Assert.That(new[] { NoiseWith(3), NoiseWith(1000) }, Is.All.EqualTo(NoiseWith(1)).Within(10).Percent);

        double NoiseWith(double factor)
        {
            IEnumerable<HealpixMap> rms = s_sky.Maps.Zip(s_sky.Instrument.Channels, (map, channel) =>
                HealpixMap.FromFunction(map.Grid, _ => channel.NoiseMicrokelvinArcminutes / map.Grid.PixelSize.Arcminutes).WithUnit(map.Unit));
            MultiFrequencySky sky = fromSplits
                ? MultiFrequencySky.FromSplits(new(Brighter(first.Maps), first.Options), new(Brighter(second.Maps), first.Options))
                : new MultiFrequencySky(Brighter(s_sky.Maps), s_sky.ToSky().Options).WithNoiseRms(Brighter(rms));
            MapErrors errors = HarmonicIlcSolver.Fit(sky).Separate(sky).EstimateErrors();
            Assert.That(errors.Warnings, Is.Empty);
            return errors.Temperature.Noise.RootMeanSquare();

            IEnumerable<HealpixMap> Brighter(IEnumerable<HealpixMap> maps) => maps.Select((map, i) => i == 4 ? map.Scale(factor) : map);
        }
    }

    [TestCase(1, null)]
    [TestCase(1000, "scatter-too-high")]
    [TestCase(10, "power-too-high")]
    [TestCase(0.001, "power-too-low")]
    public void QAndUInAWrongUnitFailTheVerdict(double factor, string? code)
    {
        var sky = new PolarizedSky(s_sky.Polarization.Maps.Select(map => new StokesMap(map.Q.Scale(factor), map.U.Scale(factor))));

        Verdict verdict = new HarmonicIlcOptions().ToPipeline().FitPolarized(sky).Separate(sky).Check(s_sky.Mask);

        Assert.That(verdict.Notes.Where(note => note.Severity == NoteSeverity.Failure).Select(note => note.Code), code is null ? Is.Empty : Does.Contain(code));
    }

    [Test]
    public void SplitsAndRmsMapsLowerTheDefaultFitsErrorOnAnUnevenSurvey([Values] bool fromSplits)
    {
        HealpixMap hits = HealpixMap.FromFunction(new(128), point => point.Phi < Math.PI ? 1 : 10).WithFrame(CoordinateFrame.Galactic);
        var uneven = SimulatedSky.Simulate(new() { Nside = 128, Instrument = Instrument.Wmap, Hits = hits, Splits = true, Seed = 8 });
        (MultiFrequencySky first, MultiFrequencySky second) = uneven.ToSplits();
        MultiFrequencySky known = fromSplits ? MultiFrequencySky.FromSplits(first, second) : uneven.ToSky().WithNoiseRms(uneven.Maps.Select(
            map => new HealpixMap([.. hits.Values.ToArray().Select(count => 8 * Math.Sqrt(5.5 / count))], unit: map.Unit)));
        var scorer = new Scorer(uneven.Cmb, new() { Mask = uneven.Mask });

        (Trial with, Trial without) = (scorer.Try(SeparationPipeline.Default, known), scorer.Try(SeparationPipeline.Default, uneven.ToSky()));

        Assert.That(with.Score.Rmse.Masked, Is.LessThan(0.95 * without.Score.Rmse.Masked));
        Assert.That(((SeparationModel)with.Model).Notes.Select(note => note.Code), Does.Contain("noise-pattern").And.Not.Contain("unused-input"));
    }

    [Test]
    public void DrawingNoiseLeavesEverySkyAndModelAsItWas()
    {
        var sky = new MultiFrequencySky(Enumerable.Range(0, 2).Select(i => new PowerSpectrum([0, 0, .. Enumerable.Repeat(1.0, 60)]).Draw(i).Synthesize(256)));
        SeparationModel model = SeparationModel.FromWeights("mean", sky, [0.5, 0.5]);
        (var noise, double[] before) = (ChannelNoise.White(sky, [10, 10]), model.Apply(sky).Values.ToArray());
        MultiFrequencySky drawn = noise.Draw(1).Single();
        Complex[] coefficients = drawn.ToHarmonics()[0].Values.ToArray();

        PropagatedNoise[] runs = [PropagatedNoise.Simulate(model, noise, count: 3), PropagatedNoise.Simulate(model, noise, count: 3)];

        Assert.That(runs[0].Rms.Values.SequenceEqual(runs[1].Rms.Values));
        Assert.That(drawn.ToHarmonics()[0].Values.SequenceEqual(coefficients) && model.Apply(sky).Values.SequenceEqual(before));
    }

    [Test]
    public void NoPublicPropertyHandsOutStateThatACastCouldChange()
    {
        var small = SimulatedSky.Simulate(new() { Nside = 32, Instrument = Instrument.PlanckPolarized, Polarization = new(), Splits = true });
        (PolarizedSky first, PolarizedSky second) = small.Polarization.ToSplits();
        var sky = PolarizedSky.FromSplits(first, second);
        SeparatedSky result = SeparationPipeline.Default.FitPolarized(sky).Separate(sky);
        object[] roots =
        [
            small, sky, result, result.Check(), result.EstimateErrors(), result.MapForegrounds(), result.FitTensorRatio(small.Mask),
            result.MeasureSpectra(small.Mask.Apodize(Angle.FromDegrees(5))), new Scorer(small.Cmb).Score(result.Maps[0]),
            .. SeparationMethods.Names.Select(name => SeparationMethods.Configure(name).Options.ToPipeline())
                .SelectMany(pipeline => new object[] { pipeline, (pipeline.Options with { Lmax = 40 }).ToPipeline().Fit(small.ToSky()) }),
        ];
        (var seen, var shared) = (new HashSet<object>(ReferenceEqualityComparer.Instance), new SortedSet<string>());

        Array.ForEach(roots, root => Visit(root, depth: 0));

        Assert.That(seen.OfType<ChannelCalibration>(), Is.Not.Empty);
        Assert.That(shared, Is.Empty);

        void Visit(object value, int depth)
        {
            if (value is null or string || depth > 6 || !seen.Add(value))
            {
                return;
            }

            (value as IEnumerable)?.Cast<object>().Take(3).ToList().ForEach(item => Visit(item, depth + 1));
            (value as ITuple is { } tuple ? Enumerable.Range(0, tuple.Length).Select(i => tuple[i]) : []).ToList().ForEach(item => Visit(item, depth + 1));
            foreach (PropertyInfo property in value.GetType().GetProperties().Where(IsOurs))
            {
                object held = property.GetValue(value);
                if (held is Array { Length: > 0 } or IList { IsReadOnly: false, Count: > 0 } or IDictionary { IsReadOnly: false }
                    && held == property.GetValue(value))
                {
                    shared.Add($"{property.DeclaringType.Name}.{property.Name}");
                }

                Visit(held, depth + 1);
            }
        }

        static bool IsOurs(PropertyInfo property) => property.DeclaringType is { IsVisible: true, Namespace: { } name }
            && name.StartsWith("Hgmca", StringComparison.Ordinal) && !property.PropertyType.IsByRefLike && property.GetIndexParameters() is [];
    }
}
