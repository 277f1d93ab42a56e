namespace Hgmca.Core.Tests;

/// <summary>A CMB in µK under dust and synchrotron that follow their laws in each pixel, with white noise of 1 µK.</summary>
internal sealed class LawSky
{
    public const int Nside = 32, Lmax = 64;

    private readonly HealpixMap _dust = Field(2, -3), _synchrotron = Field(3, -3);

    public LawSky()
    {
        Signals = [.. Gigahertz.Select(at => Cmb.Add(Dust(at)).Add(Synchrotron(at)))];
        Channels = [.. Signals.Select((map, i) => map.Add(Noise(i)))];
    }

    public static double[] Gigahertz => [23, 33, 44, 70, 100, 143, 217, 280, 353, 450];

    public static SkyOptions Options { get; } = new() { Channels = [.. Gigahertz.Select(at => new Channel { Frequency = Frequency.FromGigahertz(at) })] };

    public HealpixMap Cmb { get; } = Field(1, -2).Scale(70).WithUnit("uK_CMB");

    public HealpixMap DustIndex { get; } = HealpixMap.FromFunction(new(Nside), point => 1.65 + 0.1 * point.ToVector().X);

    public HealpixMap[] Signals { get; }

    public HealpixMap[] Channels { get; }

    public MultiFrequencySky Sky => field ??= new(Channels, Options);

    public static HealpixMap Noise(int seed) => new(GaussianNoise.Draw(Nside, 7919 * seed + 13, 1), unit: "uK_CMB");

    public HealpixMap Dust(double at) => Emission(_dust, 200, at, pixel => SedShapes.ModifiedBlackBody(at, 353, DustIndex[pixel], 20));

    public HealpixMap Synchrotron(double at) => Emission(_synchrotron, 1000, at, _ => SedShapes.PowerLaw(at, 23, -3.1));

    private static HealpixMap Emission(HealpixMap field, double amplitude, double at, Func<int, double> law) =>
        new HealpixMap([.. Enumerable.Range(0, field.Values.Length).Select(pixel => amplitude * Math.Exp(field[pixel]) * law(pixel))])
            .Smooth(Beam.None, Lmax).WithUnit("uK_RJ").ToMicrokelvin(Frequency.FromGigahertz(at));

    private static HealpixMap Field(int seed, double slope)
    {
        HealpixMap field = new PowerSpectrum([.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : Math.Pow(l, slope))]).Draw(seed).Synthesize(Nside);
        return field.Scale(1 / field.StandardDeviation());
    }
}
