namespace Hgmca.Benchmarks;

/// <summary>
/// The paper's sky through seven noisy satellite channels, and through three deep and filtered ones from the ground. The truth is
/// at 20′.
/// </summary>
internal sealed class JointSky
{
    private const int Nside = 256, Lmax = 621;
    private const double SatelliteRms = 15, GroundRms = 2, South = -60, North = 20;

    private static readonly double[] s_satelliteFwhms = [60, 45, 40, 35, 30, 30, 30];
    private static readonly int[] s_groundChannels = [1, 3, 4];
    private static readonly TransferFunction s_filter = TransferFunction.HighPass(60, 120);
    private static readonly Channel s_ground = new() { Beam = Gaussian(10), Transfer = s_filter };

    private readonly HealpixMap[] _satellite, _filtered, _unfiltered;

    public JointSky(int seed)
    {
        HarmonicCoefficients[] channels =
            [.. ReferenceSkies.PaperSkyFiles.Select(path => HealpixMap.ReadFits(path).Analyze(Lmax).Coefficients)];
        _satellite =
            [.. channels.Zip(s_satelliteFwhms).Select((pair, i) => Observe(pair.First, pair.Second, null, SatelliteRms, i))];
        _filtered = [.. s_groundChannels.Select(i => Observe(channels[i], 10, s_filter, GroundRms, 10 + i))];
        _unfiltered = [.. s_groundChannels.Select(i => Observe(channels[i], 10, null, GroundRms, 10 + i))];

        HealpixMap Observe(HarmonicCoefficients alm, double fwhm, TransferFunction? filter, double rms, int stream) => alm
            .Filter([.. Gaussian(fwhm).ToWindow(Lmax).Select((beam, l) => beam * (filter?[l] ?? 1))]).Synthesize(Nside)
            .Add(new(GaussianNoise.Draw(Nside, 100 * seed + stream, rms))).WithUnit("uK_CMB").WithFrame(CoordinateFrame.Galactic);
    }

    public static HealpixMap Cmb { get; } = ReferenceSkies.Map("paper-sky/cmb_truth.fits").Smooth(Gaussian(20), Lmax);

    /// <summary>Each pixel's distance in degrees from the edge of the ground's footprint, which is negative outside.</summary>
    public static HealpixMap Depth { get; } = HealpixMap.FromFunction(new(Nside), point =>
        SkyRotation.Between(CoordinateFrame.Galactic, CoordinateFrame.Equatorial).Apply(point).Latitude.Degrees is var declination
            ? Math.Min(declination - South, North - declination)
            : 0);

    public MultiFrequencySky Satellite() => new(_satellite, Options([]));

    public MultiFrequencySky Joint() => new([.. _satellite, .. _filtered.Select(Cut)], Options([s_ground, s_ground, s_ground]));

    /// <summary>The same ten channels with no filter, on the whole sky.</summary>
    public MultiFrequencySky WholeSky() =>
        new([.. _satellite, .. _unfiltered], Options([.. _unfiltered.Select(_ => s_ground with { Transfer = null })]));

    /// <summary>The joint sky from files in a folder, with the ground's maps as equatorial CAR bands of 10′ pixels.</summary>
    public MultiFrequencySky ThroughCar(string folder)
    {
        CarGeometry whole = CarGeometry.WholeSky(Angle.FromArcminutes(10));
        CarGeometry band = whole.Cut((int)(6 * (90 + South)), 0, (int)(6 * (North - South)), whole.Width);
        string[] paths = [.. Enumerable.Range(0, 10).Select(i => Path.Combine(folder, $"{i}.fits"))];
        foreach ((string path, HealpixMap map) in paths.Zip(_satellite))
        {
            map.WriteFits(path, new() { Overwrite = true });
        }

        foreach ((string path, HealpixMap map) in paths[_satellite.Length..].Zip(_filtered))
        {
            map.ToCar(band, new() { Frame = CoordinateFrame.Equatorial }).Map.WriteFits(path, new() { Overwrite = true });
        }

        return MultiFrequencySky.Read(paths, Options([s_ground, s_ground, s_ground]) with { Frame = CoordinateFrame.Galactic });
    }

    private static Beam Gaussian(double arcminutes) => Beam.Gaussian(Angle.FromArcminutes(arcminutes));

    private static HealpixMap Cut(HealpixMap map) => PixelSet.CutBy(Depth).CutFrom(map);

    private static SkyOptions Options(Channel[] ground) => new()
    {
        Channels = [.. s_satelliteFwhms.Select(fwhm => new Channel { Beam = Gaussian(fwhm) }), .. ground],
        OutputBeam = Gaussian(20),
    };
}
