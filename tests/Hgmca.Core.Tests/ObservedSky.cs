namespace Hgmca.Core.Tests;

/// <summary>The toy sky as an instrument would deliver it: with six beams, two nsides, three units and both orderings.</summary>
internal sealed class ObservedSky
{
    private readonly int _nside;

    public ObservedSky(int nside)
    {
        _nside = nside;
        var toy = new ToySky(nside);
        double[] pixelsAcross = [5, 3.5, 2.6, 2.4, 2.2, 2];
        Options = new()
        {
            Channels =
            [
                .. pixelsAcross.Select((width, i) => new Channel
                {
                    Beam = Beam.Gaussian(Angle.FromRadians(width * toy.Cmb.Grid.PixelSize.Radians)),
                    Frequency = Frequency.FromGigahertz(30 + 60 * i),
                    Unit = i == 2 ? "K_RJ" : i == 5 ? "MJy/sr" : "uK_CMB",
                }),
            ],
        };
        (Maps, CmbMaps) = ([.. toy.Channels.Select(Observe)], [.. toy.Channels.Select((_, i) => Observe(toy.Cmb, i))]);
        Truth = toy.Cmb.Smooth(Options.Channels[0].Beam);
    }

    public SkyOptions Options { get; }

    public HealpixMap[] Maps { get; }

    /// <summary>The CMB alone in each channel.</summary>
    public HealpixMap[] CmbMaps { get; }

    /// <summary>The CMB at the widest beam.</summary>
    public HealpixMap Truth { get; }

    public double ErrorOf(HealpixMap map) => map.Subtract(Truth).RootMeanSquare();

    private HealpixMap Observe(HealpixMap map, int index)
    {
        Channel channel = Options.Channels[index];
        int nside = index == 0 ? _nside / 2 : _nside;
        return map.Analyze(2 * _nside).Coefficients.Filter(channel.Beam.ToWindow(Math.Min(2 * _nside, 5 * nside / 2))).Synthesize(nside)
            .Scale(1 / TemperatureUnits.MicrokelvinPer(channel.Unit, channel.Frequency).Value)
            .Reorder(index == 3 ? PixelOrdering.Nested : PixelOrdering.Ring);
    }
}
