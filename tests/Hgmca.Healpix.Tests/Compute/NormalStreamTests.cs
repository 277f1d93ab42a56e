using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;

namespace Hgmca.Healpix.Tests;

public class NormalStreamTests
{
    [Test]
    public void ASeedGivesMathNetsNumbers([Values(0, 1, -7, int.MaxValue, int.MinValue)] int seed)
    {
        (var ours, var theirs) = (new NormalStream(seed), new Xoshiro256StarStar(seed));

        double[] drawn = [.. Enumerable.Range(0, 2000).Select(_ => ours.Next())];

        Assert.That(drawn, Is.EqualTo(drawn.Select(_ => Normal.Sample(theirs, 0, 1)).ToArray()).Within(1e-14));
    }

    [Test]
    public void NumbersThatAreAddedAtOnceAreThoseThatComeOneByOne([Values] bool hasFactors)
    {
        (NormalStream atOnce, NormalStream oneByOne) = (new(3), new(3));
        double[] values = [.. Enumerable.Range(0, 1001).Select(i => (double)i)], factors = hasFactors ? [.. values.Select(Math.Cos)] : [];

        atOnce.AddTo(values, deviation: 2, factors);

        Assert.That(values, Is.EqualTo(values.Select((_, i) => i + 2 * oneByOne.Next() * (hasFactors ? factors[i] : 1)).ToArray()).Within(1e-12));
        Assert.That(atOnce.Next(), Is.EqualTo(oneByOne.Next()));
    }

    [Test]
    public void PairsAreNormalToo()
    {
        var pairs = new NormalStream(5) { UsesPairs = true };

        var moments = new DescriptiveStatistics(Enumerable.Range(0, 1_000_000).Select(_ => pairs.Next()));

        Assert.That(new[] { moments.Mean, moments.Variance, moments.Skewness, moments.Kurtosis }, Is.EqualTo(new[] { 0.0, 1, 0, 0 }).Within(0.015));
    }
}
