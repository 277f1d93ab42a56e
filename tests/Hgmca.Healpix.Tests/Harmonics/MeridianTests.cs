using System.Numerics;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix.Tests;

/// <summary>Sums on fewer rings than a map has, in both precisions.</summary>
public class MeridianTests
{
    // About the smallest transform that has a plan. Its last orders do not fill a vector, nor its rings a block.
    private const int Nside = 385, Lmax = 450;

    private static readonly HarmonicCoefficients[] s_fields = [Seeded.WhiteField(Lmax, seed: 9), .. Seeded.WhiteModes(Lmax, seed: 1).Fields];
    private static readonly Lazy<HealpixMap[]> s_noise = new(() => [Seeded.NoiseMap(Nside, 2), Seeded.NoiseMap(Nside, 3)]);
    private static readonly Lazy<(double[] Map, Complex[] Sums)[]> s_healpy = new(Healpy);

    [Test]
    public void SynthesisAndAdjointMatchHealpy([Values] VectorWidth width, [Values(0, 2)] int spin, [Values] bool isSingle)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        var engine = new HarmonicEngine(Nside, Lmax, default) { Spin = spin, IsSingle = isSingle };
        (double[] map, Complex[] sums) = s_healpy.Value[spin / 2];

        Assert.That(MeridianPlan.Of(Nside, Lmax, spin, isSingle), Is.Not.Null);
        Assert.That(Difference.Relative(Synthesize(engine, FieldsOf(spin))[^1], map), Is.LessThan(isSingle ? 3e-6 : 3e-11));
        Assert.That(Difference.Relative(Adjoint(engine, s_noise.Value[..engine.Parts])[^1], sums), Is.LessThan(isSingle ? 3e-6 : 3e-11));
    }

    [TestCase(385, 450)]
    [TestCase(512, 1279)]
    [TestCase(600, 300)]
    public void TheyAreAsExactAsSumsOnEveryRing(int nside, int lmax)
    {
        HarmonicCoefficients[] field = [Seeded.WhiteField(lmax, seed: 5)];

        double[] expected = Synthesize(new(nside, lmax, default) { SumsOnEveryRing = true }, field)[0];

        Assert.That(Difference.Relative(Synthesize(new(nside, lmax, default), field)[0], expected), Is.Positive.And.LessThan(2e-12));
    }

    [Test]
    public void TheAdjointIsAdjoint([Values(0, 2)] int spin)
    {
        var engine = new HarmonicEngine(Nside, Lmax, default) { Spin = spin };

        double inPixels = Synthesize(engine, FieldsOf(spin)).Zip(s_noise.Value, (map, noise) => SpanMath.Dot(map, noise.Values)).Sum();

        double inHarmonics = Adjoint(engine, s_noise.Value[..engine.Parts]).Zip(FieldsOf(spin))
            .Sum(pair => pair.First.Select((sum, i) => (i <= Lmax ? 1 : 2) * (Complex.Conjugate(sum) * pair.Second.Storage[i]).Real).Sum());
        Assert.That(inHarmonics, Is.EqualTo(inPixels).Within(1e-12 * Nside * Lmax));
    }

    [Test]
    public void CompanyAndThreadsChangeNoBit([Values] bool isSingle)
    {
        var engine = new HarmonicEngine(Nside, Lmax, default) { IsSingle = isSingle };
        double[] map;
        Complex[] sums;
        using (Compute.UseThreads(5))
        {
            (map, sums) = (Synthesize(engine, s_fields)[^1], Adjoint(engine, s_noise.Value)[^1]);
        }

        using IDisposable alone = Compute.UseThreads(1);
        Assert.That(Difference.Largest(Synthesize(engine, s_fields[^1..])[0], map), Is.Zero);
        Assert.That(Difference.Relative(Adjoint(engine, s_noise.Value[^1..])[0], sums), Is.Zero);
    }

    [Test]
    public void StripsOfAFilteredFieldHoldItsWholeMap([Values(0, 2)] int spin)
    {
        var engine = new HarmonicEngine(Nside, Lmax, default) { Spin = spin };
        double[] window = [.. Enumerable.Range(0, Lmax + 1).Select(l => l < 130 ? 0 : 1 + Math.Sin(l) / 2)];
        double[] expected = Synthesize(engine, [.. FieldsOf(spin).Select(field => field.Filter(window))])[^1], found = new double[expected.Length];
        double[][] rows = [.. FieldsOf(spin).Select(_ => new double[HarmonicEngine.StripLength(Nside)])];

        foreach (RingStrip strip in engine.SynthesizeStrips([.. FieldsOf(spin).Select(field => field.Through(window))], [.. rows]))
        {
            foreach (Ring ring in Enumerable.Range(0, strip.RingCount).Select(strip.RingAt))
            {
                Array.Copy(rows[^1], strip.PlaceOf((int)ring.FirstPixel), found, ring.FirstPixel, ring.Length);
            }
        }

        Assert.That(Difference.Relative(found, expected), Is.LessThan(1e-13));
    }

    [Test]
    public void TheRoundTripIsTheQuadratureOfTheSynthesis()
    {
        var engine = new HarmonicEngine(Nside, Lmax, default);
        (var result, HealpixMap map) = (new Complex[s_fields[0].Storage.Length], s_fields[0].Synthesize(Nside));

        engine.RoundTrip([s_fields[0].Storage], [result]);

        Assert.That(Difference.Relative(result, Adjoint(engine, [map.Scale(engine.PixelArea)])[0]), Is.LessThan(1e-12));
    }

    private static HarmonicCoefficients[] FieldsOf(int spin) => spin == 0 ? s_fields[..1] : s_fields[1..];

    private static double[][] Synthesize(HarmonicEngine engine, HarmonicCoefficients[] fields)
    {
        double[][] maps = Array.ConvertAll(fields, _ => HealpixMap.Allocate(engine.Nside));
        engine.Synthesize(Array.ConvertAll(fields, field => field.Through(null)), [.. maps]);
        return maps;
    }

    private static Complex[][] Adjoint(HarmonicEngine engine, HealpixMap[] maps)
    {
        Complex[][] sums = Array.ConvertAll(maps, _ => HarmonicCoefficients.Allocate(engine.Lmax));
        engine.Adjoint([.. maps.Select(map => map.Storage)], weight: 1, [.. sums]);
        return sums;
    }

    // The map of T and the sums of the first noise; and then U and B.
    private static (double[], Complex[])[] Healpy()
    {
        Peers.Results healpy = Peers.Python(
            $"""
            t, e, b = (values.view(complex) for values in inputs[:3])
            maps = hp.alm2map([t, e, b], {Nside})
            sums = hp.map2alm([inputs[3], inputs[3], inputs[4]], lmax={Lmax}, iter=0) / hp.nside2pixarea({Nside})
            for field in 0, 2:
                give(maps[field])
                give(sums[field])
            """,
            [.. s_fields.Select(field => MemoryMarshal.Cast<Complex, double>(field.Values).ToArray()), .. s_noise.Value.Select(map => map.Storage)]);
        return [(healpy.Next<double>(), healpy.Next<Complex>()), (healpy.Next<double>(), healpy.Next<Complex>())];
    }
}
