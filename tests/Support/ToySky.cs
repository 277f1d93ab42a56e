namespace Hgmca.Testing;

/// <summary>Six channels in µK: a CMB and two patchy power-law foregrounds, whose indices change with longitude.</summary>
internal sealed class ToySky
{
    private static readonly double[] s_frequencies = [0.3, 0.5, 1, 1.5, 2.2, 3.5];

    public ToySky(int nside, double indexSwing = 0.1)
    {
        Cmb = Field(nside, seed: 1, slope: -2).Scale(100);
        HealpixMap dust = Field(nside, seed: 2, slope: -2.5), synchrotron = Field(nside, seed: 3, slope: -2.5);
        Foregrounds = [.. s_frequencies.Select(frequency => BandLimit(HealpixMap.FromFunction(Cmb.Grid, point =>
        {
            long pixel = Cmb.Grid.PixelAt(point);
            double swing = indexSwing * point.ToVector().X;
            return 100 * Math.Exp(1.5 * dust[pixel]) * Math.Pow(frequency, 2.5 + swing)
                + 100 * Math.Exp(1.5 * synchrotron[pixel]) * Math.Pow(frequency, -3 + swing);
        })))];
        Channels = [.. Foregrounds.Select(Cmb.Add)];
    }

    public HealpixMap Cmb { get; }

    public HealpixMap[] Foregrounds { get; }

    public HealpixMap[] Channels { get; }

    public double ErrorOf(HealpixMap recovered) => Difference.Rms(recovered.Values, Cmb.Values);

    private static HealpixMap BandLimit(HealpixMap map) => map.Analyze(2 * map.Nside).Coefficients.Synthesize(map.Nside);

    private static HealpixMap Field(int nside, int seed, double slope)
    {
        var spectrum = new PowerSpectrum([.. Enumerable.Range(0, 2 * nside + 1).Select(l => l < 2 ? 0 : Math.Pow(l, slope))]);
        HealpixMap field = spectrum.Draw(seed).Synthesize(nside);
        return field.Scale(1 / field.StandardDeviation());
    }
}
