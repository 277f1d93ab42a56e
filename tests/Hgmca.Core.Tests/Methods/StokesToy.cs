namespace Hgmca.Core.Tests;

/// <summary>A CMB under dust and synchrotron of fixed spectra, which are patchy and have both signs in Q and U.</summary>
internal sealed class StokesToy
{
    public const int Nside = 16, Lmax = 40;

    public StokesToy(double bb = 0.01, bool withI = true)
    {
        PolarizedHarmonics modes = new PolarizedSpectra(Falling(100), Falling(1), Falling(bb), Falling(5)).Draw(1);
        Modes = withI ? modes : new(modes.E, modes.B);
        Cmb = Modes.Synthesize(Nside);
        (StokesMap dust, StokesMap synchrotron) = (Patches(2), Patches(3));
        Maps = [.. Dust.Zip(Synchrotron, (d, s) => Cmb.Add(dust.Select(map => map.Scale(d))).Add(synchrotron.Select(map => map.Scale(s))))];
    }

    public static double[] Dust => [0.01, 0.04, 0.2, 1, 5];

    public static double[] Synchrotron => [5, 1, 0.2, 0.05, 0.02];

    public PolarizedHarmonics Modes { get; }

    public StokesMap Cmb { get; }

    public StokesMap[] Maps { get; }

    public PolarizedSky Sky => field ??= new(Maps);

    /// <summary>The rms error of Q and U, over the CMB's rms.</summary>
    public double Error(StokesMap map) => Size(map.Subtract(Cmb)) / Size(Cmb);

    public static double Size(StokesMap map) => double.Hypot(map.Q.RootMeanSquare(), map.U.RootMeanSquare());

    public static PowerSpectrum Falling(double scale) => new([.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : scale / (l * (l + 1.0)))]);

    private static StokesMap Patches(int seed)
    {
        var random = new Random(seed);
        HealpixMap Spikes() => HealpixMap.FromFunction(new(Nside), _ => random.NextDouble() < 0.005 ? 2000 * (random.NextDouble() - 0.5) : 0);
        return new StokesMap(Spikes(), Spikes(), Spikes()).Smooth(Beam.Gaussian(Angle.FromDegrees(6)), Lmax);
    }
}
