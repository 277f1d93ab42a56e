namespace Hgmca.Core.Tests;

/// <summary>A CMB and compact sources, mixed by matrices that are known.</summary>
internal sealed class SparseSky
{
    private const int Nside = 64;

    /// <param name="mixingAt">The foreground columns for a source at a point.</param>
    /// <param name="keeps">Whether a source may lie at a point.</param>
    public SparseSky(Func<SkyDirection, Matrix<double>> mixingAt, Func<SkyDirection, bool> keeps = null)
    {
        var grid = new HealpixGrid(Nside);
        var random = new Random(1);
        double[][] spikes = [.. mixingAt(default).EnumerateRows().Select(_ => new double[grid.PixelCount])];
        for (int i = 0; i < 400; i++)
        {
            int pixel = random.Next((int)grid.PixelCount);
            Matrix<double> mixing = mixingAt(grid.DirectionOf(pixel));
            double brightness = keeps?.Invoke(grid.DirectionOf(pixel)) == false ? 0 : 1e5 * (0.2 + random.NextDouble());
            foreach ((int channel, double entry) in mixing.Column(i % mixing.ColumnCount).Index())
            {
                spikes[channel][pixel] += brightness * entry;
            }
        }

        Cmb = new ToySky(Nside).Cmb;
        Sky = new(spikes.Select(map => SphericalHarmonics.Adjoint(new(map), 160)
            .Filter(Beam.Gaussian(Angle.FromDegrees(2.5)).ToWindow(160)).Synthesize(Nside).Scale(grid.PixelArea).Add(Cmb)));
    }

    public HealpixMap Cmb { get; }

    public MultiFrequencySky Sky { get; }

    public double ErrorOf(ISeparationModel model) => model.Apply(Sky).Subtract(Cmb).RootMeanSquare();
}
