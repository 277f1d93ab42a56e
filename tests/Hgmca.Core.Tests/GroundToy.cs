namespace Hgmca.Core.Tests;

/// <summary>
/// A CMB and two foregrounds at nside 32, in µK, seen by four noisy channels everywhere and by three deep ones in the north.
/// </summary>
internal static class GroundToy
{
    public const int Nside = 32, Lmax = 80;
    public const double SatelliteNoise = 40, GroundNoise = 1;

    private static readonly double[] s_frequencies = [0.5, 1, 1.5, 2.2, 0.7, 1.2, 2];

    public static HarmonicCoefficients Cmb { get; } = Field(seed: 1, slope: -2, rms: 100);

    public static HealpixMap CmbMap { get; } = Cmb.Synthesize(Nside);

    /// <summary>The CMB's polarisation, which has no B.</summary>
    public static PolarizedHarmonics CmbModes { get; } = new(Field(seed: 4, slope: 0, rms: 30), Field(seed: 5, slope: 0, rms: 0));

    public static TransferFunction HighPass { get; } = TransferFunction.HighPass(10, 20);

    public static int[] Ground => [4, 5, 6];

    public static bool IsNorth(SkyVector point) => point.Z > -0.1;

    /// <summary>The seven temperature maps, of which the last three are cut and filtered.</summary>
    public static HealpixMap[] Maps(TransferFunction filter = null, bool cut = true, double satelliteNoise = SatelliteNoise) =>
        [.. s_frequencies.Select((frequency, i) =>
    {
        HarmonicCoefficients alm = HarmonicCoefficients.Sum(Lmax, (1, Cmb), (1, Foregrounds(frequency, seed: 2, rms: 100)));
        bool isGround = Ground.Contains(i);
        HealpixMap map = (isGround && filter is not null ? Filtered(alm, filter) : alm).Synthesize(Nside)
            .Add(Noise(i, isGround ? GroundNoise : satelliteNoise));
        return isGround && cut ? Where(map, IsNorth) : map;
    })];

    /// <summary>Their Q and U, with the angles of the ground's channels off by some degrees.</summary>
    public static StokesMap[] Stokes(params double[] degrees) => [.. s_frequencies.Select((frequency, i) =>
    {
        StokesMap signal = new PolarizedHarmonics(
            HarmonicCoefficients.Sum(Lmax, (1, CmbModes.E), (1, Foregrounds(frequency, seed: 6, rms: 10))),
            Foregrounds(frequency, seed: 8, rms: 7)).Synthesize(Nside);
        (double sin, double cos) = Math.SinCos(2 * double.DegreesToRadians(degrees.ElementAtOrDefault(i - Ground[0])));
        double noise = Ground.Contains(i) ? GroundNoise : SatelliteNoise;
        var map = new StokesMap(
            null, signal.Q.Scale(cos).Subtract(signal.U.Scale(sin)).Add(Noise(10 + i, noise)),
            signal.U.Scale(cos).Add(signal.Q.Scale(sin)).Add(Noise(20 + i, noise)));
        return Ground.Contains(i) ? map.Select(part => Where(part, IsNorth)) : map;
    })];

    public static SkyOptions Options(Channel ground) => new() { Channels = [new(), new(), new(), new(), ground, ground, ground] };

    public static HarmonicCoefficients Filtered(HarmonicCoefficients alm, TransferFunction filter) =>
        alm.Filter([.. Enumerable.Range(0, alm.Lmax + 1).Select(l => filter[l])]);

    public static HealpixMap Where(HealpixMap map, Func<SkyVector, bool> isKept) =>
        HealpixMap.Tabulate(map.Grid, map.Unit, map.Frame, pixel => isKept(map.Grid.VectorOf(pixel)) ? map[pixel] : double.NaN);

    /// <summary>The rms difference of two maps between two heights, which must hold no missing pixel.</summary>
    public static double Error(HealpixMap map, HealpixMap truth, double fromZ = -1, double toZ = 1) => Math.Sqrt(
        Enumerable.Range(0, map.Values.Length).Where(pixel => map.Grid.VectorOf(pixel).Z is var z && z >= fromZ && z <= toZ)
            .Average(pixel => Math.Pow(map[pixel] - truth[pixel], 2)));

    public static HealpixMap Noise(int seed, double rms) => new(GaussianNoise.Draw(Nside, 100 + seed, rms));

    private static HarmonicCoefficients Foregrounds(double frequency, int seed, double rms) => HarmonicCoefficients.Sum(
        Lmax, (Math.Pow(frequency, 2.5), Field(seed, -2.5, rms)), (Math.Pow(frequency, -3), Field(seed + 1, -2.5, rms / 2)));

    private static HarmonicCoefficients Field(int seed, double slope, double rms)
    {
        double[] shape = [.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : Math.Pow(l, slope))];
        double variance = shape.Select((power, l) => (2 * l + 1) * power).Sum() / (4 * Math.PI);
        return new PowerSpectrum([.. shape.Select(power => power * rms * rms / variance)]).Draw(seed);
    }
}
