namespace Hgmca.Core.Tests;

public class RepeatedFitTests
{
    [Test]
    public void EachFitTransformsTheSkyAndApplyDoesNot()
    {
        var sky = new MultiFrequencySky(new ToySky(16).Channels);
        SeparationPipeline solver = HarmonicIlcSolver.Create();
        SeparationModel first = solver.Fit(sky);
        HarmonicCoefficients kept = sky.ToHarmonics()[0];

        HealpixMap map = first.Apply(sky);
        Assert.That(sky.ToHarmonics()[0], Is.SameAs(kept));
        Assert.That(sky.WithoutKeptHarmonics().ToHarmonics()[0], Is.Not.SameAs(kept));

        SeparationModel second = solver.Fit(sky);
        Assert.That(sky.ToHarmonics()[0], Is.Not.SameAs(kept));
        Assert.That(second.Apply(sky).Values.SequenceEqual(map.Values));
    }

    [Test]
    public void EverySolverClassGivesTheSolverOfItsMethod() => Assert.That(
        from type in typeof(HgmcaSolver).Assembly.GetExportedTypes()
        where type.IsClass && type.Name.EndsWith("Solver", StringComparison.Ordinal) && type != typeof(PolarizedSolver)
        select ((ISeparationSolver)type.GetMethod("Create").Invoke(null, [null])).Method,
        Is.SupersetOf(SeparationMethods.Names.Where(name => SeparationMethods.BuiltIn(name) is not null)));
}
