using CsCheck;

namespace Hgmca.Healpix.Tests;

public class PixelSetTests
{
    [Test]
    public void TheRimTheRunsAndOtherGridsAreAsTheirDefinitionsSay() =>
        Gen.Select(OneOf(1, 2, 3, 4, 7, 16, 32), OneOf(1, 2, 8, 12, 32), Gen.Int, Gen.Double[-0.5, 0.5]).ForAll(80, sample =>
        {
            (int nside, int otherNside, int seed, double level) = sample;
            HealpixMap field = seed % 2 == 0 ? Seeded.NoiseMap(nside, seed) : Seeded.WhiteField(2, seed).Synthesize(nside);
            var set = PixelSet.CutBy(field.WithStorage([.. field.Storage.Select(value => value - level)]));
            (HealpixGrid grid, var other) = (set.Grid, new HealpixGrid(otherNside));
            int[] members = [.. Enumerable.Range(0, (int)grid.PixelCount).Where(pixel => set.Contains(pixel))];

            IEnumerable<long> touched = otherNside < nside
                ? members.Select(pixel => other.PixelAt(grid.VectorOf(pixel))).Distinct().Order()
                : Enumerable.Range(0, (int)other.PixelCount).Where(pixel => set.Contains(grid.PixelAt(other.VectorOf(pixel)))).Select(pixel => (long)pixel);
            Assert.That(set.Rim.SequenceEqual(members.Where(pixel => grid.NeighborsOf(pixel).Any(near => near >= 0 && !set.Contains(near)))));
            Assert.That(set.Pixels.SequenceEqual(members) && PixelSet.FromBorders(grid, set.Borders()).SetEquals(set));
            Assert.That(set.On(other).Pixels.Select(pixel => (long)pixel).SequenceEqual(touched));
        });

    private static Gen<int> OneOf(params int[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);
}
