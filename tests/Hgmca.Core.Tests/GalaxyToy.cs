namespace Hgmca.Core.Tests;

/// <summary>A CMB in µK under patchy dust, synchrotron and free-free along a plane, with noise and any radio sources.</summary>
internal sealed class GalaxyToy
{
    public const int Nside = 64, Lmax = 160;

    public GalaxyToy(int sources = 0, double noise = 3, int seed = 1, double galaxy = 1)
    {
        var random = new Random(seed);
        Cmb = Observe(Field(seed, -2).Scale(70));
        Radio =
        [
            .. Enumerable.Range(0, sources).Select(_ => (
                SkyDirection.FromRadians(Math.Acos(2 * random.NextDouble() - 1), Math.Tau * random.NextDouble()),
                40 * Math.Pow(random.NextDouble(), -0.6),
                random.NextDouble() - 0.9)),
        ];
        Channels =
        [
            .. Gigahertz.Select((at, i) => Spectra.Keys.Select(name => Foreground(name, at).Scale(galaxy))
                .Aggregate(Cmb.Add(Points(at)).Add(Seeded.NoiseMap(Nside, 100 * seed + i).Scale(noise * Math.Sqrt(12))), (a, b) => a.Add(b))
                .WithUnit("uK_CMB").WithFrame(CoordinateFrame.Galactic)),
        ];
    }

    public static double[] Gigahertz => [10, 23, 44, 70, 100, 217, 353];

    public static Beam Beam { get; } = Beam.Gaussian(Angle.FromDegrees(2.5));

    public static SkyOptions Options { get; } = new() { Channels = [.. Gigahertz.Select(at => new Channel { Frequency = Frequency.FromGigahertz(at) })] };

    public HealpixMap Cmb { get; }

    public HealpixMap[] Channels { get; }

    /// <summary>Each source's flux density at 30 GHz, and its index.</summary>
    public (SkyDirection Position, double Janskys, double Index)[] Radio { get; }

    public MultiFrequencySky Sky => field ??= new(Channels, Options);

    private static Dictionary<string, (HealpixMap Template, EmissionSpectrum Spectrum)> Spectra { get; } = new()
    {
        ["dust"] = (Plane(11, 2000), EmissionSpectrum.ModifiedBlackBody(1.7, 20)),
        ["synchrotron"] = (Plane(12, 200), EmissionSpectrum.PowerLaw(-3.1)),
        ["free-free"] = (Plane(13, 300), EmissionSpectrum.PowerLaw(-2.14)),
    };

    public static HealpixMap Foreground(string name, double gigahertz) =>
        Spectra[name].Template.Scale(Spectra[name].Spectrum.ResponseAt(Frequency.FromGigahertz(gigahertz)));

    public double ErrorOf(SeparationOptions options) => Difference.Rms(options.Fit(Sky).Apply(Sky).Values, Cmb.Values);

    private static HealpixMap Observe(HealpixMap map) => map.Smooth(Beam, Lmax);

    private static HealpixMap Field(int seed, double slope)
    {
        HealpixMap field = new PowerSpectrum([.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : Math.Pow(l, slope))]).Draw(seed).Synthesize(Nside);
        return field.Scale(1 / field.StandardDeviation());
    }

    private static HealpixMap Plane(int seed, double amplitude)
    {
        HealpixMap field = Field(seed, -2.3);
        return Observe(HealpixMap.FromFunction(field.Grid, point =>
            amplitude * Math.Exp(field[field.Grid.PixelAt(point)]) * (0.1 + 5 * Math.Exp(-Math.Pow(Math.Cos(point.Theta) / 0.12, 2)))));
    }

    // Gaussians in closed form, which lie between the pixels' centres.
    private HealpixMap Points(double gigahertz)
    {
        (var grid, double sigma) = (new HealpixGrid(Nside), Beam.Fwhm.Radians / Math.Sqrt(8 * Math.Log(2)));
        double perJansky = TemperatureUnits.MicrokelvinPer("Jy/sr", Frequency.FromGigahertz(gigahertz)).Value / (Math.Tau * sigma * sigma);
        double[] values = new double[grid.PixelCount];
        foreach ((SkyDirection position, double janskys, double index) in Radio)
        {
            foreach (long pixel in grid.QueryDisc(position, Angle.FromRadians(5 * sigma)))
            {
                double distance = position.AngleTo(grid.DirectionOf(pixel)).Radians / sigma;
                values[pixel] += perJansky * janskys * Math.Pow(gigahertz / 30, index) * Math.Exp(-distance * distance / 2);
            }
        }

        return new(values);
    }
}
