namespace Hgmca.Core.Tests;

/// <summary>One sky at nside 32, seen in splits by three channels with different beams and uneven noise.</summary>
internal static class SplitToy
{
    public const int Nside = 32, Lmax = 64;

    public static double[] Arcminutes => [240, 150, 100];

    public static BandpowerOptions Bins { get; } = new() { BinEdges = [12, 22, 32, 42, 52] };

    public static PolarizedSpectra Theory { get; } = new(Falling(100), Falling(1), Falling(0.1), Falling(5));

    public static HealpixMap Mask { get; } = Cap(80, taper: 45).WithOrigin("cap.fits");

    public static HealpixMap Hits { get; } = HealpixMap.FromFunction(new(Nside), point => 0.1 + Math.Exp(-Math.Pow(FromCenter(point) / 40, 2)));

    public static Channel[] Channels =>
        [.. Arcminutes.Select((width, i) =>
            new Channel { Beam = Beam.Gaussian(Angle.FromArcminutes(width)), Frequency = Frequency.FromGigahertz(90 + 60 * i) })];

    public static PowerSpectrum Falling(double dl) => new([.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : dl * Math.Tau / (l * (l + 1)))]);

    /// <summary>A disc whose edge falls with no step in its curvature.</summary>
    public static HealpixMap Cap(double degrees, double taper) => HealpixMap.FromFunction(
        new(Nside), point => Math.Clamp((degrees - FromCenter(point)) / taper, 0, 1) is var x ? x - double.SinPi(2 * x) / Math.Tau : 0);

    /// <summary>The splits, after any change to each channel's noiseless maps.</summary>
    public static PolarizedSky[] Splits(
        int seed, int count = 3, double noise = 0.3, Channel[] channels = null, Func<int, PolarizedHarmonics, StokesMap> observe = null)
    {
        (PolarizedHarmonics sky, var random) = (Theory.Draw(seed), new Random(seed));
        channels ??= Channels;
        StokesMap[] signals = [.. channels.Select((channel, i) => (observe ?? ((_, alm) => alm.Synthesize(Nside)))(i, sky.Smooth(channel.Beam)))];
        return [.. Enumerable.Range(0, count).Select(_ => new PolarizedSky(signals.Select(signal => signal.Select(Noisy)), new() { Channels = channels }))];

        HealpixMap Noisy(HealpixMap map)
        {
            (double[] white, HealpixMap hits) = (GaussianNoise.Draw(map.Nside, random.Next(), noise), Hits.OnGrid(map.Grid));
            return HealpixMap.Tabulate(map.Grid, null, default, pixel => map[pixel] + white[pixel] / Math.Sqrt(hits[pixel]));
        }
    }

    /// <summary>The mean of a signal for the theory.</summary>
    public static double[] Expected(ChannelBandpowers spectra, string name, int i, int j) =>
    [
        .. Theory.ByName.Where(pair => pair.Value is not null).SelectMany(pair => pair.Key == "TE" ? [pair, new("ET", pair.Value)] : new[] { pair })
            .Select(pair => CreateMatrix.DenseOfArray(spectra.Window(name, i, j, pair.Key)) is var window
                ? window * CreateVector.Dense(window.ColumnCount, l => l <= Lmax ? pair.Value[l] : 0)
                : null)
            .Aggregate((a, b) => a + b),
    ];

    private static double FromCenter(SkyDirection point) => point.AngleTo(SkyDirection.FromDegrees(40, 20)).Degrees;
}
