namespace Hgmca.Testing;

/// <summary>Six channels at nside 64 in µK, whose foregrounds lie in a plane, so that the CMB outshines them elsewhere.</summary>
internal static class GalacticToy
{
    public const int Nside = 64, Lmax = 2 * Nside;

    private static readonly ToySky s_toy = new(Nside, indexSwing: 0.02);

    public static double[] Gigahertz { get; } = [30, 50, 100, 150, 220, 350];

    public static HealpixMap Cmb => s_toy.Cmb;

    public static HealpixMap[] Foregrounds { get; } = [.. s_toy.Foregrounds.Select(map => Filter(
        HealpixMap.FromFunction(map.Grid, point => map[map.Grid.PixelAt(point)] * (0.003 + 0.3 * Math.Exp(-Math.Abs(Math.Cos(point.Theta)) / 0.1))),
        _ => 1))];

    /// <summary>The channels through a flaw, and then with white noise of an rms.</summary>
    public static HealpixMap[] Channels(Func<HealpixMap, int, HealpixMap> flaw = null, double noise = 2) =>
    [
        .. Foregrounds.Select(Cmb.Add).Select((map, i) => (flaw?.Invoke(map, i) ?? map).Add(Seeded.NoiseMap(Nside, i).Scale(noise * Math.Sqrt(12)))),
    ];

    public static HealpixMap Filter(HealpixMap map, Func<int, double> factorAt) =>
        map.Analyze(Lmax).Coefficients.Filter([.. Enumerable.Range(0, Lmax + 1).Select(factorAt)]).Synthesize(Nside);

    public static HealpixMap Dipole(double monopole, SkyVector dipole) =>
        HealpixMap.FromFunction(Cmb.Grid, point => monopole + dipole.Dot(point.ToVector()));

    /// <summary>The rms error away from the plane, once a monopole and a dipole are taken out.</summary>
    public static double ErrorOf(HealpixMap map) =>
        map.WithUnit(null).Subtract(Cmb).Mask(HealpixMap.FromFunction(Cmb.Grid, point => Math.Abs(Math.Cos(point.Theta)) > 0.3 ? 1 : 0))
            .RemoveDipole().RootMeanSquare();
}
