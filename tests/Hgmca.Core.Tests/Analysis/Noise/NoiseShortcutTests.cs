using Hgmca.Wavelets;

namespace Hgmca.Core.Tests;

public class NoiseShortcutTests
{
    private const int Nside = 256, Lmax = 250;

    // The last channel's weight varies least, but its noise makes that the most of all.
    [Test]
    public void ADrawComesOutAsFromTheModelItself()
    {
        double[] levels = [1, 2, 1, 3000];
        var sky = new MultiFrequencySky(levels.Select((level, i) => Seeded.NoiseMap(Nside, i).Scale(level)));
        ChannelBand[] bands = sky.Description.Bands(Lmax);
        PatchLayout layout = PatchLayout.For(new ScaleDiscretizedKernels(), Nside, bands, depth: 3)[0];
        WeightField field = WeightField.Blend(NodeTable.Tabulate(PatchTree.PatchCount(3), levels.Length, (patch, channel) => channel switch
        {
            0 => 0.5 + 0.1 * Math.Sin(patch),
            1 => 0.2 - 0.1 * Math.Sin(patch),
            2 => 0.3 + 1e-3 * Math.Sin(3 * patch),
            _ => 1e-4 * Math.Cos(2 * patch),
        }));
        var weights = new BandWeights(layout, [.. layout.Scales.Select(scale => scale.Nside < 128 ? WeightField.Uniform(field.Mean()) : field)])
        {
            Whitening = [.. Enumerable.Range(0, Lmax + 1).Select(l => 1 + l / 50.0)],
        };
        var model = new SeparationModel(new("toy", sky.Description, sky.Frame, new([], Lmax), []), [weights]);

        ISeparationModel shortcut = NoiseShortcut.For(model, NoiseModel.White(sky.Description, levels), ignoresTail: false);

        HealpixMap exact = model.Apply(sky);
        Assert.That(Difference.Rms(shortcut.Apply(sky).Values, exact.Values) / exact.RootMeanSquare(), Is.InRange(1e-5, 0.005));
    }
}
